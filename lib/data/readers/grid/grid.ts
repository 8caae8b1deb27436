// Delimited text and a workbook's sheet are both grids: rows of cells with no declared types, in
// which the table has to be found among titles, comments and totals.
import { count, describe } from "../../../common/wording.ts";
import { type Cell, isNumber, isYear, type Mark } from "../cells.ts";
import { badLine, type Stoppable } from "../refusals.ts";

/** One record that is not blank. */
export interface Row {
  readonly cells: readonly Cell[];
  /** If it stands for several lines of plain data, all their cells, and one more after each line. */
  readonly block?: readonly Cell[];
  /** The line on which it starts, from 1. */
  readonly line: number;
  /** Whether an empty line stands above it. */
  readonly isSetOff: boolean;
  /** Whether a space follows its first delimiter, as in a sentence. */
  readonly isSpaced?: boolean;
}

/** A missing value in a block. */
export const GAP = -Infinity;

export type TextRow = Omit<Row, "cells"> & { readonly cells: string[] };

/** What the first rows have shown, which lets a grid parse the numbers of the rest in bulk. */
export interface Plan {
  /** The decimal mark, if it is beyond doubt. */
  readonly mark?: Mark;
  readonly width: number;
  readonly textColumns: readonly number[];
  /** Whether "NA" and "NaN" are missing in every column. */
  readonly hasUsualGaps: boolean;
  /** The last line that is above the data. */
  readonly lastAbove: number;
  /** Whether a row with this label may be something other than data. */
  isSpecial(label: string): boolean;
}

export interface Grid extends Stoppable {
  /** What was assumed about the file. Each step of the reading adds to it. */
  readonly notes: string[];
  /** What separates the cells, unless it is a sheet. A space stands for any run of white space. */
  readonly delimiter?: string;
  /** A guess at the number of rows, on the high side. */
  readonly capacity: number;
  /** Reads the rows afresh. */
  rows(plan?: Plan): Iterable<Row>;
}

/** A larger sample judges the layout better, and delays every read. */
const SAMPLE = { rows: 200, cells: 50_000, leastRows: 12, rowsWithRemarks: 10_000 };

/** The first rows, from which the layout is judged. */
export function sample(rows: Iterable<Row>): Row[] {
  const first: Row[] = [];
  let [counted, cells] = [0, 0];
  for (const row of rows) {
    first.push(row);
    if (isRemark(row) && first.length < SAMPLE.rowsWithRemarks) continue;
    cells += row.cells.length;
    if (++counted >= SAMPLE.rows || (counted >= SAMPLE.leastRows && cells > SAMPLE.cells)) break;
  }
  return first;
}

/** Whether a row starts like a comment or a code fence. It may still be data: "#1,5". */
export function isRemark({ cells }: Row): boolean {
  return typeof cells[0] === "string" && /^(#|\/\/|```)/.test(cells[0]);
}

/** The rows that show a table's shape: those that are no remarks, if there are any. */
export function withoutRemarks<R extends Row>(rows: R[]): R[] {
  return rows.every(isRemark) ? rows : rows.filter((row) => !isRemark(row));
}

/** Whether a row is a comment, as opposed to a row of the table such as "#1,5" or "#,name". */
export function isComment(row: Row, width: number, { delimiter }: Grid): boolean {
  if (!isRemark(row)) return false;
  const first = String(row.cells[0]);
  if (/^(#|\/\/|`.*)$/.test(first)) return delimiter === " " || usedWidth(row) === 1;
  const [isOdd, isWords] = [row.cells.length !== width, !row.cells.some(isNumber)];
  return /^(#|\/\/) /.test(first) ? isOdd || isWords || first.includes(":") : isOdd && isWords;
}

/** The number of cells up to the last that is not empty. */
export function usedWidth({ cells }: Row): number {
  return cells.findLastIndex((cell) => cell !== "") + 1;
}

/** Whether a row is text in its first cell and nothing else, as a title is. */
export function isLone(row: Row): boolean {
  return typeof row.cells[0] === "string" && usedWidth(row) === 1 && !isNumber(row.cells[0]);
}

/** Whether a row has a number. Years after its first cell may be the names of columns. */
export function hasData({ cells }: Row): boolean {
  if (isNumber(cells[0])) return true;
  const numbers = cells.filter(isNumber);
  return numbers.length === 1 || !numbers.every(isYear);
}

/** The most common number of cells; of two as common, the larger. Lines of a title do not count. */
export function usualWidth(rows: readonly Row[]): number {
  const below = rows.slice(Math.max(0, rows.findIndex(({ cells }) => cells.length > 1)));
  const hasTitle = below.length > 1 && below.every(({ cells }) => cells.length > 1);
  const tally = new Map<number, number>();
  for (const { cells: { length } } of hasTitle ? below : rows) {
    tally.set(length, (tally.get(length) ?? 0) + 1);
  }
  return [...tally].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0]?.[0] ?? 0;
}

/** The error for a row with too few or too many cells. */
export function misfit(grid: Grid, { cells, line }: Row, width: number): Error {
  const split = `split at ${grid.delimiter === " " ? "spaces" : describe(grid.delimiter)}`;
  const fault = `has ${count(cells.length, "cell")} where the table has ${width}, ${split}: ` +
    `${describe(cells.join(grid.delimiter))}. The option "delimiter" sets the split, and the ` +
    'options "skip" and "comment" pass over lines';
  if (cells.length > width) return badLine(grid, line, fault, "Or put a delimiter in quotes");
  const fix = "If its last cells are missing values, pass { fillShortRows: true }";
  return badLine(grid, line, fault, fix, { fillShortRows: true });
}
