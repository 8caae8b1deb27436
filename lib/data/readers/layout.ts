import { count, describe } from "../../common/wording.ts";
import { isNumber, MissingValues } from "./cells.ts";
import { Profile } from "./header.ts";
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
const UNIT = /^(|-|\(.+\)|\[.+\]|[%$€£¥]|°[CF]|[kmcµ]?[gms](\/[hsl])?|min|h|ml|k?(Hz|Wh?|Pa))$/;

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
  let width = Math.max(...regular.map(reach));
  // A header may name last columns that are empty throughout.
  if (plain[0].cells.length === usual) width = Math.max(width, reach(plain[0]));
  if (width > MOST_COLUMNS) {
    const fault = `has ${count(width, "cell")}, and a table may have ${
      count(MOST_COLUMNS, "column")
    }`;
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

  // R writes no name above its row labels.
  const [upper, ...lower] = rows;
  const lacksCorner = !fits(upper) && upper.cells.length === width - 1 &&
    options.header !== false && !upper.cells.some(isNumber) && lower[0]?.line === upper.line + 1 &&
    profile.words(lower[0]) === 0 && hasLabels(lower, delimiter);
  if (lacksCorner) rows[0] = { cells: ["", ...upper.cells], line: upper.line };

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
  const doubtful = titles.find((row) => row.cells.every((cell) => !cell || isNumber(cell))) ??
    titles.find((row) =>
      row.cells.length > 1 && row.line === first.line - 1 &&
      (!verdict || (profile.numeric.length === 0 && reach(row) > 1))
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
  const isUnits = next?.cells.every((cell) => UNIT.test(cell)) &&
    profile.numeric.some((j) => next.cells[j]);
  if (isUnits) {
    file.notes.push(`Line ${next.line} gives units, and was left out.`);
    return { width, header, firstLine: next.line + 1 };
  }
  return { width, header, firstLine: first.line + 1 };
}

/**
 * The place of the table's first row. Among the rows above the first plain row of data, that is
 * the one with the most names. Of two with as many, an empty line below marks the title.
 */
function findTop(rows: readonly Row[], fits: (row: Row) => boolean, profile: Profile): number {
  const filled = ({ cells }: Row) => cells.filter((cell) => cell !== "").length;
  const typical = rows.map(filled).sort((a, b) => a - b)[rows.length >> 1];
  const isTitle = (row: Row) =>
    !fits(row) || (reach(row) === 1 && typical > 1 && !isNumber(row.cells[0]));
  const names = (row: Row) =>
    row.cells.filter((cell, j) => cell === "" ? j === 0 : !isNumber(cell)).length;
  let top = -1;
  for (const [k, row] of rows.entries()) {
    if (isTitle(row)) continue;
    const [words, numbers] = [profile.words(row), profile.numbers(row).length];
    const isSetOff = k > 0 && row.line > rows[k - 1].line + 1 && numbers === 0;
    if (top < 0 || (words > numbers && names(row) + (isSetOff ? 1 : 0) > names(rows[top]))) top = k;
    if ((words === 0 || numbers > 0) && filled(row) >= typical) break;
  }
  return Math.max(0, top);
}

/** Whether the first cells are labels: 1, 2, 3, …, or distinct words that no space cut short. */
function hasLabels(rows: readonly Row[], delimiter: string): boolean {
  const labels = rows.map(({ cells }) => cells[0]);
  if (new Set(labels).size < labels.length) return false;
  if (delimiter === ",") return false;
  const isCut = rows.every(({ cells }) => !isNumber(cells[0]) && !isNumber(cells[1] ?? ""));
  return delimiter !== " " || !isCut;
}

/** NumPy writes the names as a comment, just above the data. */
function commentedNames(all: readonly Row[], first: Row, width: number): string[] | undefined {
  const cells = all.find(({ line }) => line === first.line - 1)?.cells;
  if (!cells?.[0].startsWith("#")) return undefined;
  const opening = cells[0].replace(/^#\s*(?!\s|of )/, "");
  const names = opening === "" ? cells.slice(1) : [opening, ...cells.slice(1)];
  const areNames = names.every((name) => !isNumber(name) && !name.includes(":"));
  return width > 1 && names.length === width && areNames ? names : undefined;
}

/** Whether a row is "n d" above exactly n rows of d cells, as point sets are often published. */
function isSizeLine({ cells, line }: Row, width: number, read: RowReader): boolean {
  let [rows, columns] = cells.map(Number);
  // With two columns and few rows, data could match by chance.
  if (cells.length !== 2 || columns !== width || (width === 2 && rows < 100)) return false;
  for (const row of read(" ")) if (row.line > line && !isComment(row, width, " ")) rows--;
  return rows === 0;
}
