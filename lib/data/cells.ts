import { describe } from "../common/wording.ts";

/** How to speak of a column's faults. */
export interface Voice {
  /** Opens a message: `Cannot fit lasso: column "age"`. */
  readonly subject: string;
  /** What the user can do about a missing value. */
  readonly ifMissing: string;
  /** What the user can do with the whole column instead of mending it, as a sentence. */
  readonly orElse?: string;
}

/** The advice on a missing value where no option drops its row. */
export const FILL_IN = "Fill it in, or remove the row.";

/** Digits with a sign, separators, an exponent, a currency or a percent sign. */
const NUMERAL = /^[-+−(]?\p{Sc}?\s?[-+−]?[.,]?\d[\d.,'\s]*(e[-+]?\d+)?\s?[%\p{Sc}]?\)?$/iu;

/** Null, undefined, NaN and blank text are missing. */
export function isMissing(cell: unknown): boolean {
  if (typeof cell === "number") return Number.isNaN(cell);
  return cell === null || cell === undefined || (typeof cell === "string" && cell.trim() === "");
}

/** Whether a cell is a number, or text that a person would read as one. */
export function looksNumeric(cell: unknown): boolean {
  if (typeof cell !== "string") return !Number.isNaN(toNumber(cell));
  return cell.length <= 40 && NUMERAL.test(cell.trim());
}

/** A number, BigInt or boolean as a number. Anything else gives NaN, for `badCell` to explain. */
export function toNumber(cell: unknown): number {
  if (typeof cell === "number") return cell;
  return typeof cell === "boolean" || typeof cell === "bigint" ? Number(cell) : NaN;
}

/** Writes the cells of the `kept` rows, or of all rows, into `out` as `toNumber` gives them. */
export function copyNumbers(cells: ArrayLike<unknown>, out: Float64Array, kept?: Int32Array): void {
  const bigInts = cells instanceof BigInt64Array || cells instanceof BigUint64Array;
  if (!kept && ArrayBuffer.isView(cells) && !bigInts) out.set(cells as ArrayLike<number>);
  else for (let i = 0; i < out.length; i++) out[i] = toNumber(cells[kept ? kept[i] : i]);
}

/** Every message counts rows and columns as JavaScript, polars and Arrow do, and says so. */
export function inRow(row: number): string {
  return `in row ${row} (counting from 0)`;
}

/**
 * The error for the first entry of `numbers`, copied from `cells`, that is not finite. Numerals are
 * passed over if they can be: one odd cell is what makes a reader take a whole column for text.
 */
export function firstBadCell(
  voice: Voice,
  cells: ArrayLike<unknown>,
  numbers: Float64Array,
  kept?: Int32Array,
): Error {
  const bad = [...kept ?? numbers.keys()].filter((_, i) => !Number.isFinite(numbers[i]));
  const row = bad.find((row) => !looksNumeric(cells[row])) ?? bad[0];
  return badCell(voice, cells[row], row);
}

/** The error for a cell that should have been a finite number. */
export function badCell(voice: Voice, cell: unknown, row: number): Error {
  const has = (what: string) => `${voice.subject} has ${what} ${inRow(row)}`;
  const mend = (advice: string) => [advice, voice.orElse ?? ""].join(" ").trim();
  if (isMissing(cell)) {
    return new RangeError(`${has(`a missing value, ${describe(cell)},`)}. ${voice.ifMissing}`);
  }
  if (typeof cell === "number" || typeof cell === "bigint") {
    return new RangeError(`${has(`${Number(cell)}`)}. Every value must be finite.`);
  }
  if (typeof cell === "string") {
    const advice = looksNumeric(cell)
      ? "Convert the text to numbers."
      : "Correct the cell, or make it null if the value is missing.";
    return new TypeError(
      `${has(`the text ${describe(cell)}`)}, where a number is needed. ${mend(advice)}`,
    );
  }
  if (cell instanceof Date) return dateCell(voice, cell.toJSON() ?? "Invalid Date", row);
  return new TypeError(`${has(describe(cell))}. ${mend("A cell must hold a single value.")}`);
}

/** The error for a date or a time of day. */
export function dateCell(voice: Voice, cell: string, row: number): TypeError {
  return new TypeError(
    `${voice.subject} holds dates or times, such as ${describe(cell)} ${inRow(row)}. ` +
      `Turn them into numbers, such as the year or the days since a start. ${voice.orElse ?? ""}`
        .trim(),
  );
}
