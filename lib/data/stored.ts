import { count, describe } from "../common/wording.ts";
import type { Columns } from "../matrix/columns.ts";
import { SelectedColumns } from "../matrix/selection.ts";
import type { Encoding } from "./encoding.ts";

/** What a `Matrix` or a `SparseMatrix` holds. */
export interface Stored {
  readonly matrix: Columns;
  readonly encoding: Encoding;
}

/** The contents of each `Matrix` and `SparseMatrix`, kept here to be out of the user's reach. */
export const stores: WeakMap<object, Stored> = new WeakMap();

/** A view of the matrix columns that encode the features at `places`, or of all without them. */
export function viewOf({ matrix, encoding }: Stored, places?: readonly number[]): Columns {
  if (!places) return matrix;
  const chosen = Int32Array.from(places.flatMap((place) => encoding.columnsOf(place)));
  const all = chosen.length === matrix.columns && chosen.every((place, j) => place === j);
  return all ? matrix : new SelectedColumns(matrix, chosen);
}

/** The feature at `place`: a copy of its column, or its indicators turned back into text. */
export function decode({ matrix, encoding }: Stored, place: number): ArrayLike<number | string> {
  const levels = encoding.levelsAt(place), columns = encoding.columnsOf(place);
  const numbers = new Float64Array(matrix.rows);
  if (!levels) return matrix.read(columns[0], numbers);
  const text = new Array<string>(matrix.rows).fill(levels[0]);
  columns.forEach((j, k) => {
    matrix.read(j, numbers).forEach((isLevel, i) => isLevel && (text[i] = levels[k + 1]));
  });
  return text;
}

/** A copy of column `j` of a `Matrix` or a `SparseMatrix`. */
export function copyColumn(owner: object, j: number): Float64Array {
  const { matrix } = stores.get(owner)!;
  if (!Number.isInteger(j) || j < 0 || j >= matrix.columns) {
    throw new RangeError(
      `Cannot read a column: its number must be from 0 to ${matrix.columns - 1}, ` +
        `received ${describe(j)}`,
    );
  }
  return matrix.read(j, new Float64Array(matrix.rows));
}

/** "3 rows × 2 columns: age, height", for `console.log`. */
export function outline(owner: object): string {
  const { matrix, encoding } = stores.get(owner)!;
  const size = `${count(matrix.rows, "row")} × ${count(matrix.columns, "column")}`;
  if (!encoding.features) return size;
  return `${size}: ${encoding.names.slice(0, 8).join(", ")}${matrix.columns > 8 ? ", …" : ""}`;
}
