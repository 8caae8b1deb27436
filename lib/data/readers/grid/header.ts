// The header is the rows at the top whose cells do not fit their columns.
import { describe } from "../../../common/wording.ts";
import { quantityOf } from "../../cell_text.ts";
import { firstRepeat } from "../../names.ts";
import { isNumber, isYear, type MissingValues, numeralOf } from "../cells.ts";
import { isLone, type TextRow } from "./grid.ts";

/** Titles and headers lie within this many rows of the top, so those below show the columns. */
const MOST_ROWS_ABOVE = 20;
/** A column is one of a few levels if each occurs this often on average. */
const ROWS_PER_LEVEL = 5;
/** One word across a row, such as "not measured", marks gaps. Longer text describes the columns. */
const LONGEST_MARKER = 16;
/** Enough to tell dates, times and periods from the words above them. */
const DATE =
  /^\d+([-/:]\d|\.\d+\.\d|[- ][a-z]{3}\w*[- ]\d)|^[a-z]{3,9} \d+, \d|^(19|20)\d\d[QMW]?\d*$/i;

const isDate = (cell: string) => DATE.test(cell);
/** The kinds of column. "100 m" is a number only among such cells, and a name above bare ones. */
const KINDS = [isNumber, (cell: string) => numeralOf(cell) !== undefined, isDate];

/** What the first `rows` say about the columns of numbers and dates, by which names stand out. */
export class Profile {
  /** For each column, the test that its data passes, unless it holds text. */
  readonly tests: (((cell: string) => boolean) | undefined)[];

  constructor(readonly rows: TextRow[], width: number, readonly missing: MissingValues) {
    const lower = rows.slice(Math.min(rows.length >> 1, MOST_ROWS_ABOVE));
    this.tests = Array.from({ length: width }, (_, j) => {
      const cells = lower.map(({ cells }) => cells[j] ?? "");
      const filled = cells.filter((cell) => isNumber(cell) || !missing.amongNumbers(cell));
      return KINDS.find((test) => filled.some(test) && isMostly(filled, test));
    });
  }

  /** A row's cells in columns of numbers and dates: the `values` that fit, and the `words`. */
  split({ cells }: TextRow): { values: string[]; words: string[] } {
    const fits = this.tests.map((test, j) => test?.(cells[j] ?? ""));
    const words = cells.filter((cell, j) => fits[j] === false && !this.missing.amongNumbers(cell));
    return { values: cells.filter((_, j) => fits[j]), words };
  }

