// The covariance Σ of the assets, from the user or from returns.
import type { Task } from "../../common/task.ts";
import {
  addScaled,
  clamp,
  countNonzero,
  dot,
  gather,
  range,
  rescale,
} from "../../common/vectors.ts";
import { sum, supportOf, weighted } from "../../common/vectors.ts";
import type { Columns } from "../../matrix/columns.ts";
import { multiply } from "../../matrix/derived.ts";
import type { HessianCosts } from "../../objectives/hessian.ts";
import { matrixFrom } from "./table.ts";

/** The rows of a Gram matrix between two pauses. */
const BATCH = 128;

/** Kept covariances are dropped once they are of this many times the assets wanted, plus a batch. */
const STALE = 2;

/** Roughly the nanoseconds for an entry in a pass, and for one that is copied. */
const COST = { entry: 0.3, copy: 3 };

/** Σ is written out for up to so many assets, once a share of them is wanted or has had a pass each. */
const WHOLE = { assets: 2500, wanted: 1 / 2, passes: 1 / 8 };

/** A variance below this share of its terms' size keeps more digits when it is taken from X. */
const CANCELLED = 1e-4;

/** What the solver asks of Σ. */
export interface Covariance {
  /** Each asset's standard deviation. */
  readonly volatilities: Float64Array;
  /** wᵀΣw, and Σw. */
  riskOf(weights: Float64Array): { variance: number; marginals: Float64Array };
  /** As a `Hessian` has it, of `factor` × Σ. An asset may be listed more than once. */
  gram(which: Int32Array, first: number, factor: number): Task<Float64Array[] | undefined>;
  /** What `riskOf` and `gram` cost, for these assets. */
  readonly costs: (which: Int32Array) => HessianCosts;
}

/** A covariance that is written out. */
export function givenCovariance(matrix: Columns, volatilities: Float64Array): Covariance {
  return {
    volatilities,
    riskOf(weights) {
      const marginals = multiply(matrix, weights);
      return { variance: Math.max(0, dot(marginals, weights)), marginals };
    },
    costs: ({ length }) => ({
      product: COST.entry * length * matrix.rows,
      gram: length * matrix.rows + COST.copy * length ** 2,
    }),
    *gram(which, first, factor) {
      const column = new Float64Array(matrix.rows);
      const rows = Array.from(
        which.subarray(first),
        (j, k) => rescale(gather(matrix.read(j, column), which.subarray(0, first + k + 1)), factor),
      );
      return (yield) ? undefined : rows;
    },
  };
}

/** The covariance of the sum of some periods' returns. */
export function overPeriods(covariance: Covariance, periods: number): Covariance {
  if (periods === 1) return covariance;
  return {
    volatilities: rescale(covariance.volatilities.slice(), Math.sqrt(periods)),
    riskOf(weights) {
      const { variance, marginals } = covariance.riskOf(weights);
      return { variance: periods * variance, marginals: rescale(marginals, periods) };
    },
    gram: (which, first, factor) => covariance.gram(which, first, periods * factor),
    costs: covariance.costs,
  };
}

/**
 * Σ = scale × XᵀX + D, for the centred returns X and a diagonal D. A product costs a pass over X, and
 * only the assets in a working set get their covariances, until it pays to write Σ out whole.
 */
export class SampleCovariance implements Covariance {
  readonly volatilities: Float64Array;
  readonly #matrix: Columns;
  readonly #centers: Float64Array;
  readonly #scale: number;
  readonly #diagonal: Float64Array;
  /** The lower triangle of XᵀX for the assets in `#known`, which gives each one's row. */
  #triangle: Float64Array[] = [];
  readonly #known = new Map<number, number>();
  #whole: Covariance | undefined;
  #passes = 0;

