// A matrix whose rows are points.
import type { Columns } from "./columns.ts";
import { DenseColumns } from "./dense.ts";
import { SelectedColumns } from "./selection.ts";

/** The listed rows, written out, each less `origin` if there is one. */
export function rowsOf(matrix: Columns, which: Int32Array, origin?: Float64Array): Float64Array[] {
  const { columns } = matrix;
  const flat = new Float64Array(which.length * columns);
  const read = readerOf(matrix);
  for (let j = 0; j < columns; j++) {
    const column = read(j);
    const shift = origin?.[j] ?? 0;
    for (let k = 0; k < which.length; k++) flat[k * columns + j] = column[which[k]] - shift;
  }
  return Array.from(which, (_, k) => flat.subarray(k * columns, (k + 1) * columns));
}

/** The matrix with these rows, of which there is at least one. */
export function fromRows(rows: readonly ArrayLike<number>[]): Columns {
  const matrix = new DenseColumns(rows.length, rows[0].length);
  for (let j = 0; j < matrix.columns; j++) {
    const column = matrix.column(j);
    for (let i = 0; i < column.length; i++) column[i] = rows[i][j];
    matrix.seal(j);
  }
  return matrix;
}

/** ‖row − `point`‖² for each row, summed from the differences, so that nothing cancels. */
export function squaredDistances(matrix: Columns, point: Float64Array): Float64Array {
  const squares = new Float64Array(matrix.rows);
  const read = readerOf(matrix);
  for (let j = 0; j < point.length; j++) {
    const column = read(j);
    const coordinate = point[j];
    for (let i = 0; i < squares.length; i++) {
      const difference = column[i] - coordinate;
      squares[i] += difference * difference;
    }
  }
  return squares;
}

/** Whether any two rows differ. */
export function varies(matrix: Columns): boolean {
  const read = readerOf(matrix);
  for (let j = 0; j < matrix.columns; j++) {
    if (read(j).some((entry, _, column) => entry !== column[0])) return true;
  }
  return false;
}

/** The columns in order of falling spread. */
export function widestColumns(matrix: Columns): number[] {
  const { deviations } = matrix.moments();
  return [...deviations.keys()].sort((j, l) => deviations[l] - deviations[j]);
}

/** Gives one column at a time, valid until the next, and copies none that is stored in full. */
export function readerOf(matrix: Columns): (j: number) => Float64Array {
  if (matrix instanceof DenseColumns) return (j) => matrix.column(j);
  if (matrix instanceof SelectedColumns) {
    const read = readerOf(matrix.whole);
    return (j) => read(matrix.chosen[j]);
  }
  const buffer = new Float64Array(matrix.rows);
  return (j) => matrix.read(j, buffer);
}
