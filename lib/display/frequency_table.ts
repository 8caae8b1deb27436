import { finite, isList, isObject, listOf } from "../common/options.ts";
import { count } from "../common/wording.ts";
import { bar, type Cell, gridView, omissions } from "./grid.ts";
import { COLORS } from "./theme.ts";
import type { View } from "./view.ts";

/** How often each feature was selected, over many fits. */
export interface SelectionFrequencies {
  /** The features. */
  readonly names: readonly string[];
  /** The share of the fits in which each is nonzero. */
  readonly frequencies: ArrayLike<number>;
  /** The frequency from which a feature counts as stable. */
  readonly threshold: number;
}

export function isSelection(value: unknown): value is SelectionFrequencies {
  return isObject(value) && isList(value.frequencies);
}

/** The features that were ever selected, the most frequent first, with the stable ones marked. */
export function frequencyTable(
  action: string,
  { names, frequencies, threshold }: SelectionFrequencies,
  maxRows: number,
): View {
  listOf(finite)(frequencies, `Cannot ${action}: "frequencies"`);
  finite(threshold, `Cannot ${action}: "threshold"`);
  if (names?.length !== frequencies.length) {
    throw new TypeError(`Cannot ${action}: "names" must have one name for each of "frequencies"`);
  }
  const records = Array.from(frequencies, (frequency, j) => (
    { name: String(names[j]), frequency, stable: frequency >= threshold }
  )).filter(({ frequency }) => frequency > 0).sort((a, b) => b.frequency - a.frequency);
  const shown = records.slice(0, maxRows);
  const stable = records.filter((record) => record.stable).length;
  const column = (cell: (record: typeof records[number]) => Cell) => shown.map(cell);
  return gridView({
    caption: `${stable.toLocaleString("en-US")} of ${count(names.length, "feature")} ` +
      `${stable === 1 ? "is" : "are"} selected at least ${percent(threshold)} of the time`,
    columns: [
      { header: "name", align: "left", cells: column(({ name }) => name) },
      { header: "selected", align: "right", cells: column(({ frequency }) => percent(frequency)) },
      {
        header: "",
        align: "left",
        cells: column(({ frequency, stable }) =>
          bar(frequency, stable ? COLORS.positive : COLORS.muted)
        ),
      },
      { header: "", align: "left", cells: column(({ stable }) => stable ? "stable" : "") },
    ],
    footnotes: omissions(
      [Math.max(0, stable - shown.length), "more stable feature"],
      [records.length - Math.max(stable, shown.length), "less frequent feature"],
    ),
    records,
  });
}

function percent(frequency: number): string {
  return `${Number((100 * frequency).toFixed(1))}%`;
}
