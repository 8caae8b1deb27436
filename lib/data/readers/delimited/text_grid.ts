// Delimited text as a grid. The delimiter is the one that splits the first rows best.
import { isNumber, USUAL_MISSING } from "../cells.ts";
import type { Grid, Plan, Row } from "../grid/grid.ts";
import { sample, usualWidth, withoutRemarks } from "../grid/grid.ts";
import type { ReadTableOptions } from "../table_options.ts";
import type { TextFile } from "../text_file.ts";
import { rowsOf } from "./rows.ts";

/** The "delimiter" of a file with one column: ASCII's unit separator, which nobody types. */
const NO_DELIMITER = "\x1f";
/** The cells of each row that are looked at for numbers. More would only take longer. */
const CELLS_COMPARED = 50;
/** The share of a single column's cells that must be numbers. It allows for a few missing ones. */
const NUMERIC_SHARE = 0.9;
/** Room for rows that are shorter than the first ones. */
const SLACK = 1.25;

export async function textGrid(file: TextFile, options: ReadTableOptions): Promise<Grid> {
  const papa = (await import("npm:papaparse@5")).default;
  const [start = ""] = file.pieces();
  // Excel takes the delimiter from a first line such as "sep=;".
  const declared = /^"?sep=([^"\r\n])"?\1*[\r\n]/i.exec(start)?.[1];
  const skip = Math.max(options.skip ?? 0, declared ? 1 : 0);
  const split = (delimiter: string, plan?: Plan) =>
    rowsOf(file, papa, { ...options, skip, delimiter }, plan);
  const stated = options.delimiter ?? declared;
  const delimiter = stated ?? findDelimiter(split);
  const { rows, width } = attempt(split, delimiter);
  const length = rows.slice(1).reduce((sum, { cells }) => sum + cells.join().length + 1, 1);
  const capacity = Math.ceil(Math.min(SLACK * rows.length / length, 1 / width) * file.size) || 1;
  const grid = { subject: file.subject, pause: file.pause, notes: [], delimiter, capacity };

  // Tabs may separate some columns, and spaces the numbers between them.
  const respaced = rows.slice(1).map(respace);
  const isAligned = !stated && delimiter === "\t" && respaced.length > 0 &&
    respaced.every(({ cells }, i) => cells.length > rows[i + 1].cells.length) &&
    respace(rows[0]).cells.length === usualWidth(respaced);
  if (!isAligned) return { ...grid, rows: (plan) => split(delimiter, plan) };
  return {
    ...grid,
    notes: ['Numbers were split at spaces as well as at tabs (option "delimiter").'],
    *rows() {
      for (const row of split(delimiter)) yield respace(row);
    },
  };
}

/** Splits the cells that hold several numbers, as opposed to one: "1 234". A header is all split. */
function respace(row: Row): Row {
  const parts = row.cells.map((cell) => isNumber(cell) ? [cell] : String(cell).split(/ +/));
  const isHeader = !parts.flat().some(isNumber);
  const isValue = (part: string | number) =>
    isNumber(part) || USUAL_MISSING.amongNumbers(String(part));
  return {
    ...row,
    cells: parts.flatMap((some, j) => isHeader || some.every(isValue) ? some : row.cells[j]),
  };
}

/** Splits the first rows. Under a wrong delimiter, quotes may seem misplaced, which ends them. */
function attempt(split: (delimiter: string) => Iterable<Row>, delimiter: string) {
  const all = sample(function* () {
    try {
      yield* split(delimiter);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
    }
  }());
  const rows = withoutRemarks(all);
  const width = usualWidth(rows);
  const regular = width < 2 ? [] : rows.filter(({ cells }) => cells.length === width);
  const numbers = regular.flatMap(({ cells }) => cells.slice(0, CELLS_COMPARED).filter(isNumber));
  // The 1 puts a split that fails on a quote after a few rows behind one that gets further.
  const regularity = regular.length / (rows.length + 1);
  return { delimiter, rows, width, regularity, digits: numbers.join("").length };
}

/** Of two splits as regular, it takes the one with more numbers: `1,5;2,5` but `1,a;b,2`. */
function findDelimiter(split: (delimiter: string) => Iterable<Row>): string {
  const [best] = ["\t", ";", ",", "|"].map((delimiter) => attempt(split, delimiter))
    .sort((a, b) => b.regularity - a.regularity || b.digits - a.digits);
  const spaces = attempt(split, " ");
  const [name, ...values] = attempt(split, NO_DELIMITER).rows;
  const share = (rows: Row[]) => {
    const cells = rows.flatMap((row) => row.cells);
    return cells.filter(isNumber).length / cells.length;
  };
  // One name directly above cells such as "1,5" or "Jan 1 2000" heads a single column.
  const isNamed = (best.regularity ? best : spaces).rows[0]?.cells.length === 1 && name &&
    !isNumber(name.cells[0]) && values[0]?.line === name.line + 1;
  if (isNamed && share(values) >= NUMERIC_SHARE) return NO_DELIMITER;
  const numbers = share(spaces.rows.slice(-1));
  if (best.regularity === 0) {
    const first = share(spaces.rows.slice(1, 2));
    if (spaces.digits > 0 && !(isNamed && first > 0 && first < 1)) return " ";
    // If there are no rows even so, a quote is at fault, and the commonest delimiter reports it.
    return name ? NO_DELIMITER : ",";
  }
  // Spaces also occur inside cells, so they must do better than the other delimiters.
  const isBetter = spaces.regularity > best.regularity
    ? numbers >= 1 / 2
    : spaces.regularity === best.regularity && numbers === 1 && best.delimiter === ",";
  return isBetter && spaces.digits > best.digits ? " " : best.delimiter;
}
