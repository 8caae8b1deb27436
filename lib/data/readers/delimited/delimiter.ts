import { isNumber } from "../cells.ts";
import { type Row, sample, usualWidth, withoutRemarks } from "../grid/grid.ts";
import { holdsSeveralNumbers } from "./aligned.ts";
import type { RowParser } from "./rows.ts";

/** The "delimiter" of a file with one column: ASCII's unit separator, which nobody types. */
const NO_DELIMITER = "\x1f";
/** The cells of each row that are looked at for numbers. More would only take longer. */
const CELLS_COMPARED = 50;
/** The share of a single column's cells that must be numbers. It allows for a few missing ones. */
const NUMERIC_SHARE = 0.9;

/** A way to split the first rows, and how well it does. */
interface Trial {
  readonly delimiter: string;
  readonly rows: readonly Row[];
  /** The share of rows with the usual number of cells, or 0 if that number is 1. */
  readonly regularity: number;
  /** The number of characters in cells that are numbers. */
  readonly digits: number;
}

/**
 * The delimiter that splits the first rows most regularly. Of two as regular, it is the one that
 * leaves more numbers whole, which tells `1,5;2,5` from `1,a;b,2`.
 */
export function findDelimiter(parser: RowParser): string {
  const [best] = ["\t", ";", ",", "|"].map((delimiter) => attempt(parser, delimiter))
    .sort((a, b) => b.regularity - a.regularity || b.digits - a.digits);
  const spaces = attempt(parser, " ");
  const whole = attempt(parser, NO_DELIMITER);

  // A name above 1,5 and 2,5 is one column with decimal commas.
  const [name, ...values] = whole.rows;
  const isOneCell = ({ rows }: Trial) => rows[0]?.cells.length === 1;
  const isNamed = name && !isNumber(name.cells[0]) && isOneCell(best.regularity ? best : spaces);
  if (isNamed && values[0]?.line === name.line + 1 && shareOfNumbers(values) >= NUMERIC_SHARE) {
    return NO_DELIMITER;
  }

  if (isAligned(spaces, best)) return " ";
  if (best.regularity > 0) return best.delimiter;
  // If even this failed, a quote is at fault, and the commonest delimiter will report it.
  return whole.rows.length > 0 ? NO_DELIMITER : ",";
}

/** The first rows under a delimiter, without remarks. */
export function firstRows(parser: RowParser, delimiter: string): readonly Row[] {
  return withoutRemarks(sample(untilFault(parser.rows(delimiter))));
}

function attempt(parser: RowParser, delimiter: string): Trial {
  const rows = firstRows(parser, delimiter);
  const width = usualWidth(rows);
  const regular = rows.filter(({ cells }) => cells.length === width);
  if (width < 2) return { delimiter, rows, regularity: 0, digits: 0 };
  const numbers = regular.flatMap(({ cells }) => cells.slice(0, CELLS_COMPARED).filter(isNumber));
  // The 1 puts a split that fails on a quote after a few rows behind one that gets further.
  const regularity = regular.length / (rows.length + 1);
  return { delimiter, rows, regularity, digits: numbers.join("").length };
}

/** Spaces also occur inside cells, so they must do better than the `best` other delimiter. */
function isAligned(spaces: Trial, best: Trial): boolean {
  if (best.regularity === 0) return spaces.digits > 0 && !isPhrases(spaces.rows);
  if (spaces.regularity < best.regularity || spaces.digits <= best.digits) return false;
  const numbers = shareOfNumbers(spaces.rows.slice(-1));
  if (spaces.regularity > best.regularity) return numbers >= 1 / 2;
  if (best.delimiter === ",") return numbers === 1;
  // Where tabs stand in for some of the spaces, they may do so in other places on each line.
  const hasSeveral = ({ cells }: Row) => cells.some(holdsSeveralNumbers);
  return best.delimiter === "\t" && numbers === 1 && best.rows.slice(1).every(hasSeveral);
}

/** Under a wrong delimiter, quotes seem misplaced. Under the right one, the full pass says so. */
function* untilFault(rows: Iterable<Row>): Generator<Row> {
  try {
    yield* rows;
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
  }
}

function shareOfNumbers(rows: readonly Row[]): number {
  const cells = rows.flatMap((row) => row.cells);
  return cells.filter(isNumber).length / cells.length;
}

/** Whether one name stands directly above cells such as "Jan 1 2000". */
function isPhrases([first, second]: readonly Row[]): boolean {
  if (first.cells.length > 1 || second.line > first.line + 1) return false;
  return second.cells.some(isNumber) && !second.cells.every(isNumber);
}
