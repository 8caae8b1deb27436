import { count, describe } from "../../common/wording.ts";
import { isNumber, MissingValues } from "./cells.ts";
import { Profile } from "./header.ts";
import { commentedNames, findTop, isSizeLine, isUnits, lacksCorner } from "./preamble.ts";
import {
  isComment,
  reach,
  type Row,
  type RowReader,
  sample,
  usualWidth,
  withoutRemarks,
} from "./rows.ts";
import type { ReadTableOptions } from "./table_options.ts";
import type { TextFile } from "./text_file.ts";

/** Where in a file the table lies. */
export interface Layout {
  readonly width: number;
  /** One cell for each column, if the file names them. */
  readonly header?: readonly string[];
  /** The rows from this line on are data. */
  readonly firstLine: number;
}

const MOST_COLUMNS = 1_000_000;

/** The error for a row with too few or too many cells. */
export function misfit(file: TextFile, row: Row, width: number, delimiter: string): RangeError {
  const split = delimiter === " " ? "spaces" : describe(delimiter);
  const fix = row.cells.length < width
    ? "If its last cells are missing values, pass { fillShortRows: true }"
    : "Put a cell that holds the delimiter in quotes";
  return file.refusal(
    row.line,
    `has ${count(row.cells.length, "cell")} where the table has ${width}, split at ${split}: ` +
      describe(row.cells.join(delimiter)),
    `${fix}. The option "delimiter" sets the split, and "skip" passes over lines at the top`,
  );
}

/** Finds the header and the first row of data, below any titles and comments. */
export function findLayout(
  file: TextFile,
  read: RowReader,
  delimiter: string,
  options: ReadTableOptions,
): Layout {
  const all = sample(read(delimiter));
  if (all.length === 0) throw new RangeError(`${file.subject}: it has no rows`);
  const plain = withoutRemarks(all);
  const usual = usualWidth(plain);
  const regular = options.fillShortRows ? plain : plain.filter((row) => row.cells.length === usual);
  const width = Math.max(...regular.map(reach));
  if (width > MOST_COLUMNS) {
    const limit = count(MOST_COLUMNS, "column");
    const fault = `has ${count(width, "cell")}, and a table may have ${limit}`;
    throw file.refusal(regular[0].line, fault, "Save the numbers as .npy, and use readMatrix");
  }
  const fits = (row: Row) =>
    reach(row) <= width && (row.cells.length >= width || options.fillShortRows === true);
  const rows = all.filter((row) => !isComment(row, width, delimiter));
  const profile = new Profile(rows.filter(fits), width, new MissingValues(options.missingValues));
  if (rows.length === 0) throw new RangeError(`${file.subject}: it has only comments`);
  if (delimiter === " " && isSizeLine(rows[0], width, read) && !options.header) {
    file.notes.push(`Line ${rows[0].line} gives the table's size, and was left out.`);
    return { width, firstLine: rows[0].line + 1 };
  }

  if (options.header !== false && !fits(rows[0]) && lacksCorner(rows, width, delimiter, profile)) {
    rows[0] = { cells: ["", ...rows[0].cells], line: rows[0].line };
  }

  const top = options.skip === undefined ? findTop(rows, fits, profile) : 0;
  const first = rows[top], titles = rows.slice(0, top);
  if (!fits(first)) throw misfit(file, first, width, delimiter);
  const commented = options.header === false ? undefined : commentedNames(all, first, width);
  if (commented && top === 0 && profile.words(first) === 0 && profile.numbers(first).length > 0) {
    return { width, header: commented, firstLine: first.line };
  }
  const verdict = options.header ?? profile.isHeader(first);
  if (typeof verdict === "string") {
    throw file.refusal(
      first.line,
      `could be names or data, as ${verdict}`,
      "Pass { header: true } or { header: false }",
    );
  }
  // Numbers are no title; and a row just above nameless data may be their header, or one of them.
  const isAdjacent = (row: Row) => row.line === first.line - 1 && row.cells.length > 1;
  const doubtful = titles.find((row) =>
    row.cells.every((cell) => !cell || isNumber(cell)) ||
    (isAdjacent(row) && (!verdict || (profile.numeric.length === 0 && reach(row) > 1)))
  );
  if (doubtful && !fits(doubtful)) throw misfit(file, doubtful, width, delimiter);
  if (doubtful) {
    const fixes = `Pass { skip: ${first.line - 1} } for a title, or { skip: 0 } to keep it`;
    throw file.refusal(doubtful.line, "could be a title or part of the table", fixes);
  }
  if (top > 0) {
    file.notes.push(`The table starts on line ${first.line}, below a title (option "skip").`);
  }
  if (!verdict) {
    if (options.header === undefined) {
      file.notes.push('The file has no header, so its columns are numbered (option "header").');
    }
    return { width, firstLine: first.line };
  }
  const header = Array.from({ length: width }, (_, j) => first.cells[j] ?? "");
  const next = rows[top + 1];
  if (next && isUnits(next, profile)) {
    file.notes.push(`Line ${next.line} gives units, and was left out.`);
    return { width, header, firstLine: next.line + 1 };
  }
  return { width, header, firstLine: first.line + 1 };
}
