import { type Mark, type MissingValues, plainNumber, readings, ungrouped } from "./cells.ts";
import { NumberList } from "./number_list.ts";

/** How a column's cells are read: as numbers with that decimal mark, or as text. */
export type Reading = Mark | "text";

/** A cell such as 1,234, which has two values. */
export interface Doubt {
  readonly cell: string;
  readonly line: number;
}

/** The most distinct words whose strings a column shares between its rows. */
const MOST_SHARED = 10_000;

/** Gathers one column under a presumed reading, along with the evidence for the right one. */
export class ColumnReader {
  readonly reading: Reading;
  /** Whether a cell is neither a number nor missing, or the units differ. */
  hasWords = false;
  /** Whether a number has only one value, under that mark. */
  readonly proves = { ".": false, ",": false };
  /** The first number with two values, by the mark that it contains. */
  readonly doubts: { "."?: Doubt; ","?: Doubt } = {};
  /** Whether a whole number has three digits, as it would beside thousands such as 1.234. */
  hasHundreds = false;
  /** The currency or percent sign of its numbers; undefined if it has no numbers. */
  unit: string | undefined;
  /** Whether it has a cell such as "None", which is missing only among numbers. */
  hasPlaceholders = false;
  /** A cell such as "NA" that was taken as missing among words. */
  missingWord: string | undefined;
  readonly #missing: MissingValues;
  readonly #numbers = new NumberList(Float64Array);
  readonly #words: (string | null)[] = [];
  #shared: Map<string, string | null> | undefined;

  constructor(reading: Reading, missing: MissingValues) {
    this.reading = reading;
    this.#missing = missing;
  }

  add(cell: string, line: number): void {
    const value = this.hasWords ? NaN : this.#number(cell, line);
    if (this.reading === "text") this.#words.push(this.#word(cell));
    else this.#numbers.push(value);
  }

  values(): Float64Array | (string | null)[] {
    return this.reading === "text" ? this.#words : this.#numbers.view();
  }

  #number(cell: string, line: number): number {
    if (this.#missing.listed(cell)) return NaN;
    if (this.unit === "") {
      // Nearly every cell of a large file ends here, where it can add no evidence.
      const mark = this.reading === "," ? "," : ".", isSettled = this.proves[mark];
      const value = isSettled
        ? ungrouped(mark, cell)
        : cell.includes(".")
        ? NaN
        : plainNumber(cell);
      if (!Number.isNaN(value)) return isSettled ? value : this.#whole(value);
    }
    const both = readings(cell);
    if (both === undefined) {
      if (!this.#missing.amongNumbers(cell)) this.hasWords = true;
      else if (!this.#missing.amongWords(cell)) this.hasPlaceholders = true;
      return NaN;
    }
    if (both.unit !== (this.unit ??= both.unit)) this.hasWords = true;
    if (both["."] === both[","]) return this.#whole(both["."]);
    if (Number.isNaN(both[","])) this.proves["."] = true;
    else if (Number.isNaN(both["."])) this.proves[","] = true;
    else this.doubts[cell.includes(".") ? "." : ","] ??= { cell, line };
    return both[this.reading === "," ? "," : "."];
  }

  #whole(value: number): number {
    this.hasHundreds ||= Math.abs(value) >= 100 && Math.abs(value) < 1000;
    return value;
  }

  #word(cell: string): string | null {
    this.#shared ??= new Map();
    let word = this.#shared.get(cell);
    if (word !== undefined) return word;
    // One spelling for each accent and for the space, so that equal words are one level.
    word = this.#missing.amongWords(cell) ? null : cell.normalize().replaceAll("\xa0", " ");
    if (word === null && cell !== "") this.missingWord ??= cell;
    if (this.#shared.size < MOST_SHARED) this.#shared.set(cell, word);
    return word;
  }
}