  /** Whether the first row of a table holds names, or else a phrase for why that is unclear. */
  isHeader(row: TextRow): boolean | string {
    const { values, words } = this.split(row);
    if (words.length > 0 && words.length >= values.length) return true;
    if (!this.tests.some(Boolean)) {
      const again = row.cells.filter((cell, j) => cell && this.#below(row, j).includes(cell));
      return 2 * again.length <= row.cells.length || `${describe(again[0])} recurs below it`;
    }
    // Numbers are names if they count the columns, or are years above other numbers.
    const [first, step] = [+values[0], +values[1] - +values[0]];
    const isSeries = step !== 0 && values.every((x, k) => +x === first + k * step);
    const hasCorner = row.cells[0] === "" || words.length > 0;
    if (isSeries && hasCorner && (values.length > 2 || first === 0)) return true;
    const below = this.rows.filter(({ line }) => line > row.line);
    const dated = below.filter((other) => this.split(other).values.some(isYear)).length;
    if (values.length > 0 && values.every(isYear) && dated < below.length) {
      if (isSeries && (values.length > 2 || Math.abs(step) === 1)) return true;
      if (dated === 0) return hasCorner || "its numbers look like years";
    }
    if (isSeries && `${values.slice(0, 3)}` === "0,1,2") return "it counts as pandas names columns";
    if (values.length === 0 && row.cells.every(Boolean)) {
      return "its numbers are all missing values";
    }
    const odd = words[0] ?? row.cells.find((cell, j) => {
      const levels = new Set(this.tests[j] ? [cell] : this.#below(row, j));
      return this.#isNew(row, j) && !levels.has(cell) &&
        levels.size * ROWS_PER_LEVEL < below.length;
    });
    return odd === undefined ? false : `${describe(odd)} is unlike the cells below it`;
  }

  /** Whether a row continues the header `above` it: with units, codes, or further names. */
  continues(row: TextRow, above: readonly TextRow[]): boolean {
    const { values, words } = this.split(row);
    const [label] = row.cells;
    // A label where the other rows have their dates names a row of codes, or the dates themselves.
    const isDated = !/\d/.test(label) && isMostly(this.#below(row, 0), isDate);
    if (this.#isNew(row, 0) && (isDated || label.endsWith(":"))) return true;
    if (values.length > 0) return false;
    if (isUnits(row) && (words.length > 0 || /^-+$/.test(row.cells.join("")))) return true;
    // pandas names the row labels on a row of their own, below levels that repeat their names.
    if (words.length === 0) {
      const isBare = row.cells.every((cell, j) => !cell || !this.tests[j]) && !row.cells.at(-1);
      return isBare && label !== "" && above.length > 1 &&
        above.some(({ cells }) => hasRepeats(cells));
    }
    const isDeep = above.length > 1 && !isUnits(above.at(-1)!);
    if (isDeep && row.cells.every((_, j) => this.#isNew(row, j))) return true;
    const names = new Set(row.cells.filter((_, j) => this.tests[j] && this.#isNew(row, j)));
    const next = this.rows.find(({ line }) => line > row.line) ?? row;
    const isName = !label || words[0].length > LONGEST_MARKER || (words.length > 1 && isLone(next));
    return names.size >= (isName ? 1 : 2);
  }

  /** Whether a cell is a word that does not recur below. A bound such as "<1" is no word. */
  #isNew(row: TextRow, j: number): boolean {
    const cell = row.cells[j];
    return /\p{L}/u.test(cell) && !this.missing.amongNumbers(cell) &&
      !this.#below(row, j).includes(cell);
  }

  #below({ line }: TextRow, j: number): string[] {
    return this.rows.filter((row) => row.line > line).map(({ cells }) => cells[j] ?? "");
  }
}

function isMostly(cells: readonly string[], test: (cell: string) => boolean): boolean {
  return 2 * cells.filter(test).length >= Math.max(1, cells.length);
}

function hasRepeats(cells: readonly string[]): boolean {
  return firstRepeat(cells.filter(Boolean)) !== undefined;
}

/** Whether a row gives units such as "kg" or "(m/s)", with "-" for none. */
export function isUnits({ cells }: TextRow): boolean {
  return cells.every((cell) => /^(-?|[([].+[)\]]|\p{Sc})$/u.test(cell) || quantityOf(`1 ${cell}`));
}

/**
 * The names in a header of several rows. They are those of the `main` row if it tells the columns
 * apart, and otherwise join the rows from the top down: "Close" above "IBM" is "Close IBM".
 */
export function namesOf(header: readonly TextRow[], main: TextRow, width: number): string[] {
  const last = header.at(-1)!;
  const labels = header.length > 2 && last !== main && !last.cells[width - 1] ? last : undefined;
  const levels = header.filter((row) => row === main || (row !== labels && !isUnits(row)));
  let path: string[] = [];
  const paths = Array.from({ length: width }, (_, j) => {
    // A group's name reaches over the empty cells to its right, if they have names below them.
    const lowest = j > 1 ? levels.findLastIndex(({ cells }) => cells[j]) : 0;
    return path = levels.map(({ cells }, k) => cells[j] || (k < lowest ? path[k] : ""));
  });
  let names = paths.map((path, j) => main.cells[j] || (path.findLast(Boolean) ?? ""));
  const isWhole = !hasRepeats(names) && names.every((name, j) => !j || !name || main.cells[j]);
  for (let depth = levels.length; !isWhole && depth > levels.indexOf(main); depth--) {
    const joined = paths.map((path) => [...new Set(path.slice(0, depth))].join(" ").trim());
    if (!hasRepeats(joined)) names = names.map((name, j) => joined[j] || name);
  }
  return names.map((name, j) => labels?.cells[j] || name);
}