  /** With `sparesCash`, constant returns take no part in the shrinkage, and so keep no risk. */
  constructor(matrix: Columns, shrinkage: number, sparesCash: boolean) {
    const { means, deviations } = matrix.moments();
    const variances = rescale(deviations.slice(), 1 / (matrix.rows - 1));
    const assets = sparesCash ? countNonzero(variances) : variances.length;
    const target = shrinkage * sum(variances) / assets;
    this.#matrix = matrix;
    this.#centers = means;
    this.#scale = (1 - shrinkage) / (matrix.rows - 1);
    this.#diagonal = variances.map((variance) => sparesCash && variance === 0 ? 0 : target);
    this.volatilities = variances.map((variance, j) =>
      Math.sqrt((1 - shrinkage) * variance + this.#diagonal[j])
    );
  }

  readonly costs = ({ length }: Int32Array): HessianCosts => {
    const { rows, columns } = this.#matrix;
    const missing = Math.max(0, length ** 2 - this.#known.size ** 2) / 2;
    const gram = COST.entry * rows * missing / 2 + COST.copy * length ** 2;
    return { product: COST.entry * rows * (columns + length), gram };
  };

  riskOf(weights: Float64Array): { variance: number; marginals: Float64Array } {
    const risk = this.#whole?.riskOf(weights);
    const terms = weighted(weights, this.volatilities);
    if (risk && risk.variance > CANCELLED * dot(terms, terms)) return risk;
    this.#passes++;
    const held = supportOf(weights);
    const series = this.#matrix.combine(held, this.#centers, gather(weights, held));
    const [products] = this.#matrix.dots(range(weights.length), this.#centers, [series]);
    const own = weighted(weights, this.#diagonal);
    const variance = this.#scale * dot(series, series) + dot(own, weights);
    return { variance, marginals: addScaled(own, this.#scale, products) };
  }

  *gram(which: Int32Array, first: number, factor: number): Task<Float64Array[] | undefined> {
    const { rows: periods, columns: assets } = this.#matrix;
    const pays = !this.#whole && assets <= Math.min(WHOLE.assets, periods / 2) &&
      (new Set(which).size >= WHOLE.wanted * assets || this.#passes >= WHOLE.passes * assets);
    if (pays) {
      const rows = yield* this.#partialGram(range(assets), 0, 1);
      if (!rows) return undefined;
      const matrix = matrixFrom(assets, assets, (out, j) => {
        out.set(rows[j]);
        for (let i = j + 1; i < assets; i++) out[i] = rows[i][j];
      });
      this.#whole = givenCovariance(matrix, this.volatilities);
      this.#triangle = [];
    }
    return yield* this.#whole?.gram(which, first, factor) ??
      this.#partialGram(which, first, factor);
  }

  *#partialGram(
    which: Int32Array,
    first: number,
    factor: number,
  ): Task<Float64Array[] | undefined> {
    const known = this.#known;
    if (known.size > STALE * which.length + BATCH) {
      known.clear();
      this.#triangle = [];
    }
    const assets = Int32Array.from(new Set([...known.keys(), ...which]));
    for (const row of gramRows(this.#matrix, assets, known.size)) {
      known.set(assets[known.size], known.size);
      this.#triangle.push(row);
      if (known.size % BATCH === 0 && (yield)) return undefined;
    }
    const triangle = this.#triangle;
    const places = which.map((j) => known.get(j)!);
    const scale = factor * this.#scale;
    return Array.from(places.subarray(first), (p, k) => {
      const own = factor * this.#diagonal[which[first + k]];
      const row = new Float64Array(first + k + 1);
      for (let l = 0; l < row.length; l++) {
        const q = places[l];
        row[l] = scale * (q <= p ? triangle[p][q] : triangle[q][p]) + (q === p ? own : 0);
      }
      return row;
    });
  }
}

/** The rows from `first` on of the lower triangle of the Gram matrix of some shifted columns. */
export function* gramRows(
  matrix: Columns,
  columns: Int32Array,
  first: number,
  shifts: Float64Array = matrix.moments().means,
): Generator<Float64Array> {
  for (let from = first; from < columns.length; from += BATCH) {
    const to = Math.min(columns.length, from + BATCH);
    const rows = matrix.gram(columns.subarray(0, to), from, shifts);
    for (let k = from; k < to; k++) yield rows.subarray((k - from) * to, (k - from) * to + k + 1);
  }
}

/**
 * The shrinkage toward a multiple of the identity with the least expected squared error (Ledoit and
 * Wolf, 2004): min(1, b² / d²), where d² = ‖S − mI‖² is the spread of the sample covariance S, and
 * b² = Σₜ ‖xₜxₜᵀ − S‖² / T² is the part of it that is noise.
 */
export function* ledoitWolf(matrix: Columns, sparesCash: boolean): Task<number> {
  const { rows: periods, columns: assets } = matrix;
  const { means, deviations } = matrix.moments();
  const column = new Float64Array(periods);
  const lengths = new Float64Array(periods);
  // ‖XᵀX‖ = ‖XXᵀ‖, so the smaller of the two serves.
  const byPeriod = periods < assets
    ? Array.from(column, () => new Float64Array(assets))
    : undefined;
  for (let j = 0; j < assets; j++) {
    matrix.read(j, column);
    for (let t = 0; t < periods; t++) {
      const deviation = column[t] - means[j];
      lengths[t] += deviation * deviation;
      if (byPeriod) byPeriod[t][j] = deviation;
    }
  }
  const narrow = byPeriod ? matrixFrom(assets, periods, (out, t) => out.set(byPeriod[t])) : matrix;
  const shifts = byPeriod ? new Float64Array(periods) : means;
  let squares = 0;
  for (const row of gramRows(narrow, range(narrow.columns), 0, shifts)) {
    squares += (2 * dot(row, row) - row.at(-1)! ** 2) / periods ** 2;
    // The estimate defines the problem, so it is finished even if the solve is stopped.
    yield;
  }
  const spread = squares - (sum(deviations) / periods) ** 2 /
      (sparesCash ? countNonzero(deviations) : assets);
  const noise = (dot(lengths, lengths) / periods - squares) / periods;
  return spread > 0 ? clamp(noise / spread, 0, 1) : 0;
}
