import type { Block, BlockPlan, Row } from "../grid/grid.ts";
import { badLine } from "../refusals.ts";
import { LINE_END, type TextFile } from "../text_file.ts";
import { BlockScanner } from "./block_scanner.ts";

/** What we use of Papa Parse, which ships no types. */
interface Papa {
  parse(text: string, config: { delimiter: string; newline: string }): {
    data: string[][];
    errors: { code: string; row: number }[];
  };
}

/** How far the parsing has come. */
interface Position {
  /** The next line to be parsed. */
  line: number;
  /** The text from that line on, if it opens a quote that has not closed yet. */
  unclosed: string;
}

/** An open quote is read again with each further piece, so its reach must be bounded. */
const LONGEST_QUOTE = 2 ** 20;

/**
 * The characters in a block. A wide table needs more, so that each column gets a run of cells to
 * copy, but a block should stay in the cache. The first pieces are parsed as rows, and stay small.
 */
const BLOCK = { perColumn: 256, most: 2 ** 21, smallPieces: 3 };

/** Splits a file into rows, below its first `skip` lines, as often as asked. */
export class RowParser {
  readonly #file: TextFile;
  readonly #skip: number;
  readonly #papa: Papa;

  static async of(file: TextFile, skip: number): Promise<RowParser> {
    return new RowParser(file, skip, (await import("npm:papaparse@5")).default);
  }

  private constructor(file: TextFile, skip: number, papa: Papa) {
    this.#file = file;
    this.#skip = skip;
    this.#papa = papa;
  }

  /** The rows, split at `delimiter`. A space stands for any run of spaces and tabs. */
  rows(delimiter: string): Generator<Row> {
    return this.#items(piecesBelow(this.#file, this.#skip), delimiter) as Generator<Row>;
  }

  /** The same rows, in blocks where the `plan` allows. */
  blocks(delimiter: string, plan: BlockPlan): Generator<Row | Block> {
    const scanner = BlockScanner.suits(delimiter)
      ? new BlockScanner(delimiter, plan, this.#file.size)
      : undefined;
    const length = Math.min(BLOCK.most, BLOCK.perColumn * plan.marks.length);
    return this.#items(joined(piecesBelow(this.#file, this.#skip), length), delimiter, scanner);
  }

  *#items(
    pieces: Iterable<string>,
    delimiter: string,
    scanner?: BlockScanner,
  ): Generator<Row | Block> {
    const position = { line: this.#skip + 1, unclosed: "" };
    // A block must follow plain data, so that whatever comes after a title or a gap is seen as rows.
    let followsData = false;
    for (const piece of pieces) {
      const isData = position.unclosed === "" &&
        scanner?.scan(delimiter === " " ? tidy(piece, " ") : piece, position.line) === true;
      if (scanner && isData && followsData) {
        yield scanner;
        position.line += scanner.lineCount;
      } else yield* this.#parse(piece, delimiter, position);
      followsData = isData;
      if (position.unclosed.length > LONGEST_QUOTE) break;
    }
    if (position.unclosed === "") return;
    const fault = "opens a quote that does not close";
    throw badLine(this.#file, position.line, fault, "Close it, or remove it");
  }

  *#parse(piece: string, delimiter: string, position: Position): Generator<Row> {
    const text = tidy(position.unclosed + piece, delimiter);
    const hasQuotes = text.includes('"');
    const { data, errors: [error] } = this.#papa.parse(text, { delimiter, newline: "\n" });
    const firstLine = position.line;
    // The last row is the empty one after the final line end, or the one with the open quote.
    for (const cells of data.slice(0, error ? error.row : -1)) {
      const row = { cells, line: position.line };
      position.line++;
      let isBlank = true;
      for (let j = 0; j < cells.length; j++) {
        if (hasQuotes && /[\r\n]/.test(cells[j])) {
          position.line += cells[j].split(LINE_END).length - 1;
        }
        cells[j] = cells[j].trim();
        isBlank &&= cells[j] === "";
      }
      if (!isBlank) yield row;
    }
    if (error?.code === "InvalidQuotes") {
      throw badLine(
        this.#file,
        position.line,
        "has a quoted cell with a stray or missing quote",
        'Write a quote inside quotes as "", or pass over a title with the option "skip"',
      );
    }
    const lines = error ? text.split(/(?<=\n|\r(?!\n))/) : [];
    position.unclosed = lines.slice(position.line - firstLine).join("");
  }
}

function* piecesBelow(file: TextFile, skip: number): Generator<string> {
  let skipped = 0;
  for (const piece of file.pieces()) {
    const lineEnds = new RegExp(LINE_END, "g");
    while (skipped < skip && lineEnds.test(piece)) skipped++;
    if (skipped === skip) yield piece.slice(lineEnds.lastIndex);
  }
}

/** The pieces, joined into ones of at least `length` characters. */
function* joined(pieces: Iterable<string>, length: number): Generator<string> {
  let text = "";
  let count = 0;
  for (const piece of pieces) {
    text += piece;
    count++;
    if (count > BLOCK.smallPieces && text.length < length) continue;
    yield text;
    text = "";
  }
  if (text !== "") yield text;
}

/**
 * Mends, outside quoted cells, what the parser does not take: mixed line ends, padding before an
 * opening quote, and columns aligned with runs of spaces.
 */
function tidy(text: string, delimiter: string): string {
  const aligned = delimiter === " ";
  const mend = aligned
    ? (part: string) => part.replace(/[ \t]{2,}|\t/g, " ").replace(/ ?(\r\n?|\n) ?/g, "\n")
    : (part: string) => part.replace(/\r\n?/g, "\n");
  if (!aligned && !/\r|[ \t]"/.test(text)) return text;
  const escaped = `\\u${delimiter.charCodeAt(0).toString(16).padStart(4, "0")}`;
  const opening = aligned ? "(?<=^|[\\r\\n \\t])" : `(?<=^|[\\r\\n${escaped}]) *`;
  const quoted = new RegExp(`${opening}("[^"]*(?:""[^"]*)*"?)`);
  const parts = text.includes('"') ? text.split(quoted) : [text];
  const mended = parts.map((part, k) => k % 2 === 0 ? mend(part) : part).join("");
  return aligned ? mended.replace(/^ /, "") : mended;
}
