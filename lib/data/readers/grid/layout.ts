import { isList } from "../../../common/options.ts";
import { withRemedy } from "../../../common/remedy.ts";
import { count, describe } from "../../../common/wording.ts";
import { isNumber } from "../cells.ts";
import { MissingValues } from "../missing_values.ts";
import { badLine } from "../refusals.ts";
import type { ReadTableOptions } from "../table_options.ts";
import {
  type Grid,
  isComment,
  type Row,
  sample,
  usedWidth,
  usualWidth,
  withoutRemarks,
} from "./grid.ts";
import { Profile } from "./header.ts";
import { commentedNames, findTop, isSizeLine, isUnits, lacksCorner } from "./preamble.ts";
import { withoutSecondTable } from "./second_table.ts";

/** Where in a grid the table lies. */
export interface Layout {
  readonly width: number;
  /** One cell for each column, if the file names them. */
  readonly header?: readonly string[];
  /** The rows from this line on are data. */
  readonly firstLine: number;
  readonly fillsShortRows: boolean;
}

const MOST_COLUMNS = 1_000_000;

/** The error for a row with too few or too many cells. */
export function misfit(grid: Grid, row: Row, width: number): RangeError {
  const split = grid.delimiter === " " ? "spaces" : describe(grid.delimiter);
  const fix = row.cells.length < width
    ? "If its last cells are missing values, pass { fillShortRows: true }"
    : "Put a cell that holds the delimiter in quotes";
  const error = badLine(
    grid,
    row.line,
    `has ${count(row.cells.length, "cell")} where the table has ${width}, split at ${split}: ` +
      describe(row.cells.join(grid.delimiter)),
    `${fix}. The option "delimiter" sets the split, and the option "skip" passes over lines at ` +
      "the top",
  );
  return withRemedy(error, { settings: row.cells.length < width ? [{ fillShortRows: true }] : [] });
}

/** Finds the header and the first row of data, below any titles and comments. */
export function findLayout(grid: Grid, options: ReadTableOptions, notes: string[]): Layout {
  const fillsShortRows = options.fillShortRows ?? false;
  const all = withoutSecondTable(sample(grid.rows()));
  if (all.length === 0) throw new RangeError(`${grid.subject}: it has no rows`);
  const width = grid.width ?? widthOf(grid, withoutRemarks(all), fillsShortRows);
  const fits = (row: Row) =>
    usedWidth(row) <= width && (row.cells.length >= width || fillsShortRows);
  const layout = (firstLine: number, header?: readonly string[]) => {
    return { width, header, firstLine, fillsShortRows };
  };
  const rows = all.filter((row) => !isComment(row, width, grid.delimiter));
  if (rows.length === 0) throw new RangeError(`${grid.subject}: it has only comments`);
  if (!options.header && isSizeLine(rows[0], width, grid)) {
    notes.push(`Line ${rows[0].line} gives the table's size, and was left out.`);
    return layout(rows[0].line + 1);
  }

  // Codes that are given by column cannot be placed before the names are known.
  const codes = isList(options.missingValues) ? options.missingValues as string[] : undefined;
  const profile = new Profile(rows.filter(fits), width, new MissingValues(codes));
  const mayHaveHeader = options.header !== false;
  // The row above the first full one may be a header without a name for the row labels.
  const above = rows.findIndex(({ cells }) => cells.length >= width) - 1;
  if (
    mayHaveHeader && above >= 0 && lacksCorner(rows.slice(above), width, grid.delimiter, profile)
  ) {
    rows[above] = { cells: ["", ...rows[above].cells], line: rows[above].line };
  }
  const top = options.skip === undefined ? findTop(rows, fits, profile) : 0;
  const first = rows[top];
  if (!fits(first)) throw misfit(grid, first, width);
  const commented = mayHaveHeader && top === 0 ? commentedNames(all, first, width) : undefined;
  if (commented && profile.words(first) === 0 && profile.numbers(first).length > 0) {
    return layout(first.line, commented);
  }

  const hasHeader = options.header ?? profile.isHeader(first);
  if (typeof hasHeader === "string") {
    const fix = "Pass { header: true } or { header: false }";
    const error = badLine(grid, first.line, `could be names or data, as ${hasHeader}`, fix);
    throw withRemedy(error, { settings: [{ header: true }, { header: false }] });
  }
  const doubtful = rows.slice(0, top).find((row) => !isTitle(row, first, hasHeader, profile));
  if (doubtful && !fits(doubtful)) throw misfit(grid, doubtful, width);
  if (doubtful) {
    const fix = `Pass { skip: ${first.line - 1} } for a title, or ` +
      `{ skip: ${doubtful.line - 1} } to keep it`;
    const error = badLine(grid, doubtful.line, "could be a title or part of the table", fix);
    throw withRemedy(error, { settings: [{ skip: first.line - 1 }, { skip: doubtful.line - 1 }] });
  }
  if (top > 0) notes.push(`The table starts on line ${first.line}, below a title (option "skip").`);
  if (!hasHeader) {
    if (mayHaveHeader) {
      notes.push('The file has no header, so its columns are numbered (option "header").');
    }
    return layout(first.line);
  }

  const header = Array.from({ length: width }, (_, j) => first.cells[j] ?? "");
  const next = rows[top + 1];
  if (!next || !isUnits(next, profile)) return layout(first.line + 1, header);
  notes.push(`Line ${next.line} gives units, and was left out.`);
  return layout(next.line + 1, header);
}

/** The number of columns, without the empty cells that pad the ends of the lines. */
function widthOf(grid: Grid, rows: readonly Row[], fillsShortRows: boolean): number {
  const usual = usualWidth(rows);
  const regular = fillsShortRows ? rows : rows.filter(({ cells }) => cells.length === usual);
  const width = Math.max(...regular.map(usedWidth));
  if (width <= MOST_COLUMNS) return width;
  const fault = `has ${count(width, "cell")}, and a table may have ${
    count(MOST_COLUMNS, "column")
  }`;
  throw badLine(grid, regular[0].line, fault, "Save the numbers as .npy, and use readMatrix");
}

/**
 * Whether a row above the table's `first` can safely be left out. A row of numbers cannot. Nor can
 * one directly above a table that has no header, or no numbers by which to tell its header.
 */
function isTitle(row: Row, first: Row, hasHeader: boolean, profile: Profile): boolean {
  if (row.cells.every((cell) => !cell || isNumber(cell))) return false;
  if (row.line < first.line - 1 || row.cells.length === 1) return true;
  return hasHeader && (profile.numeric.length > 0 || usedWidth(row) === 1);
}
