import { callback, checkOptions, isList, oneOf, wholeNumber } from "../common/options.ts";
import { describe } from "../common/wording.ts";
import { DenseColumns } from "../matrix/dense.ts";
import { FILL_IN, firstBadCell } from "./cells.ts";
import { featureRules, prepare } from "./dataset.ts";
import { plainEncoding } from "./encoding.ts";
import type { Data, DataOptions } from "./inputs.ts";
import { nameList } from "./names.ts";
import { SparseMatrix } from "./sparse_matrix.ts";
import { CONTENTS, copyColumn, outline, type Stored } from "./stored.ts";

/** The options of {@linkcode Matrix.from}. They mean what they do in a fit. */
export interface MatrixOptions
  extends Pick<DataOptions, "features" | "exclude" | "categorical" | "levels"> {
  /** Whether a missing value is an `"error"`, the default, or is imputed. No row is dropped. */
  readonly missing?: "error" | "impute";
}

/**
 * A matrix of finite numbers, checked once and laid out for the solvers. It never changes,
 * and no fit copies it: convert once to fit many times.
 *
 * It holds no missing values, and its levels and medians are fixed when it is made. `features` and
 * a named target cost no copy, and a row with a dropped target gets weight 0. A fit does copy it if
 * `categorical` or `levels` asks for other columns, so make a matrix that holds text with `levels:
 * "all"` for a regression.
 *
 * @example
 * ```ts
 * import { Matrix } from "@polycd/polycd";
 * import { assertEquals } from "@std/assert";
 *
 * const X = Matrix.from({ age: [31, 47, 52], smokes: ["no", "yes", "no"] });
 * assertEquals(X.names, ["age", "smokes=yes"]);
 * assertEquals(X.toRows(), [[31, 0], [47, 1], [52, 0]]);
 * ```
 */
export class Matrix {
  /** The number of rows. */
  readonly rows: number;
  /** The number of columns. */
  readonly columns: number;
  readonly #stored: Stored;

  /** @internal */
  constructor(stored: Stored) {
    if (!stored?.encoding) throw new TypeError("Make a Matrix with Matrix.from or Matrix.build");
    this.rows = stored.matrix.rows;
    this.columns = stored.matrix.columns;
    this.#stored = stored;
  }

  /** @internal */
  get [CONTENTS](): Stored {
    return this.#stored;
  }

  /**
   * Converts any kind of data, or only its columns named in `features`. Text becomes indicators,
   * and a model fitted on the matrix predicts from data like the original.
   *
   * @example
   * ```ts
   * import { Matrix } from "@polycd/polycd";
   * import { assertEquals } from "@std/assert";
   *
   * const X = Matrix.from([{ id: "a", dose: 2 }, { id: "b", dose: 5 }], { features: ["dose"] });
   * assertEquals(X.toRows(), [[2], [5]]);
   * ```
   */
  static from(X: Data, options: MatrixOptions = {}): Matrix {
    const action = "make a matrix";
    checkOptions(action, options, { ...featureRules, missing: oneOf("error", "impute") });
    const { matrix, encoding } = prepare(action, X, undefined, options, { gaps: ["impute"] });
    if (!(X instanceof SparseMatrix)) return new Matrix({ matrix, encoding });
    const dense = build(action, matrix.rows, matrix.columns, (out, j) => matrix.read(j, out));
    return new Matrix({ matrix: dense, encoding });
  }

  /**
   * Makes a matrix in place, with no second copy. `fill` is called once for each column, in order,
   * to write into `column`, which starts as zeros and must not be kept.
   *
   * @example
   * ```ts
   * import { Matrix } from "@polycd/polycd";
   * import { assertEquals } from "@std/assert";
   *
   * const identity = Matrix.build(2, 2, (column, j) => column[j] = 1);
   * assertEquals(identity.toRows(), [[1, 0], [0, 1]]);
   * ```
   */
  static build(
    rows: number,
    columns: number,
    fill: (column: Float64Array, j: number) => unknown,
    options: { readonly names?: readonly string[] } = {},
  ): Matrix {
    const action = "build a matrix";
    wholeNumber(1)(rows, `Cannot ${action}: "rows"`);
    wholeNumber(1)(columns, `Cannot ${action}: "columns"`);
    callback(fill, `Cannot ${action}: "fill"`);
    checkOptions(action, options, { names: nameList });
    const encoding = plainEncoding(action, columns, options.names);
    return new Matrix({ matrix: build(action, rows, columns, fill), encoding });
  }

  /** The names of the columns: x1, x2, … where the data had none. */
  get names(): readonly string[] {
    return this.#stored.encoding.names;
  }

  /** A copy of column `j`, counting from 0. */
  column(j: number): Float64Array {
    return copyColumn(this.#stored, j);
  }

  /** A copy of the entries, as an array of rows. */
  toRows(): number[][] {
    const rows = Array.from({ length: this.rows }, (): number[] => []);
    for (let j = 0; j < this.columns; j++) this.column(j).forEach((x, i) => rows[i].push(x));
    return rows;
  }

  /** One line for `console.log`. */
  [Symbol.for("nodejs.util.inspect.custom")](): string {
    return `Matrix(${outline(this.#stored)})`;
  }
}

/** Takes over a store whose columns are all sealed. */
export function matrixOf(store: DenseColumns): Matrix {
  return new Matrix({ matrix: store, encoding: plainEncoding("make a matrix", store.columns) });
}

function build(
  action: string,
  rows: number,
  columns: number,
  fill: (column: Float64Array, j: number) => unknown,
): DenseColumns {
  const matrix = new DenseColumns(rows, columns);
  // The user's function gets a scratch column, so it cannot change the matrix afterwards.
  const column = new Float64Array(rows);
  for (let j = 0; j < columns; j++) {
    const result = fill(column.fill(0), j);
    const discarded = result instanceof Promise ||
      (isList(result) && result !== column && column.every((x) => x === 0) &&
        Array.from(result).some(Boolean));
    if (discarded) {
      throw new TypeError(
        `Cannot ${action}: "fill" must write into the column that it is given before it ` +
          `returns, as with column.set(values), but it returned ${describe(result)}`,
      );
    }
    matrix.column(j).set(column);
    if (matrix.seal(j)) continue;
    const voice = { subject: `Cannot ${action}: column ${j}`, ifMissing: FILL_IN };
    throw firstBadCell(voice, column, column);
  }
  return matrix;
}
