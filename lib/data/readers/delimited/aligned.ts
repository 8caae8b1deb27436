// Files in which tabs separate some columns, and spaces the numbers between the tabs.
import { isNumber } from "../cells.ts";
import { type Row, usualWidth } from "../grid/grid.ts";
import { MissingValues } from "../missing_values.ts";

const USUAL = new MissingValues();
const SPACES = / +/;

/** Whether a cell is several numbers with spaces between them, as opposed to one: "1 234". */
export function holdsSeveralNumbers(cell: string): boolean {
  const parts = cell.split(SPACES);
  if (parts.length < 2 || isNumber(cell) || !parts.some(isNumber)) return false;
  return parts.every((part) => isNumber(part) || USUAL.amongNumbers(part));
}

/** How to split rows further, once they are split at tabs. */
export interface Alignment {
  /** The columns whose cells are split at spaces. */
  readonly columns: ReadonlySet<number>;
  /** The number of cells that this gives. */
  readonly width: number;
}

/**
 * Looks among `rows`, split at tabs, for columns whose every cell holds the same count of numbers.
 * A header must have a name for each of those, or else the cell is one value, such as a position.
 */
export function findAlignment(rows: readonly Row[]): Alignment | undefined {
  const tabbed = usualWidth(rows);
  const [first, ...below] = rows.filter(({ cells }) => cells.length === tabbed);
  const columns = new Set<number>();
  let width = tabbed;
  for (let j = 0; j < tabbed && below.length > 0; j++) {
    const { length } = first.cells[j].split(SPACES);
    const isAligned = ({ cells }: Row) =>
      holdsSeveralNumbers(cells[j]) && cells[j].split(SPACES).length === length;
    if (length === 1 || !below.every(isAligned)) continue;
    columns.add(j);
    width += length - 1;
  }
  return columns.size > 0 ? { columns, width } : undefined;
}

/** The rows, split as the alignment says. A line without tabs is a header if its words fit. */
export function* splitAligned(rows: Iterable<Row>, { columns, width }: Alignment): Generator<Row> {
  for (const { cells, line } of rows) {
    const hasTabs = cells.length > 1;
    const split = cells.flatMap((cell, j) =>
      columns.has(j) || !hasTabs ? cell.split(SPACES) : cell
    );
    yield { cells: hasTabs || split.length === width ? split : cells, line };
  }
}
