// The last steps that every format of table shares: names, row labels and notes.
import { describe, listSome } from "../../common/wording.ts";
import { defaultName, findColumn } from "../names.ts";
import { Table } from "../table.ts";
import { refusal, type Subject } from "./refusals.ts";
import type { ReadTableOptions } from "./table_options.ts";

/** A column on its way into a table. */
export interface Draft {
  readonly name: string;
  /** The name as the file gives it; undefined if the file has no header. */
  readonly heading: string | undefined;
  /** Undefined if the column has a type that a table cannot hold. */
  readonly values: Float64Array | readonly (string | null)[] | undefined;
  readonly isCategorical: boolean;
  /** Whether the file declares that it labels the rows. */
  readonly isIndex?: boolean;
  /** What was assumed about it. Each completes a note: `In "depth", …`. */
  readonly remarks: readonly string[];
}

/** Row labels are told from categories by this many of them. More would only take longer. */
const LABELS_COMPARED = 100_000;
/** A note names this many columns, and counts the rest. */
const MOST_NAMED = 4;

/** Distinct names: an unnamed third column is "x3", and a second "age" is "age_2". */
export function distinctNames(headings: readonly string[]): string[] {
  const oneLine = (name: string) => name.split(/[\r\n]+/).map((part) => part.trim()).join(" ");
  const given = headings.map((name) => oneLine(name.normalize().trim()));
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
export function textPlaces(names: readonly string[], { textColumns }: ReadTableOptions) {
  return new Set(textColumns?.map((name) => findColumn('keep "textColumns" as text', names, name)));
}

/** The table, without unnamed empty columns and row labels, and with the `notes` so far. */
export function tableOf(
  file: Subject,
  drafts: readonly Draft[],
  notes: readonly string[],
  { keepIndex }: ReadTableOptions,
): Table {
  const used = drafts.filter(({ heading, values }) =>
    heading !== "" || !values?.every((value) => value === null || Number.isNaN(value))
  );
  const kept: Draft[] = [];
  const remarked = new Map<string, string[]>();
  for (const [j, draft] of used.entries()) {
    const { name, heading, values } = draft;
    const isIndex = draft.isIndex ?? (j === 0 && used.length > 1 && looksLikeIndex(draft));
    const isUnnamed = isIndex && j === 0 && (!heading || heading === "Unnamed: 0");
    const shown = isUnnamed && used.every(({ name }) => name !== "index") ? "index" : name;
    let remarks = [...draft.remarks];
    if (!values) remarks = ["the cells are no numbers, text or dates, and were left out"];
    else if (isIndex && !keepIndex) remarks = ['the row labels were left out (option "keepIndex")'];
    else kept.push({ ...draft, name: shown });
    if (heading && name.startsWith(`${heading}_`)) remarks.push("a repeated name got a number");
    for (const remark of remarks) {
      (remarked.get(remark) ?? remarked.set(remark, []).get(remark)!).push(describe(shown));
    }
  }
  if (kept.length === 0) throw refusal(file, "it has no column of numbers or text");
  return new Table(
    kept.map(({ name }) => name),
    kept.map(({ values }) => values!),
    [
      ...notes,
      ...[...remarked].map(([text, names]) => `In ${listSome(names, MOST_NAMED)}, ${text}.`),
    ],
    { categorical: kept.filter((draft) => draft.isCategorical).map(({ name }) => name) },
  );
}

function looksLikeIndex({ heading, values }: Draft): boolean {
  if (!values || (heading !== "" && heading !== "Unnamed: 0")) return false;
  if (values instanceof Float64Array) return values.every(Number.isInteger);
  const first = values.slice(0, LABELS_COMPARED);
  return !values.includes(null) && new Set(first).size === first.length;
}
