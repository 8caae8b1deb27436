// Delimited text and a workbook's sheet are both grids: rows of cells with no declared types, in
// which the table has to be found among titles, comments and totals.
import { isNumber, type Mark } from "../cells.ts";

/** One record that is not blank. Its cells are trimmed. */
export interface Row {
  readonly cells: readonly string[];
  /** The line on which it starts, from 1. */
  readonly line: number;
  /** The values of the cells that a workbook stores as numbers, and NaN for the others. */
  readonly numbers?: readonly number[];
}

/** The forms of a cell that differ as evidence for the decimal mark. Each is one bit. */
export const Shape = {
  /** Anything but a plain number. */
  other: 0,
  whole: 1,
  /** A whole number of three digits, such as 987. */
  hundreds: 2,
  /** A fraction whose mark could also separate thousands, such as 1.234. */
  ambiguous: 4,
  fraction: 8,
} as const;

/** Consecutive lines of ordinary data, parsed in bulk. Cell k is in line ⌊k / width⌋. */
export interface Block {
  /** The first of its lines. */
  readonly line: number;
  readonly lineCount: number;
  /** The number of lines that the file has if all are like these. */
  readonly expectedLines: number;
  /** The value of each cell whose shape is not `other`. */
  readonly numbers: Float64Array;
  readonly shapes: Uint8Array;
  cell(k: number): string;
}

/** What a line must be like to go into a block. */
export interface BlockPlan {
  /** The decimal mark of each column, or undefined for text. */
  readonly marks: readonly (Mark | undefined)[];
  /** Whether a row with this first cell may be something other than data. */
  isSpecial(label: string): boolean;
  /** Whether `isSpecial` has to be asked about numbers too. */
  readonly hasSpecialNumbers: boolean;
}

export interface Grid {
  /** Opens every message about it: `Cannot read "sales.csv"`. */
  readonly subject: string;
  /** What was assumed in getting this far. */
  readonly notes: readonly string[];
  /** What separates the cells. A space stands for any run of spaces and tabs. */
  readonly delimiter: string;
  /** The number of columns, if the file states it. */
  readonly width?: number;
  /** Reads the rows afresh. */
  rows(): Iterable<Row>;
  /** The same rows, with stretches of ordinary data as blocks. Each block replaces the last. */
  blocks?(plan: BlockPlan): Iterable<Row | Block>;
}

/** A larger sample judges the layout better, and delays every read. */
const SAMPLE = { rows: 200, cells: 50_000, leastRows: 12, rowsWithRemarks: 10_000 };

export function isBlock(item: Row | Block): item is Block {
  return "lineCount" in item;
}

/** Whether a first cell starts like a comment or a code fence. It may still be data: "#1". */
export function isRemark(cell: string): boolean {
  return cell[0] === "#" || cell.startsWith("//") || cell.startsWith("```");
}

/** Whether a remark is a comment, as opposed to a row of the table such as "#1,5" or "#,name". */
export function isComment(row: Row, width: number, delimiter: string): boolean {
  const { cells } = row;
  const [first] = cells;
  if (!isRemark(first)) return false;
  if (first.startsWith("```")) return true;
  if (first === "#" || first === "//") return delimiter === " " || usedWidth(row) === 1;
  if (/^(#|\/\/) /.test(first)) {
    return cells.length !== width || first.includes(":") || !cells.some(isNumber);
  }
  return cells.length !== width && !cells.some(isNumber);
}

/** The number of cells up to the last that is not empty. */
export function usedWidth({ cells }: Row): number {
  return cells.findLastIndex((cell) => cell !== "") + 1;
}

/** The rows that show a table's shape: those that are no remarks, if there are any. */
export function withoutRemarks(rows: readonly Row[]): readonly Row[] {
  const plain = rows.filter(({ cells }) => !isRemark(cells[0]));
  return plain.length > 0 ? plain : rows;
}

/** The first rows, from which the layout is judged. */
export function sample(rows: Iterable<Row>): Row[] {
  const first: Row[] = [];
  let cells = 0;
  let counted = 0;
  for (const row of rows) {
    first.push(row);
    if (isRemark(row.cells[0]) && first.length < SAMPLE.rowsWithRemarks) continue;
    cells += row.cells.length;
    counted++;
    if (counted >= SAMPLE.rows || (counted >= SAMPLE.leastRows && cells > SAMPLE.cells)) break;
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
