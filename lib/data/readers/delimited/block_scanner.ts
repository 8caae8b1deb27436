import { type Block, type BlockPlan, Shape } from "../grid/grid.ts";
import { LINE_FEED } from "../text_file.ts";
import { readDecimal } from "./decimal.ts";

const RETURN = 13;
const SPACE = 32;
const QUOTE = 34;
/** Stands for the decimal mark of a column that is not scanned for numbers. */
const NO_MARK = -1;
const ENCODER = new TextEncoder();

/**
 * The quick way through a large file. It takes a piece of text only if every line in it is plainly
 * data: of the table's width, with a number, and with no quote that needs the full parser. Numbers
 * are read in place, so that no string is made for them.
 */
export class BlockScanner implements Block {
  line = 0;
  lineCount = 0;
  numbers = new Float64Array(0);
  shapes = new Uint8Array(0);
  /** Where each cell starts and ends in the text. */
  #starts = new Int32Array(0);
  #ends = new Int32Array(0);
  #text = "";
  #codes = new Uint8Array(0);
  readonly #delimiter: number;
  readonly #marks: Int32Array;
  readonly #plan: BlockPlan;
  readonly #fileSize: number;

  /** Whether the delimiter is one byte that no numeral holds, other than as its decimal mark. */
  static suits(delimiter: string): boolean {
    return !/[-+.\de?]|[^\0-\x7f]/i.test(delimiter);
  }

  constructor(delimiter: string, plan: BlockPlan, fileSize: number) {
    this.#delimiter = delimiter.charCodeAt(0);
    this.#marks = Int32Array.from(
      plan.marks,
      (mark) => mark === undefined || mark === delimiter ? NO_MARK : mark.charCodeAt(0),
    );
    this.#plan = plan;
    this.#fileSize = fileSize;
  }

  get expectedLines(): number {
    return this.lineCount * this.#fileSize / this.#text.length;
  }

  /** Becomes the block of `text`, whose whole lines start at `line`. Returns false if it cannot. */
  scan(text: string, line: number): boolean {
    const width = this.#marks.length;
    // Every cell takes a character, if only its delimiter.
    if (this.numbers.length <= text.length + width) this.#allocate(2 * (text.length + width));
    const codes = this.#encode(text);
    this.#text = text;
    this.line = line;
    this.lineCount = 0;
    for (let at = 0; at < text.length; this.lineCount++) {
      const first = this.lineCount * width;
      at = this.#scanLine(codes, at, first);
      if (at < 0 || !this.#isData(first, first + width)) return false;
    }
    return this.lineCount > 0;
  }

  cell(k: number): string {
    const cell = this.#text.slice(this.#starts[k], this.#ends[k]);
    return (cell[0] === '"' ? cell.slice(1, -1) : cell).trim();
  }

  /** Scans a line into the cells from `first` on. Returns the next line's start, or else -1. */
  #scanLine(codes: Uint8Array, start: number, first: number): number {
    const { numbers, shapes } = this;
    const delimiter = this.#delimiter;
    const marks = this.#marks;
    const starts = this.#starts;
    const ends = this.#ends;
    let at = start;
    for (let j = 0; j < marks.length; j++) {
      if (j > 0) {
        if (codes[at] !== delimiter) return -1;
        at++;
      }
      while (codes[at] === SPACE) at++;
      const k = first + j;
      starts[k] = at;
      const quotes = codes[at] === QUOTE ? 1 : 0;
      shapes[k] = Shape.other;
      const numberEnd = marks[j] === NO_MARK
        ? at + quotes
        : readDecimal(codes, at + quotes, marks[j], numbers, shapes, k);
      at = endOfContent(codes, numberEnd, quotes ? QUOTE : delimiter);
      if (at !== numberEnd) shapes[k] = Shape.other;
      if (quotes && codes[at] !== QUOTE) return -1;
      at += quotes;
      ends[k] = at;
    }
    while (codes[at] === delimiter) at++;
    const lineEnd = codes[at];
    if (lineEnd === RETURN) return codes[at + 1] === LINE_FEED ? at + 2 : at + 1;
    return lineEnd === LINE_FEED ? at + 1 : -1;
  }

  /** Whether the cells from `first` to `end` hold a number, and start with no special label. */
  #isData(first: number, end: number): boolean {
    const { shapes } = this;
    if (shapes[first] !== Shape.other && !this.#plan.hasSpecialNumbers) return true;
    let k = first;
    while (k < end && shapes[k] === Shape.other) k++;
    if (k === end) return false;
    let label = "";
    for (k = first; label === ""; k++) label = this.cell(k);
    return !this.#plan.isSpecial(label);
  }

  /** One byte for each character, which is quicker to scan than a string. */
  #encode(text: string): Uint8Array {
    const { read, written } = ENCODER.encodeInto(text, this.#codes);
    // Characters beyond ASCII matter only as text, so any one byte can stand for them.
    if (written !== read) ENCODER.encodeInto(text.replace(/[^\0-\x7f]/g, "?"), this.#codes);
    this.#codes[text.length] = 0;
    return this.#codes;
  }

  #allocate(cells: number): void {
    this.#codes = new Uint8Array(cells);
    this.numbers = new Float64Array(cells);
    this.shapes = new Uint8Array(cells);
    this.#starts = new Int32Array(cells);
    this.#ends = new Int32Array(cells);
  }
}

/** The place of the next `closer`, quote or line end. The text ends with a line end. */
function endOfContent(codes: Uint8Array, start: number, closer: number): number {
  for (let at = start;; at++) {
    const code = codes[at];
    if (code === closer || code === LINE_FEED || code === RETURN || code === QUOTE) return at;
  }
}
