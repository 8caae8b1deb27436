// Where one table ends because another begins below it.
import { isNumber } from "../cells.ts";
import { MissingValues } from "../missing_values.ts";
import { type Block, isBlock, type Row, usedWidth } from "./grid.ts";
import { isYear } from "./header.ts";

/** The most lines of titles, names and units that are expected above a second table's data. */
const MOST_LINES_ABOVE = 12;
/** A header over fewer rows than this may be a file's details, and not its first table. */
const LEAST_ROWS = 3;

const USUAL = new MissingValues();

/** The first table, as far as the search for a second needs it. */
export interface FirstTable {
  readonly header?: readonly string[];
  /** Whether a row with one cell would be taken as data, and not be refused. */
  accepts(row: Row): boolean;
}

/**
 * The rows of a table's body, up to a second table. Returns the line on which that starts.
 *
 * Rows without data are held back after an empty line or a lone title. The next row of data then
 * shows whether they head a new table.
 */
export function* upToSecondTable<Item extends Row | Block>(
  items: Iterable<Item>,
  table: FirstTable,
): Generator<Item, number | undefined> {
  const held: (Item & Row)[] = [];
  /** The last row that was passed on, and whether an empty line stood above it. */
  let previous: Row | undefined;
  let wasSetOff = false;
  for (const item of items) {
    if (isBlock(item)) {
      yield* held.splice(0);
      yield item;
      previous = undefined;
      continue;
    }
    const row = item as Item & Row;
    const hasGap: boolean = previous !== undefined && row.line > previous.line + 1;
    // In a file with an empty line after every row, one means nothing.
    const mayStartTable = held.length > 0 || isTitle(row) || (hasGap && !wasSetOff);
    if (mayStartTable && held.some(isTitle) && repeats(row, table.header)) return row.line;
    if (mayStartTable && held.length < MOST_LINES_ABOVE && !hasData(row)) {
      held.push(row);
      continue;
    }
    if (held.length > 0) {
      const start = startOfTable(previous, held, row, table);
      if (start !== undefined) return start;
      yield* held.splice(0);
    }
    yield item;
    previous = row;
    wasSetOff = hasGap;
  }
  yield* held;
}

/** The first rows of a file, without a second table that would distort the layout of the first. */
export function withoutSecondTable(rows: readonly Row[]): readonly Row[] {
  const top = rows.findIndex((row, k) => {
    const below = rows.slice(k + 1, k + 1 + LEAST_ROWS);
    // Pairs such as "Year,2024" are more likely details of the export.
    const isData = (other: Row) => usedWidth(other) > 2 || isNumber(other.cells[0]);
    return below.length === LEAST_ROWS &&
      below.every((other) => isData(other) && namesOver(row, other) > 0);
  });
  if (top < 0) return rows;
  const table = { header: rows[top].cells, accepts: () => false };
  return [...rows.slice(0, top + 1), ...upToSecondTable(rows.slice(top + 1), table)];
}

/** Whether a row is the header over again. */
export function repeats({ cells }: Row, header: readonly string[] | undefined): boolean {
  return header !== undefined && header.length > 1 && header.every((name, j) => name === cells[j]);
}

/** The first line of a second table, if the `held` rows between two rows of data head one. */
function startOfTable(
  above: Row | undefined,
  held: readonly Row[],
  below: Row,
  table: FirstTable,
): number | undefined {
  if (above && !hasData(above)) return undefined;
  const title = held.find(isTitle);
  const names = held.map((row) => namesOver(row, below));
  const most = Math.max(...names);
  const header = held[names.lastIndexOf(most)];
  // Without a title, the same names continue the table, and one word may be a stray cell.
  const isNew = !repeats(held[0], table.header);
  const fewest = title || usedWidth(header) !== usedWidth(above ?? header) ? 1 : 2;
  if (isNew && most >= fewest) return header.line;
  // A title in a column of numbers or dates cannot be a row of the table.
  const isCounted = (row?: Row) => /^[-+]?\.?\d/.test(row?.cells[0] ?? "");
  const isSetOff = above !== undefined && held[0].line > above.line + 1;
  const standsOut = title && isSetOff && isCounted(above) && isCounted(below) && !isCounted(title);
  return standsOut && usedWidth(below) > 1 && table.accepts(title) ? below.line : undefined;
}

/** How many of the numbers `below` have a name in `row`, or 0 unless at least half of them do. */
function namesOver(row: Row, below: Row): number {
  if (usedWidth(row) < 2 || hasData(row)) return 0;
  const cells = below.cells.flatMap((cell, j) => isNumber(cell) ? [row.cells[j] ?? ""] : []);
  const names = cells.filter((cell) => !USUAL.amongNumbers(cell));
  if (names.some(isYear) && below.cells.slice(1).some(isYear)) return 0;
  return 2 * new Set(names).size >= cells.length ? new Set(names).size : 0;
}

/** Whether a row has a number. Years after its first cell may be the names of columns. */
function hasData({ cells }: Row): boolean {
  const numbers = cells.filter(isNumber);
  return numbers.length > 0 && (isNumber(cells[0]) || numbers.length < 2 || !numbers.every(isYear));
}

function isTitle(row: Row): boolean {
  return usedWidth(row) === 1 && !isNumber(row.cells[0]) && !USUAL.amongNumbers(row.cells[0]);
}
