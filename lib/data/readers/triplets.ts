import { SparseMatrix } from "../sparse_matrix.ts";
import { NumberList } from "./number_list.ts";

/**
 * The longest side that a file may give a sparse matrix. Every row and column costs memory even if
 * it is empty, so a few bytes must not claim billions. 2²⁴ covers the usual hashed features.
 */
export function longestSide(fileBytes: number): number {
  return Math.max(2 ** 24, 4 * fileBytes);
}

/** The entries of a sparse matrix, as they are read. */
export class Triplets {
  readonly #rows = new NumberList(Int32Array);
  readonly #columns = new NumberList(Int32Array);
  readonly #values = new NumberList(Float64Array);

  add(row: number, column: number, value: number): void {
    this.#rows.push(row);
    this.#columns.push(column);
    this.#values.push(value);
  }

  /** Builds the matrix, once. `firstColumn` is the number that its first column went by. */
  toMatrix(rows: number, columns: number, firstColumn = 0): SparseMatrix {
    const [rowIndices, columnIndices] = [this.#rows.view(), this.#columns.view()];
    for (let k = 0; k < columnIndices.length; k++) columnIndices[k] -= firstColumn;
    const values = this.#values.view();
    return SparseMatrix.fromTriplets({ rows, columns, rowIndices, columnIndices, values });
  }
}
