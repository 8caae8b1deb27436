// Whether a column holds numbers or text, and with which decimal mark and unit.
import { describe } from "../../../common/wording.ts";
import { quantityOf } from "../../cell_text.ts";
import { type Cell, isYear, type Mark, type MissingValues, MOST_SHARED } from "../cells.ts";
import { numeralOf, plainWord, ungrouped } from "../cells.ts";
import { NumberList } from "../number_list.ts";
import { GAP } from "./grid.ts";

/** How a column's cells are read: as numbers with that decimal mark, or as text. */
export type Reading = Mark | "text";

/** A cell such as 1,234, which has two values. */
export interface Doubt {
  readonly cell: string;
  readonly line: number;
}

/** With fewer distinct numbers, cells such as "2 door" and "4K" are levels. */
const LEAST_DISTINCT = 5;
/** The spellings of a missing value that are noted for one column. */
const MOST_GAPS_NOTED = 4;
/** Eurostat's flags, which it lists in this order: break, confidential, …, provisional, …. */
const FLAG = /^[([]?(?=[a-z])(?!bn)b?c?d?e?f?n?p?r?s?u?z?[)\]]?$/;
/** Scales, and parts of times and dates. Dropping one would misread the number. */
const NO_UNIT = new RegExp(
  "^([kmgtb]|[mbt]n|mi[ol]|mill|mrd|thousands?|(m|b|tr)illions?|lakhs?|crores?|[ap]m|" +
    "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(uary|ruary|ch|il|e|y|ust|t?ember|ober)?)$",
  "i",
);

/** Gathers one column under a presumed reading, along with the evidence for the right one. */
export class ColumnReader {
  /** Whether some number has a value only under that mark. */
  readonly proves = { ".": false, ",": false };
  /** The first number with two values, by the mark that it contains. */
  readonly doubts: { "."?: Doubt; ","?: Doubt } = {};
  /** Whether it has a number of three digits, as it would beside thousands such as 1.234. */
  hasHundreds = false;
  /** The units and flags of its numbers, with "" for none. */
  readonly units = new Set<string>();
  /** The cells that were read as missing, apart from the plainest. */
  readonly gaps = new Set<string>();
  readonly #scales = new Set<string>();
  /** The first distinct numbers that have a unit or a scale. */
  readonly #amounts = new Set<number>();
  readonly #numbers: NumberList;
  readonly #words: (string | null)[] = [];
  #shared: Map<Cell, string | null> | undefined;
  #hasBareNumbers = false;
  #hasWords = false;

  /** In a file that `isTyped`, digits with a leading zero were stored as text to keep that zero. */
  constructor(
    readonly reading: Reading,
    readonly missing: MissingValues,
    readonly isTyped: boolean,
    capacity = 0,
  ) {
    this.#numbers = new NumberList(reading === "text" ? 0 : capacity);
  }

  add(cell: Cell, line: number): void {
    if (this.reading === "text") this.#words.push(this.#word(cell, line));
    else this.#numbers.push(typeof cell === "number" ? this.#bare(cell) : this.#parse(cell, line));
  }

  /** Adds every `stride`-th cell of a block, whose numbers have this column's decimal mark. */
  addAll(block: readonly Cell[], first: number, stride: number, line: number): void {
    if (this.reading === ",") this.proves[","] = true;
    for (let k = first; k < block.length; k += stride, line++) {
      const cell = block[k];
      if (typeof cell !== "number") this.add(String(cell).trim(), line);
      else this.#numbers.push(cell === GAP ? NaN : this.#bare(cell));
    }
  }

  values(): Float64Array | (string | null)[] {
    return this.reading === "text" ? this.#words : this.#numbers.view();
  }

