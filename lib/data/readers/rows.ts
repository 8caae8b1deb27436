import { isNumber } from "./cells.ts";
import { LINE_END, type TextFile } from "./text_file.ts";

/** One record of a delimited file that is not blank. Its cells are trimmed. */
export interface Row {
  readonly cells: readonly string[];
  /** The line on which it starts, from 1. */
  readonly line: number;
}

/** Reads the rows afresh, split at `delimiter`. A space stands for any run of spaces and tabs. */
export type RowReader = (delimiter: string) => Generator<Row>;

/** What we use of Papa Parse, which ships no types. */
interface Papa {
  parse(text: string, config: { delimiter: string; newline: string }): {
    data: string[][];
    errors: { code: string; row: number }[];
  };
}

/** An open quote is read again with each further piece, so its reach must be bounded. */
const LONGEST_QUOTE = 2 ** 20;

/** The rows of `file` after its first `skip` lines. */
export async function rowReader(file: TextFile, skip: number): Promise<RowReader> {
  const papa: Papa = (await import("npm:papaparse@5")).default;
  return function* (delimiter) {
    let line = 1, open = "";
    const unclosed = () =>
      file.refusal(line, "opens a quote that does not close", "Close it, or remove it");
    for (let piece of file.pieces()) {
      if (line <= skip) {
        const ends = new RegExp(LINE_END, "g");
        while (line <= skip && ends.test(piece)) line++;
        piece = ends.lastIndex > 0 ? piece.slice(ends.lastIndex) : "";
      }
      const text = tidy(open + piece, delimiter);
      const hasQuotes = text.includes('"');
      const { data, errors: [error] } = papa.parse(text, { delimiter, newline: "\n" });
      const first = line;
      // The last row is the empty one after the final line end, or the one with the open quote.
      for (const cells of data.slice(0, error ? error.row : -1)) {
        const row = { cells, line: line++ };
        let blank = true;
        for (let j = 0; j < cells.length; j++) {
          if (hasQuotes && /[\r\n]/.test(cells[j])) line += cells[j].split(LINE_END).length - 1;
          cells[j] = cells[j].trim();
          blank &&= cells[j] === "";
        }
        if (!blank) yield row;
      }
      if (error?.code === "InvalidQuotes") {
        throw file.refusal(
          line,
          "has a quoted cell with a stray or missing quote",
          'Write a quote inside quotes as "", or pass over a title with the option "skip"',
        );
      }
      open = error ? text.split(/(?<=\n|\r(?!\n))/).slice(line - first).join("") : "";
      if (open.length > LONGEST_QUOTE) throw unclosed();
    }
    if (open !== "") throw unclosed();
  };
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

/** Whether a row starts like a comment or a Markdown code fence. It may still be data: "#1". */
function isRemark({ cells }: Row): boolean {
  return cells[0][0] === "#" || cells[0].startsWith("//") || cells[0].startsWith("```");
}

/** Whether a remark is a comment, as opposed to a row of the table such as "#1,5" or "#,name". */
export function isComment(row: Row, width: number, delimiter: string): boolean {
  if (!isRemark(row)) return false;
  const { cells } = row, [first] = cells;
  if (first.startsWith("```")) return true;
  if (first === "#" || first === "//") return delimiter === " " || reach(row) === 1;
  if (/^(#|\/\/) /.test(first)) {
    return cells.length !== width || first.includes(":") || !cells.some(isNumber);
  }
  return cells.length !== width && !cells.some(isNumber);
}

/** The number of cells up to the last that is not empty. */
export function reach({ cells }: Row): number {
  return cells.findLastIndex((cell) => cell !== "") + 1;
}

/** The rows that show a table's shape: those that are no remarks, if there are any. */
export function withoutRemarks(rows: readonly Row[]): readonly Row[] {
  const plain = rows.filter((row) => !isRemark(row));
  return plain.length > 0 ? plain : rows;
}

/** The first rows, from which the layout is judged. */
export function sample(rows: Iterable<Row>): Row[] {
  const first: Row[] = [];
  let cells = 0, counted = 0;
  for (const row of rows) {
    first.push(row);
    if (isRemark(row) && first.length < 10_000) continue;
    cells += row.cells.length;
    if (++counted >= 200 || (counted >= 12 && cells > 50_000)) break;
  }
  return first;
}

/** The most common number of cells; of two as common, the larger. Lines of a title do not count. */
export function usualWidth(rows: readonly Row[]): number {
  const tally = new Map<number, number>();
  const below = rows.slice(rows.findLastIndex(({ cells }) => cells.length === 1) + 1);
  const hasTitle = below.length > 1 && below[0] === rows.find(({ cells }) => cells.length > 1);
  for (const { cells } of hasTitle ? below : rows) {
    tally.set(cells.length, (tally.get(cells.length) ?? 0) + 1);
  }
  return [...tally].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0]?.[0] ?? 0;
}
