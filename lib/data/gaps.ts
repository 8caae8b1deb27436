// Where the missing values are, and which cells are not numbers at all.
import { toNumberIn } from "./amounts.ts";
import { cellFault, type Fault, isMissing, oddestRow } from "./cells.ts";
import type { Column } from "./column.ts";
import type { Frame } from "./frame.ts";

/** The rows in which a column has a missing value. */
export function gapsOf(column: Column): number[] {
  const gaps: number[] = [];
  if (column.unreadable) return gaps;
  if (column.factor) {
    const { values, codes } = column.factor();
    const isGap = values.map(isMissing);
    for (let row = 0; row < codes.length; row++) if (isGap[codes[row]]) gaps.push(row);
    return gaps;
  }
  const cells = column.cells();
  for (let row = 0; row < cells.length; row++) if (isMissing(cells[row])) gaps.push(row);
  return gaps;
}

/** `gapsOf` for each of the frame's columns at `places`. Data in rows is read row by row. */
export function gapsAt(frame: Frame, places: readonly number[]): number[][] {
  if (!frame.byRow) return places.map((place) => gapsOf(frame.column(place)));
  const gaps = places.map((): number[] => []);
  frame.byRow.forEach((cells, row) => {
    for (let k = 0; k < places.length; k++) if (isMissing(cells[places[k]])) gaps[k].push(row);
  });
  return gaps;
}

/**
 * Looks again at the cells whose `entries`, one for each of the `kept` rows, are not finite. Text
 * in the column's `unit` is written into `entries`. Returns the positions of the missing values,
 * and a fault if any other cell is left.
 */
export function reread(
  cells: ArrayLike<unknown>,
  entries: Float64Array,
  unit: string | undefined,
  kept?: Int32Array,
): { gaps: number[]; fault?: Fault } {
  const gaps: number[] = [];
  const badRows: number[] = [];
  for (let i = 0; i < entries.length; i++) {
    if (Number.isFinite(entries[i])) continue;
    const row = kept ? kept[i] : i;
    entries[i] = toNumberIn(unit, cells[row]);
    if (isMissing(cells[row])) gaps.push(i);
    else if (!Number.isFinite(entries[i])) badRows.push(row);
  }
  if (badRows.length === 0) return { gaps };
  const row = oddestRow(cells, badRows);
  return { gaps, fault: cellFault(cells[row], row) };
}
