import { byteSize, describe } from "../../common/wording.ts";
import type { Source } from "./source.ts";

/** Small enough that a piece and its cells die young, which is cheap for the collector. */
const PIECE_BYTES = 2 ** 16;
const LONGEST_LINE = 32e6;

export const LINE_END = /\r\n?|\n/;

/**
 * What other code pages look like when read as Windows-1252: Cyrillic, Greek or East Asian words
 * with no plain letter, unassigned bytes, Polish letters turned into signs, and UTF-8 pairs.
 */
const NOT_WESTERN = new RegExp(
  "[^\\0-\\x7f\\xa0€]{4}|(?<![\\w\\x80-\\uffff])[\\xa1-\\xff]{2,3}(?![\\w\\x80-\\uffff])|" +
    "[\\x80-\\x9fƒ]|[a-zA-Z][³¹£¥¿¼¾][a-z]|[ÂÃ][\\xa0-\\xbf]",
);

/** A file's bytes with their encoding. It decodes piece by piece, as often as asked. */
export class TextFile {
  readonly subject: string;
  /** What was assumed about the file, for the reader of the result. */
  readonly notes: string[] = [];
  readonly #bytes: Uint8Array;
  #encoding: string;

  static async read(source: Source, encoding?: string): Promise<TextFile> {
    return new TextFile(source.subject, await source.slice(0, source.size), encoding);
  }

  private constructor(subject: string, bytes: Uint8Array, encoding?: string) {
    this.subject = subject;
    this.#bytes = bytes;
    const stated = encoding ?? markedEncoding(bytes);
    this.#encoding = stated ?? "utf-8";
    const head = new TextDecoder(this.#encoding).decode(bytes.subarray(0, 4096));
    if (head.replace(/\P{Cc}|\s/gu, "").length > 2 + head.length / 16) {
      throw new TypeError(`${subject}: it is not text in UTF-8, UTF-16 or a code page`);
    }
    if (this.#isValid()) return;
    if (stated) {
      throw new RangeError(
        `${subject}: it is not valid ${stated} text. Save it as UTF-8, or set "encoding"`,
      );
    }
    this.#encoding = "windows-1252";
    this.forEachLine((line, number) => {
      const at = line.search(NOT_WESTERN);
      if (at < 0) return;
      throw this.refusal(
        number,
        `is not UTF-8, and as Windows-1252 it reads ${describe(line.slice(Math.max(0, at - 9)))}`,
        'Save the file as UTF-8, or name its code page, as in { encoding: "windows-1251" }',
      );
    });
    this.notes.push('The file is not UTF-8, and was read as Windows-1252 (option "encoding").');
  }

  /** The error for a fault in one line: `fault` completes "line 7 …". */
  refusal(line: number, fault: string, fix?: string): RangeError {
    return new RangeError(`${this.subject}: line ${line} ${fault}${fix ? `. ${fix}` : ""}`);
  }

  /** The text in pieces of whole lines. Each piece ends with a line end. */
  *pieces(): Generator<string> {
    let rest = "";
    for (const text of this.#decode(false)) {
      // A final \r may be the first half of \r\n.
      const end = Math.max(text.lastIndexOf("\n"), text.slice(0, -1).lastIndexOf("\r")) + 1;
      if (end > 0) yield rest + text.slice(0, end);
      rest = end > 0 ? text.slice(end) : rest + text;
      if (rest.length > LONGEST_LINE) {
        throw new RangeError(`${this.subject}: a line is longer than ${byteSize(LONGEST_LINE)}`);
      }
    }
    // DOS programs end a file with Ctrl-Z.
    if (rest !== "" && rest !== "\x1a") yield `${rest}\n`;
  }

  /** Calls `visit` with each line that is not blank, trimmed, and its number from 1. */
  forEachLine(visit: (line: string, number: number) => void): void {
    let number = 0;
    for (const piece of this.pieces()) {
      for (const line of piece.split(LINE_END).slice(0, -1)) {
        number++;
        const trimmed = line.trim();
        if (trimmed !== "") visit(trimmed, number);
      }
    }
  }

  #isValid(): boolean {
    try {
      for (const _ of this.#decode(true));
      return true;
    } catch {
      return false;
    }
  }

  *#decode(fatal: boolean): Generator<string> {
    const decoder = new TextDecoder(this.#encoding, { fatal });
    for (let start = 0; start < this.#bytes.length; start += PIECE_BYTES) {
      yield decoder.decode(this.#bytes.subarray(start, start + PIECE_BYTES), { stream: true });
    }
    yield decoder.decode();
  }
}

/** The encoding shown by a byte-order mark, or by the zero halves of plain letters in UTF-16. */
function markedEncoding([a, b, c, d]: Uint8Array): string | undefined {
  if (a === 0xef && b === 0xbb && c === 0xbf) return "utf-8";
  if ((a === 0xff && b === 0xfe) || (a && c && b === 0 && d === 0)) return "utf-16le";
  if ((a === 0xfe && b === 0xff) || (b && d && a === 0 && c === 0)) return "utf-16be";
}
