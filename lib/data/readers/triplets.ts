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
  readonly #lists = [new NumberList(), new NumberList(), new NumberList()];

  add(row: number, column: number, value: number): void {
    this.#lists[0].push(row);
    this.#lists[1].push(column);
    this.#lists[2].push(value);
  }

  /** Builds the matrix, once. `firstColumn` is the number that its first column went by. */
  toMatrix(rows: number, columns: number, firstColumn = 0): SparseMatrix {
    const [rowIndices, columnIndices, values] = this.#lists.map((list) => list.view());
    for (let k = 0; k < columnIndices.length; k++) columnIndices[k] -= firstColumn;
    return SparseMatrix.fromTriplets({ rows, columns, rowIndices, columnIndices, values });
  }
}
