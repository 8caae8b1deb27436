import Papa from "npm:papaparse@5";
import type { Label } from "../data/inputs.ts";
import { distinctNames } from "../data/readers/draft.ts";

export interface CsvColumn {
  readonly name: string;
  readonly values: ArrayLike<Label | null>;
}

/** More lines in a part mean fewer writes, and more text in memory. */
const LINES_IN_PART = 4096;

/**
 * Text that a spreadsheet would run as a formula, also with its wide signs, or after spaces. A signed
 * number is none, and must stay as it is for other programs.
 */
const FORMULA = /^(?![-+](\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$)(\s*[-+=@＋－＝＠]|[\t\r\n])/i;

/** A table as CSV, in parts. Numbers keep every digit, and a missing value is an empty cell. */
export function* csvText(columns: readonly CsvColumn[]): Generator<string> {
  // A spreadsheet may split at a semicolon or a tab too, and would pass over an empty line.
  const quotes = (cell: Label) => cell === "" ? columns.length === 1 : /[;\t]/.test(`${cell}`);
  const lines = (rows: Label[][]) =>
    `${Papa.unparse(rows, { escapeFormulae: FORMULA, quotes, newline: "\n" })}\n`;
  yield lines([distinctNames(columns.map(({ name }) => name)).map(written)]);
  const rows = columns[0].values.length;
  for (let start = 0; start < rows; start += LINES_IN_PART) {
    const row = (_: unknown, i: number) => columns.map(({ values }) => written(values[start + i]));
    yield lines(Array.from({ length: Math.min(LINES_IN_PART, rows - start) }, row));
  }
}

/** The same for a file. Without a byte-order mark, Excel would garble text beyond ASCII. */
export function* forSpreadsheets(columns: readonly CsvColumn[]): Generator<string> {
  const isBeyondAscii = (cell: unknown) => typeof cell === "string" && /[^\0-\x7f]/.test(cell);
  const needsMark = ({ name, values }: CsvColumn) =>
    isBeyondAscii(name) || Array.prototype.some.call(values, isBeyondAscii);
  if (columns.some(needsMark)) yield "\ufeff";
  yield* csvText(columns);
}

/** Control characters other than tabs and line ends could steer a terminal. */
function written(cell: Label | null): Label {
  if (typeof cell === "string") return cell.replace(/(?![\t\r\n])\p{Cc}/gu, "\ufffd");
  return cell === null || Number.isNaN(cell) ? "" : cell;
}