  /** The unit that its numbers share, with "" for none, or undefined if it holds text. */
  unit(dropsFlags: boolean): string | undefined {
    if (this.#hasWords || (this.proves["."] && this.proves[","])) return undefined;
    // Among no numbers, "None" and "-" are levels.
    if (this.units.size === 0) {
      return [...this.gaps].every((gap) => this.missing.amongWords(gap)) ? "" : undefined;
    }
    const units = [...this.units].map((unit) => dropsFlags && FLAG.test(unit) ? "" : unit);
    const unit = units.reduce((a, b) => a.length >= b.length ? a : b);
    // "year" goes with "years", but "m" not with "ms".
    if (!units.every((other) => other === unit || (other.length > 1 && `${other}s` === unit))) {
      return undefined;
    }
    const isVaried = this.#amounts.size === LEAST_DISTINCT;
    // One letter alone may be kelvins, bytes or a seat. Money, or a mix of sizes, shows a scale.
    const letters = [...this.#scales].join("").toUpperCase();
    const isScaled = /\p{Sc}/u.test(unit) ||
      (letters.length > 1 && (isVaried || this.proves["."])) ||
      (letters === "K" && this.#hasBareNumbers);
    if (letters && !isScaled) return undefined;
    const isKnown = /^[\p{Sc}%]?$/u.test(unit) || quantityOf(`1 ${unit}`);
    return isKnown || (isVaried && !NO_UNIT.test(unit)) ? unit : undefined;
  }

  /** What a user should know about how it was read. */
  *remarks(dropsFlags: boolean): Generator<string> {
    const isText = this.reading === "text";
    for (const gap of this.gaps) {
      if (!isText || this.missing.amongWords(gap)) {
        yield `${describe(gap)} is missing (option "missingValues")`;
      }
    }
    if (isText) return;
    const unit = this.unit(dropsFlags);
    if (unit) yield `the numbers are in ${unit} (option "textColumns")`;
    if (this.#scales.size > 0) {
      yield 'K, M, B and T were read as powers of 1,000 (option "textColumns")';
    }
    if (!unit && this.units.size > Number(this.units.has(""))) {
      yield "the flags after numbers were dropped";
    }
  }

  #word(cell: Cell, line: number): string | null {
    this.#shared ??= new Map();
    let word = this.#shared.get(cell);
    if (word !== undefined) return word;
    const text = String(cell);
    if (typeof cell === "number") this.#bare(cell);
    else this.#parse(cell, line);
    word = this.missing.amongWords(text) ? null : plainWord(text);
    if (word === null) this.#noteGap(text);
    if (this.#shared.size < MOST_SHARED) this.#shared.set(cell, word);
    return word;
  }

  #bare(value: number): number {
    if (this.#isCode(value)) return NaN;
    if (!this.#hasBareNumbers) this.units.add("");
    this.#hasBareNumbers = true;
    this.hasHundreds ||= Math.abs(value) >= 100 && Math.abs(value) < 1000 && value % 1 === 0;
    return value;
  }

  #parse(cell: string, line: number): number {
    if (this.isTyped && /^0\d+$/.test(cell)) this.#hasWords = true;
    if (this.#hasWords || cell === "" || this.missing.listed?.has(cell)) return NaN;
    const mark = this.reading === "," || this.proves[","] ? "," : ".";
    // Most cells end here, where they can add no evidence.
    const plain = this.proves[mark] || !cell.includes(mark) ? ungrouped(mark, cell) : NaN;
    if (!Number.isNaN(plain)) return this.#bare(plain);
    const numeral = numeralOf(cell);
    if (!numeral) {
      if (!this.missing.amongNumbers(cell)) this.#hasWords = true;
      else if (!/^(NA|NaN|nan)$/.test(cell)) this.#noteGap(cell);
      return NaN;
    }
    const only = Number.isNaN(numeral[","]) ? "." : Number.isNaN(numeral["."]) ? "," : undefined;
    // A code is no evidence: -999.0 may stand among decimal commas, or among units.
    if (this.#isCode(numeral[only ?? mark])) return NaN;
    const { unit, scale, ".": point, ",": comma } = numeral;
    if (only) this.proves[only] = true;
    else if (point !== comma) this.doubts[cell.includes(".") ? "." : ","] ??= { cell, line };
    if (!unit && !scale) return this.#bare(numeral[mark]);
    this.units.add(unit);
    if (scale) this.#scales.add(scale);
    if (this.#amounts.size < LEAST_DISTINCT) this.#amounts.add(numeral[only ?? mark]);
    return numeral[mark];
  }

  #isCode(value: number): boolean {
    if (this.missing.values.length === 0 || !this.missing.values.includes(value)) return false;
    if (!this.missing.listed) this.#noteGap(String(value));
    return true;
  }

  #noteGap(cell: string): void {
    if (cell && this.gaps.size < MOST_GAPS_NOTED && !this.missing.listed?.has(cell)) {
      this.gaps.add(cell);
    }
  }
}

/**
 * Whether letters after numbers are flags. Elsewhere "2 b" may be billions and "5 d" days, so this
 * takes a sign of a statistics office: a corner such as "geo\time", a colon for missing, or flags
 * among bare numbers, either under years or for an estimate or a provisional value.
 */
export function hasFlags(columns: readonly ColumnReader[], names: readonly string[]): boolean {
  const telling = names.filter(isYear).length > 1 ? /./ : /[ep]/;
  return /\\time/i.test(names[0]) || columns.some((column) => {
    const isFlagged = column.units.has("") &&
      [...column.units].some((unit) => FLAG.test(unit) && telling.test(unit));
    return (isFlagged || [...column.gaps].some((gap) => gap[0] === ":")) &&
      column.unit(true) !== undefined;
  });
}

/**
 * How to read each column, or the cell that leaves this in doubt. A column's own numbers decide
 * first, and then those of the other columns. With no evidence, 1.234 has a decimal point, unless
 * semicolons or neighbours such as 987 suggest thousands; and 1,234 stays in doubt.
 */
export function chooseReadings(
  columns: readonly ColumnReader[],
  dropsFlags: boolean,
  { delimiter = ",", decimal }: { delimiter?: string; decimal?: Mark },
): (Reading | Doubt)[] {
  const isNumeric = columns.map((column) => column.unit(dropsFlags) !== undefined);
  const points = columns.some(({ proves }, j) => isNumeric[j] && proves["."]);
  const commas = columns.some(({ proves }, j) => isNumeric[j] && proves[","]);
  return columns.map(({ proves, doubts, hasHundreds }, j) => {
    if (!isNumeric[j]) return "text";
    if (decimal) return proves[decimal === "." ? "," : "."] ? "text" : decimal;
    if (proves["."] || proves[","]) return proves["."] ? "." : ",";
    const doubt = doubts[","] ?? doubts["."];
    if (doubt === undefined || (points && !commas)) return ".";
    // Between commas, "1,2" may be a list, which is too little to turn 1.234 into 1234.
    if (commas) return points || (delimiter === "," && doubts["."]) ? doubt : ",";
    return doubts[","] || delimiter === ";" || (delimiter !== "," && hasHundreds) ? doubt : ".";
  });
}
