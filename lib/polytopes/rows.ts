import { maxAbs, range } from "../common/vectors.ts";
import { describe } from "../common/wording.ts";
import type { Columns } from "../matrix/columns.ts";
import { DenseColumns } from "../matrix/dense.ts";
import { SparseColumns } from "../matrix/sparse.ts";

/** Rows with more than this share of their entries are stored densely for the kernels. */
const DENSE_FROM = 0.5;

/** One constraint: `lower` ≤ Σₖ `values`[k] × x[`columns`[k]] ≤ `upper`. Its columns ascend. */
export interface Row {
  readonly columns: Int32Array;
  readonly values: Float64Array;
  readonly lower: number;
  readonly upper: number;
  readonly name?: string;
}

/** A matrix by columns, with each column's rows in order. */
export interface ByColumns {
  readonly starts: Int32Array;
  readonly rows: Int32Array;
  readonly values: Float64Array;
}

/**
 * Linear constraints `lower` ≤ Ax ≤ `upper`, stored by their nonzeros. Each row is divided by its
 * `unit`, a power of 2, so that nothing depends on the units in which it was given.
 */
export class Rows {
  readonly count: number;
  readonly units: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly entries: ByColumns;
  #matrix: Columns | undefined;

  constructor(readonly dimension: number, readonly list: readonly Row[]) {
    this.count = list.length;
    this.units = Float64Array.from(
      list,
      (row) => 2 ** Math.floor(Math.log2(maxAbs(row.values))) || 1,
    );
    this.lower = this.units.map((unit, i) => list[i].lower / unit);
    this.upper = this.units.map((unit, i) => list[i].upper / unit);
    const starts = new Int32Array(dimension + 1);
    for (const { columns } of list) {
      for (let k = 0; k < columns.length; k++) starts[columns[k] + 1]++;
    }
    for (let j = 0; j < dimension; j++) starts[j + 1] += starts[j];
    const next = starts.slice();
    const rows = new Int32Array(starts[dimension]);
    const values = new Float64Array(rows.length);
    list.forEach((row, i) => {
      for (let k = 0; k < row.columns.length; k++) {
        const place = next[row.columns[k]]++;
        rows[place] = i;
        values[place] = row.values[k] / this.units[i];
      }
    });
    this.entries = { starts, rows, values };
  }

  /** How a message refers to row `i`. */
  labelOf(i: number): string {
    const { name } = this.list[i];
    return name === undefined ? `row ${i}` : describe(name);
  }

  /** A, for the kernels. */
  get matrix(): Columns {
    return this.#matrix ??= this.#stored();
  }

  /** Ax, or if `isAbsolute` the same for the sizes of A's entries. */
  times(x: Float64Array, isAbsolute = false): Float64Array {
    const { starts, rows, values } = this.entries;
    const sums = new Float64Array(this.count);
    for (let j = 0; j < x.length; j++) {
      for (let p = starts[j], end = x[j] === 0 ? 0 : starts[j + 1]; p < end; p++) {
        sums[rows[p]] += (isAbsolute ? Math.abs(values[p]) : values[p]) * x[j];
      }
    }
    return sums;
  }

  /** Σⱼ `weights`ⱼ aᵢⱼ² for each row. */
  squares(weights: Float64Array): Float64Array {
    const { starts, rows, values } = this.entries;
    const sums = new Float64Array(this.count);
    for (let j = 0; j < weights.length; j++) {
      for (let p = starts[j]; p < starts[j + 1]; p++) sums[rows[p]] += weights[j] * values[p] ** 2;
    }
    return sums;
  }

  /** Aᵀy, or if `isAbsolute` the same for the sizes of A's entries. */
  transposed(y: Float64Array, isAbsolute = false): Float64Array {
    const { starts, rows, values } = this.entries;
    const sums = new Float64Array(this.dimension);
    for (let j = 0; j < sums.length; j++) {
      let sum = 0;
      for (let p = starts[j]; p < starts[j + 1]; p++) {
        sum += (isAbsolute ? Math.abs(values[p]) : values[p]) * y[rows[p]];
      }
      sums[j] = sum;
    }
    return sums;
  }

  /** The side of row `i` that a multiplier presses on: the upper if it is positive. */
  side(i: number, multiplier: number): number {
    return multiplier > 0 ? this.upper[i] : multiplier < 0 ? this.lower[i] : 0;
  }

  /** How far row `i` is broken if it has this value. */
  excess(i: number, value: number): number {
    return Math.max(0, value - this.upper[i], this.lower[i] - value);
  }

  #stored(): Columns {
    const { count, dimension, entries: { starts, rows, values } } = this;
    if (values.length <= DENSE_FROM * count * dimension) {
      return new SparseColumns(count, starts, rows, values);
    }
    const matrix = new DenseColumns(count, dimension);
    for (let j = 0; j < dimension; j++) {
      const column = matrix.column(j);
      for (let p = starts[j]; p < starts[j + 1]; p++) column[rows[p]] = values[p];
      matrix.seal(j);
    }
    return matrix;
  }
}

/** The nonzeros of each row of a matrix, in time that is linear in those of a sparse one. */
export function entriesByRow(matrix: Columns): Pick<Row, "columns" | "values">[] {
  const all = range(matrix.columns);
  const room = all.reduce((total, j) => total + matrix.cost(j), 0);
  const starts = new Uint32Array(all.length + 1);
  const stored = { starts, offsets: new Uint32Array(room), values: new Float64Array(room) };
  if (matrix.compress) {
    const ones = new Float64Array(matrix.rows).fill(1);
    matrix.compress(all, new Float64Array(all.length), ones, stored, 0);
  } else {
    for (const j of all) {
      starts[j + 1] = starts[j] + matrix.rows;
      matrix.read(j, stored.values.subarray(starts[j], starts[j + 1]));
      for (let i = 0; i < matrix.rows; i++) stored.offsets[starts[j] + i] = 8 * i;
    }
  }

  const ends = new Int32Array(matrix.rows + 1);
  for (let p = 0; p < starts[all.length]; p++) {
    if (stored.values[p] !== 0) ends[(stored.offsets[p] >>> 3) + 1]++;
  }
  for (let i = 0; i < matrix.rows; i++) ends[i + 1] += ends[i];
  const columns = new Int32Array(ends[matrix.rows]);
  const values = new Float64Array(columns.length);
  const next = ends.slice();
  for (let j = 0, p = 0; j < all.length; j++) {
    for (; p < starts[j + 1]; p++) {
      if (stored.values[p] === 0) continue;
      const place = next[stored.offsets[p] >>> 3]++;
      columns[place] = j;
      values[place] = stored.values[p];
    }
  }
  return Array.from({ length: matrix.rows }, (_, i) => ({
    columns: columns.subarray(ends[i], ends[i + 1]),
    values: values.subarray(ends[i], ends[i + 1]),
  }));
}
