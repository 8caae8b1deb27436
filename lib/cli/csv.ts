import type { Label } from "../data/inputs.ts";
import { distinctNames } from "../data/readers/draft.ts";

export interface CsvColumn {
  readonly name: string;
  readonly values: ArrayLike<Label | null>;
}

/** More lines in a part mean fewer writes, and more text in memory. */
const LINES_IN_PART = 4096;

/** Text that a spreadsheet would run as a formula, also with its wide signs, or after spaces. */
const FORMULA = /^\s*[-+=@＋－＝＠]|^[\t\r\n]/;
/** A signed number is no formula, and must stay as it is for other programs. */
const SIGNED_NUMBER = /^[-+](\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

/** A table as CSV, in parts. Numbers keep every digit, and a missing value is an empty cell. */
export function* csvText(columns: readonly CsvColumn[]): Generator<string> {
  // An empty line would be passed over, and the rows would no longer line up.
  const line = (cells: readonly (Label | null)[]) => `${cells.map(cellText).join(",") || '""'}\n`;
  yield line(distinctNames(columns.map(({ name }) => name)));
  const rows = columns[0].values.length;
  for (let start = 0; start < rows; start += LINES_IN_PART) {
    let part = "";
    for (let i = start; i < Math.min(rows, start + LINES_IN_PART); i++) {
      part += line(columns.map(({ values }) => values[i]));
    }
    yield part;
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

function cellText(cell: Label | null): string {
  if (cell === null || Number.isNaN(cell)) return "";
  if (typeof cell !== "string") return String(cell);
  // Control characters other than tabs and line ends could steer a terminal.
  const text = cell.replace(/(?![\t\r\n])\p{Cc}/gu, "\ufffd");
  const inert = FORMULA.test(text) && !SIGNED_NUMBER.test(text) ? `'${text}` : text;
  return /[",;\t\r\n]|^\s|\s$/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}
