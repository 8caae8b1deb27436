import { range, sum } from "../../common/vectors.ts";
import type { Columns, Moments } from "../../matrix/columns.ts";

/** The parts of a {@link Design} besides its matrix. */
export interface DesignSpec {
  readonly rowWeights?: Float64Array;
  readonly intercept?: boolean;
  /** The columns whose coefficients the polytope does not constrain. */
  readonly freeColumns?: readonly number[];
  /** Whether those coefficients must still be ≥ 0. */
  readonly positive?: boolean;
  /** Without an intercept: a number to subtract from every entry. */
  readonly shift?: number;
}

/** The linear part of an objective: scores z = (A − shifts)x + Fb, where b is unconstrained. */
export class Design {
  readonly rowWeights: Float64Array | undefined;
  readonly totalWeight: number;
  readonly hasIntercept: boolean;
  readonly moments: Moments;
  /** What is subtracted from each column. An intercept absorbs any shift. */
  readonly shifts: Float64Array;
  /** The columns of F: ones for the intercept, then the free columns less their shifts. */
  readonly free: Float64Array[];
  /** The first of them whose coefficient must be ≥ 0; their number if there is none. */
  readonly firstPositive: number;
  /** The root of each column's `squaredNorm`. */
  readonly norms: Float64Array;
  /** The numbers of all columns. */
  readonly all: Int32Array;
  /** The entries that a full pass reads. */
  readonly entries: number = 0;

  constructor(readonly matrix: Columns, spec: DesignSpec = {}) {
    const { rowWeights, intercept = false, freeColumns = [], shift = 0 } = spec;
    const { rows, columns } = matrix;
    this.all = range(columns);
    this.rowWeights = rowWeights;
    this.totalWeight = rowWeights ? sum(rowWeights) : rows;
    this.hasIntercept = intercept;
    const { means, deviations } = this.moments = matrix.moments(rowWeights);
    this.norms = new Float64Array(columns);
    this.shifts = new Float64Array(columns).fill(shift);
    for (let j = 0; j < columns; j++) {
      // A sparse column stays sparse unless its mean outweighs its spread.
      const isFull = matrix.cost(j) === rows ||
        this.totalWeight * means[j] * means[j] > deviations[j];
      if (intercept && isFull) this.shifts[j] = means[j];
      this.norms[j] = Math.sqrt(this.squaredNorm(j));
      this.entries += matrix.cost(j);
    }
    this.free = freeColumns.map((j) => this.column(j));
    if (intercept) this.free.unshift(new Float64Array(rows).fill(1));
    this.firstPositive = spec.positive ? Number(intercept) : this.free.length;
  }

  /** Column `j` less its shift, written out. */
  column(j: number): Float64Array {
    const column = this.matrix.read(j, new Float64Array(this.matrix.rows)), shift = this.shifts[j];
    for (let i = 0; i < column.length; i++) column[i] -= shift;
    return column;
  }

  /** Σᵢ wᵢ (aᵢⱼ − shift)². */
  squaredNorm(j: number): number {
    const offset = this.moments.means[j] - this.shifts[j];
    return this.moments.deviations[j] + this.totalWeight * offset * offset;
  }
}
