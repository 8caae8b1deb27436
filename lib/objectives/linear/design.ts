import { addScaled, gather, range, sum } from "../../common/vectors.ts";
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
  /** The scores of each row. By default 1. */
  readonly width?: number;
}

/** Those of some places that belong to one class. */
export interface Block {
  readonly label: number;
  /** Where they stand in the list of places. */
  readonly positions: Int32Array;
  /** Their columns in the matrix. */
  readonly columns: Int32Array;
}

/**
 * The linear part of an objective: scores z = (A − shifts)x + Fb, where b is unconstrained.
 *
 * With several scores a row, z, x and b hold one such model after another, one for each class. A
 * coefficient's *place* is class × columns + column, which for one score is its column.
 */
export class Design {
  readonly width: number;
  readonly rowWeights: Float64Array | undefined;
  readonly totalWeight: number;
  readonly hasIntercept: boolean;
  readonly moments: Moments;
  /** What is subtracted from each column. An intercept absorbs any shift. */
  readonly shifts: Float64Array;
  /** The columns of F: ones for the intercept, then the free columns less their shifts. */
  readonly free: Float64Array[];
  /** The first entry of b that must be ≥ 0; the length of b if there is none. */
  readonly firstPositive: number;
  /** For each place, the root of its column's `squaredNorm`. */
  readonly norms: Float64Array;
  /** All places. */
  readonly all: Int32Array;
  /** The entries of the matrix that a full pass reads. */
  readonly entries: number = 0;

  constructor(readonly matrix: Columns, spec: DesignSpec = {}) {
    const { rowWeights, intercept = false, freeColumns = [], shift = 0, width = 1 } = spec;
    const { rows, columns } = matrix;
    this.width = width;
    this.all = range(width * columns);
    this.rowWeights = rowWeights;
    this.totalWeight = rowWeights ? sum(rowWeights) : rows;
    this.hasIntercept = intercept;
    this.moments = matrix.moments(rowWeights);
    const { means, deviations } = this.moments;
    this.norms = new Float64Array(width * columns);
    this.shifts = new Float64Array(columns).fill(shift);
    for (let j = 0; j < columns; j++) {
      // A sparse column stays sparse unless its mean outweighs its spread.
      const isFull = matrix.cost(j) === rows ||
        this.totalWeight * means[j] * means[j] > deviations[j];
      if (intercept && isFull) this.shifts[j] = means[j];
      this.norms[j] = Math.sqrt(this.squaredNorm(j));
      this.entries += matrix.cost(j);
    }
    for (let k = 1; k < width; k++) this.norms.copyWithin(k * columns, 0, columns);
    this.free = freeColumns.map((j) => this.column(j));
    if (intercept) this.free.unshift(new Float64Array(rows).fill(1));
    this.firstPositive = spec.positive ? Number(intercept) : this.freeCount;
  }

  /** The length of z. */
  get scoreCount(): number {
    return this.width * this.matrix.rows;
  }

  /** The length of b. */
  get freeCount(): number {
    return this.width * this.free.length;
  }

  /** The entries that a product with this place's column reads. */
  cost(place: number): number {
    return this.matrix.cost(place % this.matrix.columns);
  }

  /** Column `j` less its shift, written out. */
  column(j: number): Float64Array {
    const column = this.matrix.read(j, new Float64Array(this.matrix.rows));
    const shift = this.shifts[j];
    for (let i = 0; i < column.length; i++) column[i] -= shift;
    return column;
  }

  /** The scores of a coefficient of 1 at this place. */
  image(place: number): Float64Array {
    if (this.width === 1) return this.column(place);
    return this.combine(Int32Array.of(place), Float64Array.of(1));
  }

  /** Σᵢ wᵢ (aᵢⱼ − shift)². */
  squaredNorm(j: number): number {
    const distance = this.moments.means[j] - this.shifts[j];
    return this.moments.deviations[j] + this.totalWeight * distance * distance;
  }

  /** Ax, for the x with these values at these places. */
  combine(places: Int32Array, values: Float64Array): Float64Array {
    const { matrix, shifts } = this;
    if (this.width === 1) return matrix.combine(places, shifts, values);
    const image = new Float64Array(this.scoreCount);
    for (const { label, positions, columns } of this.blocks(places)) {
      image.set(matrix.combine(columns, shifts, gather(values, positions)), label * matrix.rows);
    }
    return image;
  }

  /** z += Fb, in place. */
  addFree(scores: Float64Array, b: Float64Array): Float64Array {
    const { free } = this;
    b.forEach((value, l) => {
      if (value === 0) return;
      addScaled(this.part(scores, Math.floor(l / free.length)), value, free[l % free.length]);
    });
    return scores;
  }

  /** The entries of Aᵀv at these places. */
  dots(places: Int32Array, v: Float64Array): Float64Array {
    const { matrix, shifts, width } = this;
    if (width === 1) return matrix.dots(places, shifts, [v])[0];
    if (places !== this.all) {
      return this.byClass(places, ({ label, columns }) => {
        return matrix.dots(columns, shifts, [this.part(v, label)])[0];
      });
    }
    // One pass over the matrix serves all the classes.
    const parts = Array.from({ length: width }, (_, label) => this.part(v, label));
    const products = new Float64Array(places.length);
    matrix.dots(places.subarray(0, matrix.columns), shifts, parts)
      .forEach((own, label) => products.set(own, label * matrix.columns));
    return products;
  }

  /** The diagonal of AᵀWA at these places, for one weight for each score. */
  squares(places: Int32Array, weights: Float64Array): Float64Array {
    const { matrix, shifts } = this;
    if (this.width === 1) return matrix.squares(places, shifts, weights);
    return this.byClass(places, ({ label, columns }) => {
      return matrix.squares(columns, shifts, this.part(weights, label));
    });
  }

  /** One class's part of a vector like z, without a copy. */
  part(scores: Float64Array, label: number): Float64Array {
    return scores.subarray(label * this.matrix.rows, (label + 1) * this.matrix.rows);
  }

  /** The places, grouped by class. */
  blocks(places: Int32Array): Block[] {
    const { columns } = this.matrix;
    const groups = Array.from({ length: this.width }, (): number[] => []);
    places.forEach((place, k) => groups[Math.floor(place / columns)].push(k));
    return groups.map((group, label) => {
      const positions = Int32Array.from(group);
      return { label, positions, columns: positions.map((k) => places[k] - label * columns) };
    }).filter(({ positions }) => positions.length > 0);
  }

  /** One number for each place, computed a class at a time. */
  byClass(places: Int32Array, compute: (block: Block) => Float64Array): Float64Array {
    const results = new Float64Array(places.length);
    for (const block of this.blocks(places)) {
      compute(block).forEach((result, k) => results[block.positions[k]] = result);
    }
    return results;
  }
}
