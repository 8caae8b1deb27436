import { count, describe } from "../common/wording.ts";
import type { Columns } from "../matrix/columns.ts";
import { SelectedColumns } from "../matrix/selection.ts";
import type { Encoding } from "./encoding.ts";

/** What a `Matrix` or a `SparseMatrix` holds. */
export interface Stored {
  readonly matrix: Columns;
  readonly encoding: Encoding;
}

/** The key under which a `Matrix` or a `SparseMatrix` gives its contents to the library. */
export const CONTENTS: unique symbol = Symbol("contents");

/** The contents of `data`, if it is a `Matrix` or a `SparseMatrix`. */
export function storedOf(data: object): Stored | undefined {
  return CONTENTS in data ? data[CONTENTS] as Stored : undefined;
}

/** A view of the `chosen` columns of a matrix. */
export function viewOf(matrix: Columns, chosen: Int32Array): Columns {
  const all = chosen.length === matrix.columns && chosen.every((place, j) => place === j);
  return all ? matrix : new SelectedColumns(matrix, chosen);
}

/** The feature at `place` as it was before it was encoded, with NaN or null where it had gaps. */
export function decode({ matrix, encoding }: Stored, place: number): ArrayLike<unknown> {
  const { levels, baselines, hasGaps, first, width } = encoding.feature(place);
  const rowsMarkedIn = (j: number) => {
    const indicator = matrix.read(j, new Float64Array(matrix.rows));
    return [...indicator.keys()].filter((i) => indicator[i] !== 0);
  };
  if (!levels) {
    const numbers = matrix.read(first, new Float64Array(matrix.rows));
    for (const i of hasGaps ? rowsMarkedIn(first + 1) : []) numbers[i] = NaN;
    return numbers;
  }
  const text = new Array<string | null>(matrix.rows).fill(levels[0] ?? null);
  for (let k = 0; k < width; k++) {
    for (const i of rowsMarkedIn(first + k)) text[i] = levels[baselines + k] ?? null;
  }
  return text;
}

/** A copy of column `j` of a `Matrix` or a `SparseMatrix`. */
export function copyColumn({ matrix }: Stored, j: number): Float64Array {
  if (!Number.isInteger(j) || j < 0 || j >= matrix.columns) {
    throw new RangeError(
      `Cannot read a column: its number must be from 0 to ${matrix.columns - 1}, ` +
        `received ${describe(j)}`,
    );
  }
  return matrix.read(j, new Float64Array(matrix.rows));
}

/** "3 rows × 2 columns: age, height", for `console.log`. */
export function outline({ matrix, encoding }: Stored): string {
  const size = `${count(matrix.rows, "row")} × ${count(matrix.columns, "column")}`;
  if (!encoding.features) return size;
  return `${size}: ${encoding.names.slice(0, 8).join(", ")}${matrix.columns > 8 ? ", …" : ""}`;
}
