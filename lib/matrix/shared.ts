// A matrix on another thread, over the same memory.
import type { Columns, Indices } from "./columns.ts";
import { DenseColumns, type SharedDense } from "./dense.ts";
import { SelectedColumns } from "./selection.ts";
import { type SharedSparse, SparseColumns } from "./sparse.ts";

/** A matrix as a message, which copies none of its entries. */
export type SharedColumns =
  | { readonly dense: SharedDense }
  | { readonly sparse: SharedSparse }
  | { readonly whole: SharedColumns; readonly chosen: Indices };

/** What the thread that `guest` stands for needs to use a matrix, unless there is no room for it. */
export function share(matrix: Columns, guest: object): SharedColumns | undefined {
  if (matrix instanceof SparseColumns) {
    const sparse = matrix.share(guest);
    return sparse && { sparse };
  }
  if (matrix instanceof SelectedColumns) {
    const whole = share(matrix.whole, guest);
    return whole && { whole, chosen: matrix.chosen };
  }
  const dense = matrix instanceof DenseColumns ? matrix.share(guest) : undefined;
  return dense && { dense };
}

/** The matrix that another thread has shared. */
export function attach(shared: SharedColumns): Columns {
  if ("sparse" in shared) return new SparseColumns(shared.sparse);
  if ("whole" in shared) return new SelectedColumns(attach(shared.whole), shared.chosen);
  const { rows, columns, width } = shared.dense;
  return new DenseColumns(rows, columns, width, shared.dense);
}
