import { count, describe } from "../common/wording.ts";
import { badCell, dateCell, inRow, isMissing, looksNumeric, type Voice } from "./cells.ts";
import type { Column } from "./vector.ts";

/** Each level costs a dense column, so more than this many have to be asked for. */
const MOST_LEVELS = 1000;

const MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}\\.?";
const DATE = new RegExp(
  "^(" + [
    "\\d{4}([-/.])\\d\\d?\\2\\d\\d?", // 2024-03-01
    "\\d\\d?([-/])\\d\\d?\\3\\d\\d(\\d\\d)?", // 3/1/24
    "\\d\\d?\\.\\d\\d?\\.\\d\\d(\\d\\d)?", // 1.3.2024
    "(19|20)\\d\\d[-/](0[1-9]|1[0-2])", // 2024-03
    `\\d\\d?\\.?[- ]${MONTH}[- ,]+\\d\\d(\\d\\d)?`, // 1 Mar 2024
    `([a-z]{3,9},? )?${MONTH} (\\d\\d?(st|nd|rd|th)?,? )?\\d{4}`, // Fri Mar 1, 2024
    "\\d\\d?:\\d\\d(:\\d\\d(\\.\\d+)?)?( ?[ap]m)?", // 14:30
  ].join("|") + ")($|[T, ]+\\d\\d?:\\d\\d)",
  "i",
);

/**
 * The distinct values of a text column in the `kept` rows, in order of UTF-16 code units, which is
 * the same in every locale. Text that is not a set of categories is refused: as indicators,
 * numbers, dates and identifiers would give a fit that looks fine and means nothing.
 */
export function levelsOf(voice: Voice, column: Column, kept?: Int32Array): string[] {
  const cells = column.cells(), rows = (kept ?? cells).length;
  const tally = new Map<unknown, { readonly row: number; size: number }>();
  for (let i = 0; i < rows; i++) {
    const row = kept ? kept[i] : i, seen = tally.get(cells[row]);
    if (seen) seen.size++;
    else if (isMissing(cells[row]) || typeof cells[row] === "object") {
      throw badCell(voice, cells[row], row);
    } else tally.set(cells[row], { row, size: 1 });
  }
  const values = [...tally.keys()];
  const rowOf = (value: unknown) => tally.get(value)!.row;
  const quote = (value: unknown) => `${describe(value)} ${inRow(rowOf(value))}`;
  const refuse = (cause: string) =>
    new TypeError(`${voice.subject} ${cause} ${voice.orElse ?? ""}`.trim());
  const mostly = (test: (value: unknown) => boolean) =>
    2 * values.reduce((sum: number, v) => sum + (test(v) ? tally.get(v)!.size : 0), 0) > rows;

  if (!column.categorical) {
    if (mostly(isDate)) {
      const date = values.find(isDate) as string;
      throw dateCell(voice, date, rowOf(date));
    }
    if (mostly(looksNumeric)) {
      const odd = values.find((value) => !looksNumeric(value));
      const fault = odd === undefined
        ? `holds numbers as text, such as ${quote(values[0])}. Convert them to numbers`
        : `is mostly numbers, but has ${quote(odd)}. Correct the cell or make it null, so that ` +
          "the column holds numbers";
      throw refuse(`${fault}; if they are categories, put a letter before each.`);
    }
    if (isIdentifier(values.length, rows)) {
      throw refuse(
        `looks like an identifier: it has ${count(values.length, "distinct value")} in ` +
          `${count(rows, "row")}, such as ${quote(values[0])}. Group them into fewer categories.`,
      );
    }
  }
  const stray = values.find((value) => typeof value !== "string");
  if (stray !== undefined) throw refuse(`mixes text with ${quote(stray)}. Make it all text.`);
  return (values as string[]).sort();
}

function isDate(value: unknown): boolean {
  return typeof value === "string" && DATE.test(value.trim());
}

/** A handful of rows may all differ by chance, and a few dozen may have many rare levels. */
function isIdentifier(levels: number, rows: number): boolean {
  if (levels > MOST_LEVELS) return true;
  return levels > 20 ? levels > rows / 2 : levels >= 8 && levels >= 0.9 * rows;
}
