import { isNumber } from "./cells.ts";
import { type Row, type RowReader, sample, usualWidth, withoutRemarks } from "./rows.ts";

/** The "delimiter" of a file with one column: ASCII's unit separator, which nobody types. */
const NO_DELIMITER = "\x1f";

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
export function findDelimiter(read: RowReader): string {
  const [best] = ["\t", ";", ",", "|"].map((delimiter) => attempt(read, delimiter))
    .sort((a, b) => b.regularity - a.regularity || b.digits - a.digits);
  const [spaces, whole] = [attempt(read, " "), attempt(read, NO_DELIMITER)];

  // A name above 1,5 and 2,5 is one column with decimal commas.
  const [name, ...values] = whole.rows;
  const isOneCell = ({ rows }: Trial) => rows[0]?.cells.length === 1;
  const isNamed = name && !isNumber(name.cells[0]) && isOneCell(best.regularity ? best : spaces);
  if (isNamed && values[0]?.line === name.line + 1 && mostlyNumbers(values, 0.9)) {
    return NO_DELIMITER;
  }

  // Spaces also occur inside cells, so they must do better than the rest.
  const isAligned = best.regularity === 0
    ? spaces.regularity > 0 && spaces.digits > 0 && !isPhrases(spaces.rows)
    : spaces.regularity >= best.regularity && spaces.digits > best.digits &&
      (best.delimiter === "," || spaces.regularity > best.regularity) &&
      mostlyNumbers(spaces.rows.slice(-1), spaces.regularity > best.regularity ? 0.5 : 1);
  if (isAligned) return " ";
  if (best.regularity > 0) return best.delimiter;
  // If even this failed, a quote is at fault, and the commonest delimiter will report it.
  return whole.rows.length > 0 ? NO_DELIMITER : ",";
}

function attempt(read: RowReader, delimiter: string): Trial {
  const rows = withoutRemarks(sample(untilFault(read(delimiter))));
  const width = usualWidth(rows);
  const regular = rows.filter(({ cells }) => cells.length === width);
  const numbers = regular.flatMap(({ cells }) => cells.slice(0, 50).filter(isNumber));
  const regularity = width > 1 ? regular.length / (rows.length + 1) : 0;
  return { delimiter, rows, regularity, digits: numbers.join("").length };
}

/** Under a wrong delimiter, quotes seem misplaced. Under the right one, the full pass says so. */
function* untilFault(rows: Iterable<Row>): Generator<Row> {
  try {
    yield* rows;
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
  }
}

function mostlyNumbers(rows: readonly Row[], share: number): boolean {
  const cells = rows.flatMap((row) => row.cells);
  return cells.filter(isNumber).length >= share * cells.length;
}

/** Whether one name stands directly above cells such as "Jan 1 2000". */
function isPhrases([first, second]: readonly Row[]): boolean {
  if (first.cells.length > 1 || second.line > first.line + 1) return false;
  return second.cells.some(isNumber) && !second.cells.every(isNumber);
}
