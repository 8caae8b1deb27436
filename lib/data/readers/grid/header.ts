import { describe } from "../../../common/wording.ts";
import { isNumber } from "../cells.ts";
import type { MissingValues } from "../missing_values.ts";
import type { Row } from "./grid.ts";
import { suffixed } from "./suffixes.ts";

/** Titles and headers lie within this many rows of the top, so those below show the columns. */
const MOST_ROWS_ABOVE = 20;
/** The longest step of a series of years that is taken for a header: one for each decade. */
const LONGEST_YEAR_STEP = 10;
/** A column is one of a few levels if each occurs this often on average. */
const ROWS_PER_LEVEL = 5;

/** What the first rows say about the columns, by which a row of names stands out from data. */
export class Profile {
  /** The columns that mostly hold numbers. */
  readonly numeric: readonly number[];
  /** The columns in which numbers carry a unit or a flag. Elsewhere "100 m" is a name. */
  readonly #suffixed = new Set<number>();
  readonly #rows: readonly Row[];
  readonly #missing: MissingValues;

  constructor(rows: readonly Row[], width: number, missing: MissingValues) {
    this.#rows = rows;
    this.#missing = missing;
    const lower = rows.slice(Math.min(rows.length >> 1, MOST_ROWS_ABOVE));
    this.numeric = Array.from({ length: width }, (_, j) => j).filter((j) => {
      const cells = lower.map(({ cells }) => cells[j] ?? "");
      if (cells.some((cell) => !isNumber(cell) && suffixed(cell))) this.#suffixed.add(j);
      const numbers = cells.filter((cell) => this.#isNumber(cell, j)).length;
      return numbers > 0 && numbers >= cells.filter((cell) => this.#isWord(cell, j)).length;
    });
  }

  /** The number of words that a row has in columns of numbers. */
  words({ cells }: Row): number {
    return this.numeric.filter((j) => this.#isWord(cells[j] ?? "", j)).length;
  }

  /** The numbers that a row has in columns of numbers. */
  numbers({ cells }: Row): string[] {
    return this.numeric.filter((j) => this.#isNumber(cells[j] ?? "", j)).map((j) => cells[j]);
  }

  /** Whether the first row of a table holds names, or else a phrase for why that is unclear. */
  isHeader(row: Row): boolean | string {
    const below = this.#rows.filter(({ line }) => line > row.line);
    const words = this.words(row);
    const numbers = this.numbers(row).map(Number);
    const values = (j: number) => below.map(({ cells }) => cells[j] ?? "");
    if (this.numeric.length === 0) {
      const again = row.cells.filter((cell, j) => cell !== "" && values(j).includes(cell));
      return again.length * 2 <= row.cells.length || `${describe(again[0])} recurs below it`;
    }
    if (words > 0 && words >= numbers.length) return true;

    const step = numbers[1] - numbers[0];
    const isSeries = step !== 0 && numbers.every((x, k) => x === numbers[0] + k * step);
    const hasCorner = row.cells[0] === "" || words > 0;
    if (isSeries && hasCorner && (numbers.length > 2 || numbers[0] === 0)) return true;
    const hasYears = (other: Row) => this.numbers(other).some(isYear);
    if (numbers.length > 0 && below.length > 0 && this.numbers(row).every(isYear)) {
      if (isSeries && Math.abs(step) <= (numbers.length > 2 ? LONGEST_YEAR_STEP : 1)) {
        if (!below.every(hasYears)) return true;
      }
      if (!below.some(hasYears)) return hasCorner || "its numbers look like years";
    }
    if (words > 0) return "it has both words and numbers above columns of numbers";
    if (numbers.length === 0 && this.numeric.every((j) => row.cells[j])) {
      return "it has only missing values above columns of numbers";
    }
    if (isSeries && numbers.length > 2 && numbers[0] === 0 && step === 1) {
      return "it counts 0, 1, 2 as pandas names columns";
    }
    const odd = row.cells.find((cell, j) => this.#isWord(cell, j) && standsOut(cell, values(j)));
    return odd === undefined ? false : `${describe(odd)} is unlike the cells below it`;
  }

  #isNumber(cell: string, column: number): boolean {
    return isNumber(cell) || (this.#suffixed.has(column) && suffixed(cell) !== undefined);
  }

  #isWord(cell: string, column: number): boolean {
    return !this.#isNumber(cell, column) && !this.#missing.amongNumbers(cell);
  }
}

export function isYear(cell: string): boolean {
  return /^(18|19|20)\d\d$/.test(cell);
}

/** Whether a word heads a column of dates, or of a few levels that it is not one of. */
function standsOut(word: string, below: readonly string[]): boolean {
  const isDated = (cell: string) => /\d[-/.:]\d/.test(cell);
  if (below.length > 0 && !/\d/.test(word) && below.every(isDated)) return true;
  return !below.includes(word) && new Set(below).size * ROWS_PER_LEVEL < below.length;
}
