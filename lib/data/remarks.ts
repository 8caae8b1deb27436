// What a card should say about the way in which the data was read.
import { count, describe, listSome, quoteSome } from "../common/wording.ts";
import { sharedUnit } from "./amounts.ts";
import { isErrorCell } from "./cell_text.ts";
import { type Choice, rolesIn } from "./choice.ts";
import type { Encoding } from "./encoding.ts";
import type { Label } from "./inputs.ts";
import { nameAt } from "./names.ts";
import { rowsWithout } from "./rows.ts";

/** A sentence names this many columns or levels at most, and a card has this many like sentences. */
const MOST_NAMED = 4;

/** The levels of the features, the groups and the target, by the name of their column. */
type Categories = ReadonlyMap<string, readonly string[]>;

/** What was found in the rows of the training data. */
interface Found {
  /** The rows in which each feature is missing, if missing values are allowed. */
  readonly gaps: readonly (readonly number[])[];
  readonly kept: Int32Array | undefined;
  readonly labels: ArrayLike<Label> | undefined;
  /** The labels of the clusters or the folds. */
  readonly groups?: readonly Label[];
}

/** The notes and the warnings on training data that was read with this encoding. */
export function remarksOn(
  choice: Choice,
  encoding: Encoding,
  found: Found,
): { notes: string[]; warnings: string[] } {
  const { frame, target } = choice;
  const { labels = [] } = found;
  const name = target?.place === undefined ? "y" : nameAt(frame, target.place);
  const distinct = typeof labels[0] === "string" ? [...new Set(Array.from(labels))] : [];
  const levels = distinct.filter((label) => typeof label === "string");
  const unit = sharedUnit(distinct);
  const categories = new Map(
    encoding.variables.flatMap(({ name, levels }) => levels ? [[name, levels]] : []),
  );
  if (found.groups) {
    const { place } = choice.cluster ?? choice.folds!;
    const option = choice.cluster ? "cluster" : "folds";
    categories.set(
      place === undefined ? option : nameAt(frame, place),
      Array.from(new Set(found.groups), String),
    );
  }
  categories.set(name, levels);
  return {
    notes: [
      ...featureNotes(encoding),
      ...unit === undefined ? [] : [`The target ${describe(name)} is in ${unit}.`],
      ...errorCellNotes(choice, found),
    ],
    warnings: [
      ...levelWarnings(categories),
      ...digitWarnings(categories),
      ...lossWarnings(choice, found),
    ],
  };
}

/** The groups of texts that differ only in case, spacing or trailing punctuation. */
export function alikeGroups(texts: Iterable<string>): string[][] {
  const groups = new Map<string, string[]>();
  for (const text of texts) {
    const key = skeletonOf(text);
    if (groups.has(key)) groups.get(key)!.push(text);
    else if (key !== "") groups.set(key, [text]);
  }
  return [...groups.values()].filter(({ length }) => length > 1);
}

/** Signs such as those of "A−" and "C#" carry meaning, so only the marks that end a phrase go. */
function skeletonOf(text: string): string {
  const letters = text.normalize("NFKC").toLowerCase().replace(/[\s\u200b]+/g, "");
  let end = letters.length;
  while (end > 0 && ".,;:!?。、".includes(letters[end - 1])) end--;
  return letters.slice(0, end);
}

/** A warning for each column that has levels that are probably one. */
function levelWarnings(categories: Categories): string[] {
  const found = [...categories]
    .map(([name, levels]) => ({ label: describe(name), groups: alikeGroups(levels) }))
    .filter(({ groups }) => groups.length > 0);
  const warnings = found.slice(0, MOST_NAMED).map(({ label, groups }) => {
    const more = groups.length > 1 ? `, as do ${count(groups.length - 1, "more group")}` : "";
    return `In ${label}, the levels ${quoteSome(groups[0], MOST_NAMED)} differ only in case, ` +
      `spacing or punctuation${more}. They count as different: if they are not, spell them alike.`;
  });
  const others = found.slice(MOST_NAMED).map(({ label }) => label);
  if (others.length === 0) return warnings;
  return [...warnings, `The same goes for ${listSome(others, MOST_NAMED)}.`];
}

/** A warning for the columns whose levels were numbers too long for a double, such as serial ones. */
function digitWarnings(categories: Categories): string[] {
  const names = [...categories].filter(([, levels]) =>
    levels.some((level) => Number.isFinite(+level) && +level > Number.MAX_SAFE_INTEGER) &&
    levels.every((level) => String(+level) === level)
  ).map(([name]) => name);
  if (names.length === 0) return [];
  return [
    `The numbers in ${quoteSome(names, MOST_NAMED)} are too long to keep their last digits, so ` +
    'different ones may count as one. Read them as text, as with the "textColumns" of readTable.',
  ];
}

/** Notes on the features that were imputed, were empty, or had a unit. */
function featureNotes({ variables: features }: Encoding): string[] {
  const imputed = features.filter(({ hasGaps, levels }) => hasGaps && !levels);
  const marked = features.filter(({ hasGaps, levels }) => hasGaps && levels);
  const empty = features.filter(({ levels }) => levels?.length === 0);
  const measured = features.filter(({ unit }) => unit !== undefined)
    .map(({ name, unit }) => `${describe(name)} in ${unit}`);
  const list = (some: readonly { name: string }[]) =>
    listSome(some.map(({ name }) => describe(name)), MOST_NAMED);
  return [
    imputed.length > 0 &&
    `Missing numbers became the median, with an indicator, in ${list(imputed)}.`,
    marked.length > 0 && `Missing text is a level of its own in ${list(marked)}.`,
    empty.length > 0 && `Not used, for lack of any value: ${list(empty)}.`,
    measured.length > 0 && `Read as numbers: ${listSome(measured, MOST_NAMED)}.`,
  ].filter((note) => note !== false);
}

/** A note on the columns whose missing values include a spreadsheet's errors. */
function errorCellNotes(choice: Choice, { gaps }: Found): string[] {
  const { frame, places } = choice;
  const nameOf = (place: number) => describe(nameAt(frame, place));
  const found: { label: string; cell: unknown }[] = [];
  const search = (label: string, cells: ArrayLike<unknown>, rows: readonly number[]) => {
    const row = rows.find((row) =>
      typeof cells[row] === "string" && isErrorCell(cells[row].trim())
    );
    if (row !== undefined) found.push({ label, cell: cells[row] });
  };
  for (const { label, place, cells, gaps } of rolesIn(choice)) {
    search(place === undefined ? label : nameOf(place), cells, gaps);
  }
  gaps.forEach((rows, k) => {
    const place = places?.[k] ?? k;
    if (rows.length > 0) search(nameOf(place), frame.column(place).cells(), rows);
  });
  if (found.length === 0) return [];
  const list = listSome(found.map(({ label }) => label), MOST_NAMED);
  return [`Spreadsheet errors such as ${describe(found[0].cell)} count as missing in ${list}.`];
}

/** A warning if gaps in the features cost most of the rows. */
function lossWarnings(
  { frame: { rows }, options, takes }: Choice,
  { gaps, kept }: Found,
): string[] {
  if (options.missing !== "drop" || !takes.gaps.includes("impute") || !kept) return [];
  if (2 * (rowsWithout(rows, gaps)?.length ?? rows) >= rows) return [];
  const share = `${count(kept.length, "row")} of ${rows.toLocaleString("en-US")}`;
  return [`Missing values left ${share}. Try missing: "impute".`];
}
