import { describe } from "../common/wording.ts";
import { isErrorCell, quantityOf } from "./cell_text.ts";

/** How to speak of a column's faults. */
export interface Voice {
  /** Opens a message: `Cannot fit lasso: column "age"`. */
  readonly subject: string;
  /** What the user can do about a missing value. */
  readonly ifMissing: string;
  /** What the user can do with the whole column instead of mending it, as a sentence. */
  readonly orElse?: string;
}

/** Why a column cannot be used. */
export interface Fault {
  /** Sentences that follow the column's name: `has Infinity in row 2. Every value…`. */
  readonly cause: string;
  readonly Kind: TypeErrorConstructor | RangeErrorConstructor;
  /** Whether the column is likely to be categories, so that the option `categorical` mends it. */
  readonly suggestsCategories?: boolean;
}

/** The cell of a formula's term in a row that the term cannot take. It is not a missing value. */
export class Uncomputable {
  constructor(readonly faultIn: (row: number) => Fault) {}
}

/** The advice on a missing value where no option drops its row. */
export const FILL_IN = "Fill it in, or remove the row.";

/** Digits with a sign, separators, an exponent, a currency or a percent sign. */
const NUMERAL = /^[-+−(]?\p{Sc}?\s?[-+−]?[.,]?\d[\d.,'\s]*(e[-+]?\d+)?\s?[%\p{Sc}]?\)?$/iu;

/** Longer text is taken for no number, since the pattern is slow on long runs of digits. */
const LONGEST_NUMERAL = 40;

/** Null, undefined, NaN, blank text and a spreadsheet's error values are missing. */
export function isMissing(cell: unknown): boolean {
  if (typeof cell === "number") return Number.isNaN(cell);
  if (typeof cell !== "string") return cell === null || cell === undefined;
  const text = cell.trim();
  return text === "" || isErrorCell(text);
}

/** Whether a cell is a number, or text that a person would read as one. */
export function looksNumeric(cell: unknown): boolean {
  if (typeof cell !== "string") return !Number.isNaN(toNumber(cell));
  return cell.length <= LONGEST_NUMERAL &&
    (NUMERAL.test(cell.trim()) || quantityOf(cell) !== undefined);
}

/** A number, BigInt, boolean or DuckDB decimal as a number. Anything else gives NaN. */
export function toNumber(cell: unknown): number {
  if (typeof cell === "number") return cell;
  if (typeof cell === "boolean" || typeof cell === "bigint") return Number(cell);
  const decimal = cell as { toDouble?: unknown } | null | undefined;
  return typeof decimal?.toDouble === "function" ? decimal.toDouble() : NaN;
}

/** Writes the cells of the `kept` rows, or of all rows, into `out` as `toNumber` gives them. */
export function copyNumbers(cells: ArrayLike<unknown>, out: Float64Array, kept?: Int32Array): void {
  const bigInts = cells instanceof BigInt64Array || cells instanceof BigUint64Array;
  if (!kept && ArrayBuffer.isView(cells) && !bigInts) out.set(cells as ArrayLike<number>);
  else for (let i = 0; i < out.length; i++) out[i] = toNumber(cells[kept ? kept[i] : i]);
}

/** Whether no entry is NaN or infinite. A typed array's own `every` is several times slower. */
export function allFinite(numbers: Float64Array): boolean {
  for (let i = 0; i < numbers.length; i++) if (!Number.isFinite(numbers[i])) return false;
  return true;
}

/** Every message counts rows and columns as JavaScript, polars and Arrow do, and says so. */
export function inRow(row: number): string {
  return `in row ${row} (counting from 0)`;
}

/**
 * Of the `rows` whose cells are not numbers, the one to show. Numerals are passed over if they can
 * be: one odd cell is what makes a reader take a whole column for text.
 */
export function oddestRow(cells: ArrayLike<unknown>, rows: readonly number[]): number {
  return rows.find((row) => !looksNumeric(cells[row])) ?? rows[0];
}

/** The error for an entry of `numbers`, copied from `cells`, that is not finite. */
export function firstBadCell(
  voice: Voice,
  cells: ArrayLike<unknown>,
  numbers: Float64Array,
  kept?: Int32Array,
): Error {
  const bad = [...kept ?? numbers.keys()].filter((_, i) => !Number.isFinite(numbers[i]));
  const row = oddestRow(cells, bad);
  return badCell(voice, cells[row], row);
}

/** The error for a cell that should have been a finite number. */
export function badCell(voice: Voice, cell: unknown, row: number): Error {
  const { cause, Kind } = cellFault(cell, row);
  const advice = isMissing(cell) ? voice.ifMissing : voice.orElse ?? "";
  return new Kind(`${voice.subject} ${cause} ${advice}`.trim());
}

/** What is wrong with a cell that should have been a finite number. */
export function cellFault(cell: unknown, row: number): Fault {
  if (cell instanceof Uncomputable) return cell.faultIn(row);
  const has = (what: string) => `has ${what} ${inRow(row)}`;
  if (isMissing(cell)) {
    return { cause: `${has(`a missing value, ${describe(cell)},`)}.`, Kind: RangeError };
  }
  if (typeof cell === "number" || typeof cell === "bigint") {
    return { cause: `${has(`${Number(cell)}`)}. Every value must be finite.`, Kind: RangeError };
  }
  if (typeof cell === "string") {
    const advice = looksNumeric(cell)
      ? "Convert the text to numbers."
      : "Correct the cell, or make it null if the value is missing.";
    const cause = `${has(`the text ${describe(cell)}`)}, where a number is needed. ${advice}`;
    return { cause, Kind: TypeError };
  }
  if (cell instanceof Date) return dateFault(cell.toJSON() ?? "Invalid Date", row);
  return { cause: `${has(describe(cell))}. A cell must hold a single value.`, Kind: TypeError };
}

/** What is wrong with a column of dates or times of day. */
export function dateFault(cell: string, row: number): Fault {
  const cause = `holds dates or times, such as ${describe(cell)} ${inRow(row)}. ` +
    "Turn them into numbers, or use a formula with year(), month() or weekday().";
  return { cause, Kind: TypeError };
}
