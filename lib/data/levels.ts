// Whether a column of text holds categories, and which.
import { count, describe } from "../common/wording.ts";
import { isTyped } from "../matrix/flat_columns.ts";
import { sharedUnit, toNumberIn } from "./amounts.ts";
import { quantityOf } from "./cell_text.ts";
import {
  cellFault,
  dateFault,
  type Fault,
  inRow,
  isMissing,
  looksNumeric,
  toNumber,
} from "./cells.ts";
import type { Factor } from "./column.ts";

/** The code of a row whose value is missing, or is none of the levels. */
export const NO_LEVEL = -1;

/**
 * Text is an identifier if it has at least so many levels, with fewer rows than this for each. A
 * handful of rows may all differ by chance, and a few dozen may have many rare levels.
 */
const IDENTIFIERS = [
  { levels: 8, rowsEach: 1.115 }, // Nine rows in ten differ.
  { levels: 21, rowsEach: 2 },
  { levels: 1001, rowsEach: 10 },
];

/** The digits of a number that survive a few roundings. */
const SURE_DIGITS = 15;

/** A few amounts in unlike units may be categories: "1 day", "2 weeks". More are measurements. */
const MOST_AMOUNTS = 20;

/** So many distinct numbers are measurements, even if most rows hold a marker such as "ND". */
const LEAST_NUMERALS = 5;
const BOUND = /^[<>≤≥]=?\s?-?[\d.,]+$/;
const SCALED = /^-?\p{Sc}?[\d.,]+\s?([kKMBT]|bn|mn)$/u;

const MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}\\.?";
const DATE = new RegExp(
  "^(" + [
    "\\d{4}([-/.])\\d\\d?\\2\\d\\d?", // 2024-03-01
    "\\d{8}T\\d{4,6}(?:\\.\\d+)?(?:Z|[-+]\\d{2,4})?", // 20240301T143000
    "\\d\\d?([-/])\\d\\d?\\3\\d\\d(\\d\\d)?", // 3/1/24
    "\\d\\d?\\.\\d\\d?\\.\\d\\d(\\d\\d)?", // 1.3.2024
    "(19|20)\\d\\d[-/](0[1-9]|1[0-2])", // 2024-03
    `\\d\\d?\\.?[- ]${MONTH}[- ,]+\\d\\d(\\d\\d)?`, // 1 Mar 2024
    `([a-z]{3,9},? )?${MONTH} (\\d\\d?(st|nd|rd|th)?,? )?\\d{4}`, // Fri Mar 1, 2024
    "\\d\\d?:\\d\\d(:\\d\\d(\\.\\d+)?)?( ?[ap]m)?", // 14:30
  ].join("|") + ")($|[T, ]+\\d\\d?:\\d\\d)",
  "i",
);

/** A distinct value of a column, with its first row and its number of rows. */
interface Tally {
  readonly value: unknown;
  readonly row: number;
  readonly size: number;
}

/** What a column of text turns out to be: categories, numbers with a unit, or of no use. */
export interface TextReading {
  readonly levels?: string[];
  readonly unit?: string;
  readonly fault?: Fault;
}

/**
 * Reads the `kept` rows of a column of text, or of one that is `declared` to hold categories. Levels
 * are in order of UTF-16 code units, which is the same in every locale, or of size if the cells are
 * numbers.
 */
export function readText(factor: Factor, declared: boolean, kept?: Int32Array): TextReading {
  const tallies = tally(factor, kept);
  const odd = tallies.find(({ value }) => levelOf(value) === undefined);
  if (odd) return { fault: cellFault(odd.value, odd.row) };
  const values = tallies.map(({ value }) => value);
  if (!declared) {
    const fault = faultOf(tallies);
    // Text that can serve as categories is read as numbers only if it varies, in a known unit.
    const unit = fault || values.length > 1 ? sharedUnit(values, fault !== undefined) : undefined;
    if (unit !== undefined) return { unit };
    if (fault) return { fault };
  }
  const levels = [...new Set(values.map((value) => levelOf(value)!))];
  const isNumeric = values.every((value) => ["number", "bigint"].includes(typeof value));
  return { levels: levels.sort(isNumeric ? (a, b) => Number(a) - Number(b) : undefined) };
}

/**
 * The place among `levels` of the value in each of the `kept` rows, or `NO_LEVEL`. A number also
 * finds the one level that is a numeral for it, since a reader may take "020" or "36 months" for
 * either.
 */
export function codesOf(factor: Factor, levels: readonly string[], kept?: Int32Array): Int32Array {
  const byName = new Map<unknown, number>(levels.map((level, code) => [level, code]));
  const byValue = new Map<number, number>();
  const unit = sharedUnit(levels);
  levels.forEach((level, code) => {
    const value = unit === undefined ? Number(level) : toNumberIn(unit, level);
    if (!Number.isNaN(value)) byValue.set(value, byValue.has(value) ? NO_LEVEL : code);
  });
  const codeOf = Int32Array.from(
    factor.values,
    (value) =>
      byName.get(typeof value === "number" ? String(value) : value) ?? byName.get(levelOf(value)) ??
        (isMissing(value) ? undefined : byValue.get(valueOf(value))) ??
        NO_LEVEL,
  );
  const codes = new Int32Array((kept ?? factor.codes).length);
  for (let i = 0; i < codes.length; i++) codes[i] = codeOf[factor.codes[kept ? kept[i] : i]];
  return codes;
}

