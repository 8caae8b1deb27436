// What a card should say about the way in which the data was read.
import { count, describe } from "../common/wording.ts";
import { isErrorCell } from "./cell_text.ts";
import type { Encoding } from "./encoding.ts";
import { quoteSome } from "./names.ts";

/** A sentence names this many columns or levels at most, and a card has this many like sentences. */
const MOST_NAMED = 4;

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

/** A warning for each of the `columns` that has levels that are probably one. */
export function levelWarnings(
  columns: readonly (readonly [label: string, levels: Iterable<string>])[],
): string[] {
  const found = columns.map(([label, levels]) => ({ label, groups: alikeGroups(levels) }))
    .filter(({ groups }) => groups.length > 0);
  const warnings = found.slice(0, MOST_NAMED).map(({ label, groups }) => {
    const more = groups.length > 1 ? `, as do ${count(groups.length - 1, "more group")}` : "";
    return `In ${label}, the levels ${quoteSome(groups[0], MOST_NAMED)} differ only in case, ` +
      `spacing or punctuation${more}. They count as different: if they are not, spell them alike.`;
  });
  const others = found.slice(MOST_NAMED).map(({ label }) => label);
  if (others.length === 0) return warnings;
  return [...warnings, `The same goes for ${listSome(others)}.`];
}

/** Notes on the features that were imputed, were empty, or had a unit. */
export function featureNotes(encoding: Encoding): string[] {
  if (encoding.isPlain) return [];
  const features = encoding.features!.map((name, k) => ({ name, ...encoding.feature(k) }));
  const imputed = features.filter(({ hasGaps, levels }) => hasGaps && !levels);
  const marked = features.filter(({ hasGaps, levels }) => hasGaps && levels);
  const empty = features.filter(({ levels }) => levels?.length === 0);
  const measured = features.filter(({ unit }) => unit !== undefined)
    .map(({ name, unit }) => `${describe(name)} in ${unit}`);
  const list = (some: readonly { name: string }[]) =>
    listSome(some.map(({ name }) => describe(name)));
  return [
    imputed.length > 0 &&
    `Missing numbers became the median, with an indicator, in ${list(imputed)}.`,
    marked.length > 0 && `Missing text is a level of its own in ${list(marked)}.`,
    empty.length > 0 && `Not used, for lack of any value: ${list(empty)}.`,
    measured.length > 0 && `Read as numbers: ${listSome(measured)}.`,
  ].filter((note) => note !== false);
}

/** A column, and the cells in it that were taken as missing. */
export type MissingCells = readonly [label: string, cells: readonly unknown[]];

/** A note on the columns whose missing values include a spreadsheet's errors. */
export function errorCellNotes(columns: readonly MissingCells[]): string[] {
  const isError = (cell: unknown) => typeof cell === "string" && isErrorCell(cell.trim());
  const found = columns.filter(([, cells]) => cells.some(isError));
  if (found.length === 0) return [];
  return [
    `Spreadsheet errors such as ${describe(found[0][1].find(isError))} count as missing in ` +
    `${listSome(found.map(([label]) => label))}.`,
  ];
}

function listSome(labels: readonly string[]): string {
  const more = labels.length - MOST_NAMED;
  return labels.slice(0, MOST_NAMED).join(", ") + (more > 0 ? ` and ${more} more` : "");
}
