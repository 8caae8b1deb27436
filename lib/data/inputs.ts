import type { Matrix } from "./matrix.ts";
import type { SparseMatrix } from "./sparse_matrix.ts";
import type { Table } from "./table.ts";

/** One value for each row: an array, a typed array, a polars Series or an Arrow vector. */
export type Vector = ArrayLike<unknown> | { readonly length: number; toArray(): unknown };

/**
 * Anything that holds rows and columns: an array of rows or of records, an object of columns, a
 * {@link Table}, a polars DataFrame, an Arrow table, a {@link Matrix} or a {@link SparseMatrix}.
 * A flat vector is one column.
 */
export type Data =
  | Matrix
  | SparseMatrix
  | Table
  | readonly unknown[]
  | Readonly<Record<string, Vector>>
  // Frames are known by their shape at run time. A promise is a forgotten `await`.
  | (object & { readonly then?: never });

/** One value for each row of the data, or the name of the column that holds them. */
export type Target = Vector | string;

/** A value of a target: a number, or the name of a class. */
export type Label = number | string | boolean;

/** Which columns and rows of the data a model uses. */
export interface DataOptions {
  /** The columns to use, in order. By default, all but the target and the weights. */
  readonly features?: readonly string[];
  /** Whether a row with a missing value is an `"error"`, the default, or is dropped. */
  readonly missing?: "error" | "drop";
  /** A weight for each row, or the name of their column. Weight k counts as k copies, 0 as none. */
  readonly rowWeights?: Target;
}
