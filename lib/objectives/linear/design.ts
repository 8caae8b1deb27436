import { joined, zeroIndices, zeros } from "../../common/allocation.ts";
import { addScaled, dot, gather, range, scatter, sum } from "../../common/vectors.ts";
import { type Columns, type Moments, ONES } from "../../matrix/columns.ts";

/** A sparse column is centred, and so filled in, if its squared mean is this many variances. */
const LOPSIDED = 100;

/** A mean is far if it is this large, and this many times the least entry in a sample of so many rows. */
const FAR_MEAN = { ratio: 1e6, sample: 100 };

/** The share of all places from which one pass for all classes is quicker than one for each. */
const ONE_PASS = 0.6;

/** The parts of a {@link Design} besides its matrix. */
export interface DesignSpec {
  readonly rowWeights?: Float64Array;
  /** The matrix's moments under those weights, if they are known. */
  readonly moments?: Moments;
  readonly intercept?: boolean;
  /** Whether a constant in the scores costs nothing. By default, whether there is an intercept. */
  readonly isCentred?: boolean;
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
interface Block {
  /** Where they stand in the list of places. */
  readonly positions: Int32Array;
  /** Their columns in the matrix. */
  readonly columns: Int32Array;
}

/**
 * The linear part of an objective: scores z = (A − shifts)x + Fb, where b is unconstrained.
 *
 * With several scores a row, z, x and b hold one such model after another, one for each class. A
 * coefficient's *place* is class × columns + column, which for one score is its column. The engine
 * takes the intercepts for variables like any other. Theirs are the negative places class − width,
 * and they come first in any list.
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
  /** Those of each column. */
  readonly #lengths: Int32Array;

  constructor(readonly matrix: Columns, spec: DesignSpec = {}) {
    const { rowWeights, intercept = false, freeColumns = [], shift = 0, width = 1 } = spec;
    const { rows, columns } = matrix;
    this.width = width;
    this.all = range(width * columns);
    this.rowWeights = rowWeights;
    this.totalWeight = rowWeights ? sum(rowWeights) : rows;
    this.hasIntercept = intercept;
    this.moments = spec.moments ?? matrix.moments(rowWeights);
    const { means, deviations } = this.moments;
    this.norms = new Float64Array(width * columns);
    this.shifts = new Float64Array(columns).fill(shift);
    this.#lengths = new Int32Array(columns);
    for (let j = 0; j < columns; j++) {
      this.#lengths[j] = matrix.cost(j);
      const isFull = this.#lengths[j] === rows ||
        this.totalWeight * means[j] * means[j] > LOPSIDED * deviations[j];
      if ((spec.isCentred ?? intercept) && isFull) this.shifts[j] = centreOf(matrix, j, means[j]);
      this.norms[j] = Math.sqrt(this.squaredNorm(j));
      this.entries += this.#lengths[j];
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

  classOf(place: number): number {
    return place < 0 ? place + this.width : Math.floor(place / this.matrix.columns);
  }

  columnOf(place: number): number {
    return place < 0 ? ONES : place % this.matrix.columns;
  }

  /** The entries that a product with this place's column reads. */
  cost(place: number): number {
    return place < 0
      ? this.matrix.rows
      : this.#lengths[this.width > 1 ? this.columnOf(place) : place];
  }

  /** The weighted norm of this place's column. */
  norm(place: number): number {
    return place < 0 ? Math.sqrt(this.totalWeight) : this.norms[place];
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

  /** The scores of the coefficients with these values at these places. Zeros cost nothing. */
  combine(
    places: Int32Array,
    values: Float64Array,
    out: Float64Array = new Float64Array(this.scoreCount),
  ): Float64Array {
    const { matrix, shifts } = this;
    const used = zeroIndices(places.length);
    const factors = zeros(places.length);
    let count = 0;
    for (let k = 0; k < places.length; k++) {
      used[count] = places[k];
      factors[count] = values[k];
      count += Number(values[k] !== 0);
    }
    if (this.width === 1) return matrix.combine(used.subarray(0, count), shifts, factors, out);
    this.#blocks(used.subarray(0, count)).forEach(({ positions, columns }, label) => {
      matrix.combine(columns, shifts, gather(factors, positions), this.part(out, label));
    });
    return out;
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

  /** Fᵀv, with one entry for each free coefficient. */
  freeDots(v: Float64Array): Float64Array {
    const { free } = this;
    return new Float64Array(this.freeCount).map((_, l) =>
      dot(free[l % free.length], this.part(v, Math.floor(l / free.length)))
    );
  }

  /** Free coefficients with 0 in place of any that break their sign constraint. */
  withinSigns(b: Float64Array): Float64Array {
    return b.map((value, l) => l < this.firstPositive ? value : Math.max(0, value));
  }

  /** For each free coefficient, the multiple of a `change` at which its sign constraint stops it. */
  rooms(b: Float64Array, change: Float64Array): Float64Array {
    return change.map((rate, l) => l >= this.firstPositive && rate < 0 ? -b[l] / rate : Infinity);
  }

  /** The entries of Aᵀv at these places. */
  dots(places: Int32Array, v: Float64Array): Float64Array {
    const { matrix, shifts, width } = this;
    if (width === 1) return matrix.dots(places, shifts, [v])[0];
    if (places.length < ONE_PASS * this.all.length) {
      return this.#byClass(
        places,
        (label) => this.part(v, label),
        (columns, part) => matrix.dots(columns, shifts, [part])[0],
      );
    }
    // One pass over the matrix serves all the classes.
    const columns = joined([ONES], this.all.subarray(0, matrix.columns));
    const parts = Array.from({ length: width }, (_, label) => this.part(v, label));
    const products = matrix.dots(columns, shifts, parts);
    const wanted = zeros(places.length);
    for (let k = 0; k < places.length; k++) {
      wanted[k] = products[this.classOf(places[k])][this.columnOf(places[k]) - ONES];
    }
    return wanted;
  }

  /** The diagonal of AᵀWA at these places, for the diagonal of W in each class. */
  squares(places: Int32Array, weightsOf: (label: number) => Float64Array): Float64Array {
    const { matrix, shifts } = this;
    return this.#byClass(
      places,
      weightsOf,
      (columns, part) => matrix.squares(columns, shifts, part),
    );
  }

