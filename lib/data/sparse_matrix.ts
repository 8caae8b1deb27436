import { checkOptions, isList, kind, numberThat } from "../common/options.ts";
import { count } from "../common/wording.ts";
import type { SparseColumns } from "../matrix/sparse.ts";
import { compressTriplets, copyCompressed } from "./compress.ts";
import { type Encoding, plainEncoding } from "./encoding.ts";
import { nameList } from "./names.ts";
import type { IndexBase } from "./saved_encoding.ts";
import { CONTENTS, copyColumn, outline, type Stored } from "./stored.ts";

const ACTION = "make a sparse matrix";

/** A fit keeps several dense vectors as long as each side, however few the entries. */
const LONGEST_SIDE = 1e8;

const side = numberThat(
  "a whole number from 1 to 100,000,000",
  (n) => Number.isInteger(n) && n >= 1 && n <= LONGEST_SIDE,
);
const list = kind("an array", isList);

/** What both forms of a sparse matrix have. Indices count from 0. */
export interface SparseEntries {
  /** The number of rows. */
  readonly rows: number;
  /** The number of columns. */
  readonly columns: number;
  /** The row of each value. */
  readonly rowIndices: ArrayLike<number>;
  /** The values. Those that share a row and a column are summed. */
  readonly values: ArrayLike<number>;
  /** A name for each column. By default x1, x2, …. */
  readonly names?: readonly string[];
}

/**
 * A matrix that stores only its nonzero entries, at 12 bytes each. It serves as `X` in any model.
 * It never changes, and no fit copies it.
 *
 * @example
 * ```ts
 * import { SparseMatrix } from "@polycd/polycd";
 * import { assertEquals } from "@std/assert";
 *
 * const X = SparseMatrix.fromTriplets({
 *   rows: 3,
 *   columns: 1000,
 *   rowIndices: [2, 0],
 *   columnIndices: [7, 7],
 *   values: [5, 4],
 * });
 * assertEquals([...X.column(7)], [4, 0, 5]);
 * ```
 */
export class SparseMatrix {
  /** The number of rows. */
  readonly rows: number;
  /** The number of columns. */
  readonly columns: number;
  /** The number of entries that are not zero. */
  readonly nonzeros: number;
  readonly #stored: Stored & { readonly matrix: SparseColumns };

  /** @internal */
  constructor(matrix: SparseColumns, encoding: Encoding) {
    if (!encoding) throw new TypeError("Make a SparseMatrix with fromTriplets or fromColumns");
    this.rows = matrix.rows;
    this.columns = matrix.columns;
    this.nonzeros = matrix.entries;
    this.#stored = { matrix, encoding };
  }

  /** @internal */
  get [CONTENTS](): Stored & { readonly matrix: SparseColumns } {
    return this.#stored;
  }

  /**
   * From entries in any order: `values[k]` is in row `rowIndices[k]` and column `columnIndices[k]`.
   *
   * @example
   * ```ts
   * import { SparseMatrix } from "@polycd/polycd";
   * import { assertEquals } from "@std/assert";
   *
   * const twice = { rowIndices: [1, 1], columnIndices: [0, 0], values: [2, 3] };
   * const X = SparseMatrix.fromTriplets({ rows: 2, columns: 1, ...twice });
   * assertEquals([...X.column(0)], [0, 5]);
   * ```
   */
  static fromTriplets(
    entries: SparseEntries & { readonly columnIndices: ArrayLike<number> },
  ): SparseMatrix {
    const encoding = check(entries, "columnIndices");
    return new SparseMatrix(compressTriplets(ACTION, entries, entries.columnIndices), encoding);
  }

  /**
   * From compressed columns, as in SciPy's `csc_matrix` and R's `dgCMatrix`: column j has the
   * entries from `columnStarts[j]` up to `columnStarts[j + 1]`. The arrays are copied.
   *
   * @example
   * ```ts
   * import { SparseMatrix } from "@polycd/polycd";
   * import { assertEquals } from "@std/assert";
   *
   * const diagonal = { columnStarts: [0, 1, 2], rowIndices: [0, 1], values: [4, 9] };
   * const X = SparseMatrix.fromColumns({ rows: 2, columns: 2, ...diagonal });
   * assertEquals([...X.column(1)], [0, 9]);
   * ```
   */
  static fromColumns(
    entries: SparseEntries & { readonly columnStarts: ArrayLike<number> },
  ): SparseMatrix {
    const encoding = check(entries, "columnStarts");
    return new SparseMatrix(copyCompressed(ACTION, entries, entries.columnStarts), encoding);
  }

  /** The names of the columns: x1, x2, … where none were given. */
  get names(): readonly string[] {
    return this.#stored.encoding.names;
  }

  /** Column `j`, counting from 0, with its zeros written out. */
  column(j: number): Float64Array {
    return copyColumn(this.#stored, j);
  }

  /** One line for `console.log`. */
  [Symbol.for("nodejs.util.inspect.custom")](): string {
    return `SparseMatrix(${count(this.nonzeros, "nonzero")} in ${outline(this.#stored)})`;
  }
}

/** The same matrix, without a copy, with a record of how its file numbered the columns. */
export function withIndexBase(X: SparseMatrix, indexBase: IndexBase): SparseMatrix {
  const { matrix, encoding } = X[CONTENTS];
  return new SparseMatrix(matrix, encoding.with({ indexBase }));
}

/** Checks the kinds of the fields, among them the one that gives the columns. */
function check(entries: SparseEntries, field: string): Encoding {
  const required = { rows: side, columns: side, rowIndices: list, [field]: list, values: list };
  checkOptions(ACTION, entries, { ...required, names: nameList }, Object.keys(required));
  return plainEncoding(ACTION, entries.columns, entries.names);
}