/** The name of the level that a cell stands for, unless it is null or holds several values. */
export function levelOf(cell: unknown): string | undefined {
  if (cell instanceof Date) return cell.toJSON() ?? undefined;
  if (["string", "bigint", "boolean"].includes(typeof cell)) return String(cell);
  const value = toNumber(cell);
  if (Number.isNaN(value)) return undefined;
  // As in R, 0.1 + 0.2 is the level 0.3.
  const rounded = Number.isInteger(value) ? value : Number(value.toPrecision(SURE_DIGITS));
  return String(rounded === value || isTyped(rounded) ? rounded : value);
}

function valueOf(cell: unknown): number {
  return typeof cell === "number" || typeof cell === "string" ? Number(cell) : NaN;
}

/** The values in the `kept` rows that are not missing. */
function tally({ values, codes }: Factor, kept?: Int32Array): Tally[] {
  const sizes = new Int32Array(values.length);
  const firstRows = new Int32Array(values.length);
  for (let i = (kept ?? codes).length - 1; i >= 0; i--) {
    const row = kept ? kept[i] : i;
    sizes[codes[row]]++;
    firstRows[codes[row]] = row;
  }
  return values.map((value, code) => ({ value, row: firstRows[code], size: sizes[code] }))
    .filter(({ value, size }) => size > 0 && !isMissing(value));
}

/** As indicators, numbers, dates and identifiers would give a fit that looks fine and means nothing. */
function faultOf(tallies: readonly Tally[]): Fault | undefined {
  const sizeOf = (some: readonly Tally[]) => some.reduce((total, { size }) => total + size, 0);
  const quote = ({ value, row }: Tally) => `${describe(value)} ${inRow(row)}`;
  const fault = (cause: string, suggestsCategories = false) => {
    return { cause, Kind: TypeError, suggestsCategories };
  };
  const rows = sizeOf(tallies);
  const isIdentifier = IDENTIFIERS.some(({ levels, rowsEach }) =>
    tallies.length >= levels && rows < rowsEach * tallies.length
  );

  const dates = tallies.filter(({ value }) => isDate(value));
  if (2 * sizeOf(dates) > rows) return dateFault(levelOf(dates[0].value)!, dates[0].row);

  const others = tallies.filter(({ value }) => !looksNumeric(value) || hasUnit(value));
  if (others.length === 0) {
    const areCodes = !isIdentifier && tallies.every(({ value }) => /^\d+$/.test(`${value}`.trim()));
    const cause = `holds numbers as text, such as ${quote(tallies[0])}. Convert them to numbers` +
      (areCodes ? ", unless they are codes." : ".");
    return fault(cause, areCodes);
  }
  const numerals = tallies.length - others.length;
  const scaled = others.filter(({ value }) => SCALED.test(`${value}`));
  if (2 * scaled.length > others.length && (isIdentifier || 2 * sizeOf(others) < rows)) {
    return fault(`holds amounts such as ${quote(scaled[0])}. Write them out as plain numbers.`);
  }
  const areBounds = numerals > 0 && others.every(({ value }) => BOUND.test(`${value}`));
  const areMeasured = numerals >= Math.max(LEAST_NUMERALS, 2 * others.length);
  if (2 * sizeOf(others) < rows || areBounds || areMeasured) {
    const fix = areBounds ? "Put a number in place of each bound" : "Correct the cell";
    return fault(
      `holds numbers, but also ${quote(others[0])}. ${fix}, or make it missing: null in records, ` +
        'or one of the "missingValues" of readTable.',
    );
  }
  const amounts = tallies.filter(({ value }) => hasUnit(value));
  if (2 * sizeOf(amounts) > rows && (isIdentifier || amounts.length > MOST_AMOUNTS)) {
    return fault(unitsCause(tallies, quote));
  }
  if (isIdentifier) {
    return fault(
      `looks like an identifier: it has ${count(tallies.length, "distinct value")} in ` +
        `${count(rows, "row")}, such as ${quote(tallies[0])}. Group them into fewer categories.`,
    );
  }
  const stray = tallies.find(({ value }) => typeof value !== "string");
  return stray && fault(`mixes text with ${quote(stray)}. Make it all text.`, true);
}

/** Points to the cell that keeps a column of quantities from being read. */
function unitsCause(tallies: readonly Tally[], quote: (tally: Tally) => string): string {
  const first = tallies.find(({ value }) => hasUnit(value))!;
  const { unit } = quantityOf(first.value as string)!;
  const odd = tallies.find(({ value }) => !Number.isFinite(toNumberIn(unit, value))) ?? first;
  return `holds numbers with units, but ${quote(odd)} is not a plain number of ${unit}. ` +
    "Convert them all to numbers in one unit.";
}

function hasUnit(value: unknown): boolean {
  const unit = typeof value === "string" ? quantityOf(value)?.unit : undefined;
  return unit !== undefined && unit !== "%";
}

function isDate(value: unknown): boolean {
  return value instanceof Date || (typeof value === "string" && DATE.test(value.trim()));
}
