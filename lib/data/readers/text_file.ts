import { byteSize, describe } from "../../common/wording.ts";
import { badLine } from "./refusals.ts";
import { contentOf, type Source } from "./source.ts";

/** Small enough that a piece and its cells die young, which is cheap for the collector. */
const PIECE_BYTES = 2 ** 15;
const LONGEST_LINE = 32e6;

/** A file is binary if its first bytes hold more control characters than a stray few. */
const HEAD_BYTES = 4096;
const MOST_CONTROLS = { count: 2, share: 1 / 16 };

export const LINE_END = /\r\n?|\n/;
export const LINE_FEED = 10;
const BYTE_ORDER_MARK = [0xef, 0xbb, 0xbf];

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
    return new TextFile(source.subject, await contentOf(source), encoding);
  }

  private constructor(subject: string, bytes: Uint8Array, encoding?: string) {
    this.subject = subject;
    this.#bytes = bytes;
    const stated = encoding ?? markedEncoding(bytes);
    this.#encoding = stated ?? "utf-8";
    const head = new TextDecoder(this.#encoding).decode(bytes.subarray(0, HEAD_BYTES));
    const controls = head.replace(/\P{Cc}|\s/gu, "").length;
    if (controls > MOST_CONTROLS.count + MOST_CONTROLS.share * head.length) {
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
      throw badLine(
        this,
        number,
        `is not UTF-8, and as Windows-1252 it reads ${describe(line.slice(Math.max(0, at - 9)))}`,
        'Save the file as UTF-8, or name its code page, as in { encoding: "windows-1251" }',
      );
    });
    this.notes.push('The file is not UTF-8, and was read as Windows-1252 (option "encoding").');
  }

  /** The number of bytes. */
  get size(): number {
    return this.#bytes.length;
  }

  /** The whole text as one string. */
  text(): string {
    return new TextDecoder(this.#encoding).decode(this.#bytes);
  }

  /** The text in pieces of whole lines. Each piece ends with a line end. */
  *pieces(): Generator<string> {
    let rest = "";
    for (const text of this.#decode(false)) {
      // A final \r may be the first half of \r\n.
      const afterFeed = text.lastIndexOf("\n") + 1;
      const end = afterFeed + text.slice(afterFeed, -1).lastIndexOf("\r") + 1;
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
    const bytes = this.#bytes;
    const decoder = new TextDecoder(this.#encoding, { fatal });
    if (decoder.encoding === "utf-8") return yield* decodeUtf8(bytes, fatal);
    for (let start = 0; start < bytes.length; start += PIECE_BYTES) {
      yield decoder.decode(bytes.subarray(start, start + PIECE_BYTES), { stream: true });
    }
    yield decoder.decode();
  }
}

/**
 * Cuts UTF-8 after a line end, or failing that between characters. Each part can then be decoded
 * on its own, which is several times faster than as a stream.
 */
function* decodeUtf8(bytes: Uint8Array, fatal: boolean): Generator<string> {
  const decoder = new TextDecoder("utf-8", { fatal, ignoreBOM: true });
  const continuesCharacter = (byte: number) => byte >> 6 === 0b10;
  let start = markedEncoding(bytes) === "utf-8" ? BYTE_ORDER_MARK.length : 0;
  while (start < bytes.length) {
    const wholeLines = bytes.subarray(start, start + PIECE_BYTES).lastIndexOf(LINE_FEED) + 1;
    let end = start + (wholeLines || PIECE_BYTES);
    while (continuesCharacter(bytes[end])) end++;
    yield decoder.decode(bytes.subarray(start, end));
    start = end;
  }
}

/** The encoding shown by a byte-order mark, or by the zero halves of plain letters in UTF-16. */
export function markedEncoding([a, b, c, d]: Uint8Array): string | undefined {
  if ([a, b, c].every((byte, k) => byte === BYTE_ORDER_MARK[k])) return "utf-8";
  if ((a === 0xff && b === 0xfe) || (a && c && b === 0 && d === 0)) return "utf-16le";
  if ((a === 0xfe && b === 0xff) || (b && d && a === 0 && c === 0)) return "utf-16be";
}
