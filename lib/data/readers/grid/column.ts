import { isErrorCell } from "../../cell_text.ts";
import {
  type Mark,
  MOST_SHARED,
  plainNumber,
  plainWord,
  type Readings,
  readings,
  ungrouped,
} from "../cells.ts";
import { isColon, type MissingValues } from "../missing_values.ts";
import { NumberList } from "../number_list.ts";
import { type Block, Shape } from "./grid.ts";
import { isFlag, sharedUnit, suffixed } from "./suffixes.ts";

/** How a column's cells are read: as numbers with that decimal mark, or as text. */
export type Reading = Mark | "text";

/** A cell such as 1,234, which has two values. */
export interface Doubt {
  readonly cell: string;
  readonly line: number;
}

/** The ways of being missing that a user is told about. */
export type Absence = "error" | "colon" | "code" | "word";

/** With fewer distinct numbers, cells such as "2 door" and "4 door" are levels. */
const LEAST_DISTINCT = 5;

/** Gathers one column under a presumed reading, along with the evidence for the right one. */
export class ColumnReader {
  readonly reading: Reading;
  /** Whether a cell is neither a number nor missing, or the units differ. */
  hasWords = false;
  /** Whether some number has a value only under that mark. */
  readonly proves = { ".": false, ",": false };
  /** The first number with two values, by the mark that it contains. */
  readonly doubts: { "."?: Doubt; ","?: Doubt } = {};
  /** Whether a whole number has three digits, as it would beside thousands such as 1.234. */
  hasHundreds = false;
  /** The units and flags of its numbers, with "" for a bare number. */
  readonly suffixes = new Set<string>();
  /** Whether it has a cell such as "None", which is missing only among numbers. */
  hasPlaceholders = false;
  /** The first cell that was missing in each way. */
  readonly absences: { [Way in Absence]?: string } = {};
  readonly #mark: Mark;
  readonly #missing: MissingValues;
  readonly #numbers = new NumberList(Float64Array);
  readonly #words: (string | null)[] = [];
  #shared: Map<string, string | null> | undefined;
  #suffixedValues: Set<number> | undefined;
  #hasBareNumbers = false;
  /** The shapes that have been seen, as bits. A second cell of a shape adds no evidence. */
  #seenShapes = 0;

  constructor(reading: Reading, missing: MissingValues) {
    this.reading = reading;
    this.#mark = reading === "," ? "," : ".";
    this.#missing = missing;
  }

  /** Whether the numbers that have a suffix are too varied to be levels. */
  get isVaried(): boolean {
    return this.#suffixedValues?.size === LEAST_DISTINCT;
  }

  /** Adds a cell. If the file types its cells, `stored` is the cell's number, or NaN for text. */
  add(cell: string, line: number, stored?: number): void {
    // Text with a leading zero was stored as text to keep that zero.
    if (Number.isNaN(stored) && /^0\d+$/.test(cell)) this.hasWords = true;
    if (this.reading === "text") this.#words.push(this.#word(cell, line, stored ?? NaN));
    else this.#numbers.push(this.#number(cell, line, stored ?? NaN));
  }

  /** Adds column `j` of a block that is `width` columns wide. */
  addBlock(block: Block, j: number, width: number): void {
    const { numbers, shapes, lineCount } = block;
    if (this.reading === "text") {
      for (let i = 0; i < lineCount; i++) this.add(block.cell(i * width + j), block.line + i);
      return;
    }
    const codes = this.#missing.values;
    const added = this.#numbers.extend(lineCount, block.expectedLines);
    const hasCodes = codes.length > 0;
    for (let i = 0; i < lineCount; i++) {
      const k = i * width + j;
      const isCode = hasCodes && codes.includes(numbers[k]);
      if ((shapes[k] & this.#seenShapes) !== Shape.other && !isCode) added[i] = numbers[k];
      else {
        added[i] = this.#number(block.cell(k), block.line + i, NaN);
        if (!Number.isNaN(added[i])) this.#seenShapes |= shapes[k];
      }
    }
  }

  values(): Float64Array | (string | null)[] {
    return this.reading === "text" ? this.#words : this.#numbers.view();
  }

  #word(cell: string, line: number, stored: number): string | null {
    this.#shared ??= new Map();
    const known = this.#shared.get(cell);
    if (known !== undefined) return known;
    this.#number(cell, line, stored);
    const word = this.#missing.amongWords(cell) ? null : plainWord(cell);
    if (word === null && cell !== "") this.absences[isErrorCell(cell) ? "error" : "word"] ??= cell;
    if (this.#shared.size < MOST_SHARED) this.#shared.set(cell, word);
    return word;
  }

  #number(cell: string, line: number, stored: number): number {
    if (this.hasWords || cell === "" || this.#missing.isListed(cell)) return NaN;
    if (!Number.isNaN(stored)) {
      this.#noteSuffix("", stored);
      return this.#unlessCode(stored, cell);
    }
    if (this.#hasBareNumbers) {
      // Most cells end here, where they can add no evidence.
      const isProven = this.proves[this.#mark];
      const value = isProven ? ungrouped(this.#mark, cell) : plainNumber(cell);
      if (!Number.isNaN(value) && (isProven || !cell.includes("."))) {
        return this.#unlessCode(isProven ? value : this.#whole(value), cell);
      }
    }
    const both = readings(cell) ?? suffixed(cell);
    if (both) return this.#weigh(both, { cell, line });
    this.#noteWord(cell);
    return NaN;
  }

  /** Takes a number's evidence on the mark and the unit, and returns its presumed value. */
  #weigh(both: Readings, place: Doubt): number {
    const only = Number.isNaN(both[","]) ? "." : Number.isNaN(both["."]) ? "," : undefined;
    // A code is no evidence: -999.0 may stand among decimal commas, or among units.
    if (only || both["."] === both[","]) {
      if (Number.isNaN(this.#unlessCode(both[only ?? "."], place.cell))) return NaN;
    }
    const value = both[this.#mark];
    this.#noteSuffix(both.unit, both[only ?? "."]);
    if (both["."] === both[","]) return this.#whole(value);
    if (only) this.proves[only] = true;
    else this.doubts[place.cell.includes(".") ? "." : ","] ??= place;
    return this.#unlessCode(value, place.cell);
  }

  #noteSuffix(suffix: string, value: number): void {
    if (suffix === "") this.#hasBareNumbers = true;
    else if (!this.isVaried) {
      this.#suffixedValues ??= new Set();
      this.#suffixedValues.add(value);
    }
    if (this.suffixes.has(suffix)) return;
    this.suffixes.add(suffix);
    const units = [...this.suffixes].filter((other) => !isFlag(other));
    if (sharedUnit(units) === undefined) this.hasWords = true;
  }

  #noteWord(cell: string): void {
    if (!this.#missing.amongNumbers(cell)) this.hasWords = true;
    else if (isErrorCell(cell)) this.absences.error ??= cell;
    else if (isColon(cell)) this.absences.colon ??= cell;
    else if (!this.#missing.amongWords(cell)) this.hasPlaceholders = true;
  }

  #unlessCode(value: number, cell: string): number {
    if (!this.#missing.values.includes(value)) return value;
    this.absences.code ??= cell;
    return NaN;
  }

  #whole(value: number): number {
    this.hasHundreds ||= hasThreeDigits(value);
    return value;
  }
}

export function hasThreeDigits(value: number): boolean {
  return Math.abs(value) >= 100 && Math.abs(value) < 1000;
}
