// The last steps that every format of table shares: names, row labels and padding.
import { count, describe } from "../../common/wording.ts";
import { defaultName, findColumn } from "../names.ts";
import { Table } from "../table.ts";
import type { ReadTableOptions } from "./table_options.ts";

/** A column on its way into a table. */
export interface Draft {
  readonly name: string;
  /** The name as the file gives it; undefined if the file has no header. */
  readonly heading: string | undefined;
  readonly values: Float64Array | readonly (string | null)[];
  /** Whether the user or the file declares its text to be categories. */
  readonly isCategorical: boolean;
}

/** Row labels are told from categories by this many of them. More would only take longer. */
const LABELS_COMPARED = 100_000;
/** A note names this many columns, and counts the rest. */
const MOST_NAMED = 4;

/** Distinct names: an unnamed third column is "x3", and a second "age" is "age_2". */
export function distinctNames(headings: readonly string[]): string[] {
  const given = headings.map((heading) =>
    heading.normalize().split(/[\r\n]+/).map((part) => part.trim()).join(" ")
  );
  const taken = new Set(given);
  const copies = new Map<string, number>();
  return given.map((heading, j) => {
    const stem = heading || defaultName(j);
    for (let copy = (copies.get(stem) ?? 0) + 1;; copy++) {
      const name = copy === 1 ? stem : `${stem}_${copy}`;
      if (name !== heading && taken.has(name)) continue;
      copies.set(stem, copy);
      taken.add(name);
      return name;
    }
  });
}

/** The places of the columns that the option `textColumns` names. */
export function textPlaces(names: readonly string[], options: ReadTableOptions): Set<number> {
  const place = (name: string) => findColumn('keep "textColumns" as text', names, name);
  return new Set(options.textColumns?.map(place));
}

/** Columns as a note lists them: `"a", "b" and "c"`. */
export function inWords(names: readonly string[]): string {
  const shown = names.slice(0, MOST_NAMED).map(describe);
  if (names.length > MOST_NAMED) shown.push(count(names.length - MOST_NAMED, "more column"));
  return [shown.slice(0, -1).join(", "), shown.at(-1)].filter(Boolean).join(" and ");
}

/** The table, without the columns that are no data: unnamed empty ones, and row labels. */
export function tableOf(
  drafts: readonly Draft[],
  earlierNotes: readonly string[],
  { keepIndex }: ReadTableOptions,
): Table {
  const notes = [...earlierNotes];
  for (const { heading, name } of drafts) {
    if (!heading || heading === name || !name.startsWith(heading)) continue;
    notes.push(`A repeat of the name ${describe(heading)} became ${describe(name)}.`);
  }
  const kept = drafts.filter((draft) => !isPadding(draft));
  if (kept.length > 1 && isIndex(kept[0])) {
    if (!keepIndex) {
      kept.shift();
      notes.push(
        'The unnamed first column labels the rows, and was left out (option "keepIndex").',
      );
    } else if (kept.every(({ name }) => name !== "index")) kept[0] = { ...kept[0], name: "index" };
  }
  const categorical = kept.filter((draft) => draft.isCategorical).map(({ name }) => name);
  const names = kept.map(({ name }) => name);
  return new Table(names, kept.map(({ values }) => values), notes, { categorical });
}

function isPadding({ heading, values }: Draft): boolean {
  return heading === "" && values.every((value) => value === null || Number.isNaN(value));
}

function isIndex({ heading, values }: Draft): boolean {
  if (heading !== "" && heading !== "Unnamed: 0") return false;
  if (values instanceof Float64Array) return values.every(Number.isInteger);
  const first = values.slice(0, LABELS_COMPARED);
  return !values.includes(null) && new Set(first).size === first.length;
}