  /** One class's part of a vector like z, without a copy. */
  part(scores: Float64Array, label: number): Float64Array {
    if (this.width === 1) return scores;
    return scores.subarray(label * this.matrix.rows, (label + 1) * this.matrix.rows);
  }

  /** The places of each class. */
  #blocks(places: Int32Array): Block[] {
    const groups = Array.from({ length: this.width }, (): number[] => []);
    for (let k = 0; k < places.length; k++) groups[this.classOf(places[k])].push(k);
    return groups.map((group) => (
      { positions: joined(group), columns: joined(group.map((k) => this.columnOf(places[k]))) }
    ));
  }

  /** A number for each place, from the columns and a vector of each class. */
  #byClass(
    places: Int32Array,
    vectorOf: (label: number) => Float64Array,
    compute: (columns: Int32Array, vector: Float64Array) => Float64Array,
  ): Float64Array {
    if (this.width === 1) return compute(places, vectorOf(0));
    const results = zeros(places.length);
    this.#blocks(places).forEach(({ positions, columns }, label) => {
      if (columns.length > 0) scatter(compute(columns, vectorOf(label)), positions, results);
    });
    return results;
  }
}

/**
 * What to subtract from a column to centre it. That is its mean, unless huge entries have dragged the
 * mean so far from the others that those would lose their digits to it.
 */
function centreOf(matrix: Columns, j: number, mean: number): number {
  const { ratio, sample } = FAR_MEAN;
  if (!(Math.abs(mean) > ratio)) return mean;
  const which = Int32Array.of(j);
  let least = mean;
  for (let i = 0; i < matrix.rows; i += Math.ceil(matrix.rows / sample)) {
    const [entry] = matrix.row(i, which);
    if (Math.abs(entry) < Math.abs(least)) least = entry;
  }
  return Math.abs(mean) > ratio * Math.abs(least) ? least : mean;
}
