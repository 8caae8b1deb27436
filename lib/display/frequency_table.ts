import { finite, isList, isObject, listOf } from "../common/options.ts";
import type { Status } from "../common/run.ts";
import { count } from "../common/wording.ts";
import { bar, type GridColumn, leftAligned, rightAligned } from "./grid.ts";
import { listingView } from "./listing.ts";
import { COLORS } from "./theme.ts";
import { shortfallNotes } from "./verdict.ts";
import type { View } from "./view.ts";

/** How often each feature was selected, over many fits. */
export interface SelectionFrequencies {
  /** The features. */
  readonly names: readonly string[];
  /** The share of the fits in which each is nonzero. */
  readonly frequencies: ArrayLike<number>;
  /** The frequency from which a feature counts as stable. */
  readonly threshold: number;
  /** How the fits ended. A table warns of any that did not converge. */
  readonly status?: Status;
}

export function isSelection(value: unknown): value is SelectionFrequencies {
  return isObject(value) && isList(value.frequencies);
}

/** The features that were ever selected, the most frequent first, with the stable ones marked. */
export function frequencyTable(
  action: string,
  { names, frequencies, threshold, status }: SelectionFrequencies,
  maxRows?: number,
): View {
  listOf(finite)(frequencies, `Cannot ${action}: "frequencies"`);
  finite(threshold, `Cannot ${action}: "threshold"`);
  if (names?.length !== frequencies.length) {
    throw new TypeError(`Cannot ${action}: "names" must have one name for each of "frequencies"`);
  }
  const records = Array.from(frequencies, (frequency, j) => (
    { name: String(names[j]), frequency, stable: frequency >= threshold }
  )).filter(({ frequency }) => frequency > 0).sort((a, b) => b.frequency - a.frequency);
  const stable = records.filter((record) => record.stable).length;
  return listingView({
    caption: `${stable.toLocaleString("en-US")} of ${count(names.length, "feature")} ` +
      `${stable === 1 ? "is" : "are"} selected at least ${percent(threshold)} of the time`,
    total: records.length,
    noun: "less frequent feature",
    maxRows,
    remainder: (rows) => stable > rows ? `${stable - rows} stable` : "",
    columns: (rows) => columnsOf(records.slice(0, rows)),
    footnotes: shortfallNotes([{ status }]),
    records,
  });
}

function columnsOf(shown: { name: string; frequency: number; stable: boolean }[]): GridColumn[] {
  const bars = shown.map(({ frequency, stable }) =>
    bar(frequency, stable ? COLORS.positive : COLORS.muted)
  );
  return [
    leftAligned("name", shown.map(({ name }) => name)),
    rightAligned("selected", shown.map(({ frequency }) => percent(frequency))),
    leftAligned("", bars),
    leftAligned("", shown.map(({ stable }) => stable ? "stable" : "")),
  ];
}

function percent(frequency: number): string {
  return `${Number((100 * frequency).toFixed(1))}%`;
}
