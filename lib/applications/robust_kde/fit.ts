import type { Run } from "../../common/run.ts";
import { rescale } from "../../common/vectors.ts";
import type { Data, PredictOptions } from "../../data/inputs.ts";
import { newRows } from "../../data/new_rows.ts";
import { type Figure, figureOf } from "../../display/figure.ts";
import type { View } from "../../display/view.ts";
import { withThreads } from "../../kernels/threads.ts";
import { bandwidthsOf, standardized } from "../../fitting/column_units.ts";
import { Result } from "../../fitting/result.ts";
import { type Loader, loader, saved } from "../../fitting/saving.ts";
import type { Columns } from "../../matrix/columns.ts";
import { type Form, GaussianKernel } from "../../matrix/gaussian/kernel.ts";
import { kdeCard, kdePicture } from "./card.ts";
import { typicalDistance } from "./defaults.ts";
import { type Fields, restored, SAVED, type SavedFields, toSaved } from "./fields.ts";
import { GaussianMixture } from "./gauss_transform/mixture.ts";
import { isolationOf } from "./isolation.ts";
import { KernelUnits } from "./units.ts";

/** A robust kernel density estimate: a weighted sum of one Gaussian at each point. */
export class RobustKdeFit extends Result {
  /**
   * The weight of each point. They sum to 1. A dropped row has no entry: see `toRecords()`.
   * `"auto"` makes them nearly proportional to min(1, `huber` / distance).
   */
  readonly weights: Float64Array;
  /**
   * Each point's distance to the estimate in the kernel's Hilbert space, over the median distance.
   * The lower the density at a point, the higher its score. Points without a neighbour all tie:
   * `isolation()` ranks them.
   */
  readonly outlierScores: Float64Array;
  /** The standard deviation σ of each Gaussian: under `standardize`, in the columns' spreads. */
  readonly bandwidth: number;
  /** The σ along each of `names`, always in the units of the data. */
  readonly bandwidths: Float64Array;
  /** The names of the columns. A text feature has one for each indicator: `feature=level`. */
  readonly names: readonly string[];
  /** The Huber threshold: points farther than it lose weight. Infinity for the squared loss. */
  readonly huber: number;
  readonly #fields: Fields;
  readonly #units: KernelUnits;
  /** The points as the kernel sees them. */
  readonly #points: Columns;
  readonly #mixture: GaussianMixture;
  readonly #threads: number | undefined;
  #isolation: Float64Array | undefined;

  /** Made by {@linkcode robustKde} and by {@linkcode loadModel}. @internal */
  constructor(run: Run, fields: Fields, threads?: number) {
    super(run);
    const { points, weights, distances, bandwidth, huber } = fields;
    this.#fields = fields;
    this.weights = weights.slice();
    this.outlierScores = outlierScoresOf(distances);
    this.bandwidth = bandwidth;
    this.bandwidths = bandwidthsOf(fields);
    this.names = fields.encoding.names;
    this.huber = huber ?? Infinity;
    this.#units = new KernelUnits(bandwidth, points.columns, fields);
    this.#points = standardized(points, fields);
    this.#mixture = new GaussianMixture(this.#points, bandwidth, weights);
    this.#threads = threads;
  }

  /**
   * The estimated density at each row of `points`. In high dimension, prefer `logDensity`. It is
   * within a relative 1e-10, but terms below 1e-271 of the kernel's peak may count as 0.
   */
  density(points: Data, options?: PredictOptions): Float64Array {
    const { isNormalized, peak } = this.#units;
    if (isNormalized) return rescale(this.#evaluate(points, "plain", options), peak);
    const densities = this.logDensity(points, options).map(Math.exp);
    const row = densities.indexOf(Infinity);
    if (row < 0) return densities;
    throw new RangeError(`Cannot evaluate the density: it overflows at row ${row}. Use logDensity`);
  }

  /** The natural logarithm of the density, which is right even where the density underflows. */
  logDensity(points: Data, options?: PredictOptions): Float64Array {
    return this.#evaluate(points, "logarithm", options).map((logSum) =>
      logSum + this.#units.logPeak
    );
  }

  /**
   * An outlier score that never saturates: how far each point lies from the others, in bandwidths.
   * It is √(−2 log r), where r is the density of the other points there over the kernel's peak.
   * Each of those points counts in proportion to min(1, `huber` / its distance).
   *
   * It is computed when first asked for, at the cost of one product with the kernel matrix and n
   * kernel values for each point without a near neighbour. The card lists the most isolated points
   * if n²d ≤ 5e8.
   */
  isolation(): Float64Array {
    const { bandwidth, distances, huber } = this.#fields;
    this.#isolation ??= withThreads(
      this.#threads,
      () => isolationOf(this.#points, bandwidth, this.#units.huberWeights(distances, huber)),
    );
    return this.#isolation.slice();
  }

  /** One record for each point, with its `row` in the data, counted from 0. */
  toRecords(): { row: number; weight: number; outlierScore: number; isolation: number }[] {
    const { keptRows, weights, distances } = this.#fields;
    const scores = outlierScoresOf(distances);
    const isolation = this.isolation();
    return Array.from(weights, (weight, i) => ({
      row: keptRows?.[i] ?? i,
      weight,
      outlierScore: scores[i],
      isolation: isolation[i],
    }));
  }

  /** The picture: the density of the first two columns, with the down-weighted points marked. */
  plot(): Figure {
    return figureOf(this, kdePicture(this.#fields, this.#units));
  }

  /** The card: the certificate, the picture and the most isolated points. */
  view(): View {
    return kdeCard(this, this.#fields, this.#units, () => this.isolation());
  }

  /** The saved form, which `JSON.stringify` writes and {@linkcode loadModel} reads. */
  toJSON(): object {
    return saved("robustKde", this, toSaved(this.#fields));
  }

  #evaluate(points: Data, form: Form, options?: PredictOptions): Float64Array {
    const rows = newRows("evaluate the density", this.#fields.encoding, points, options);
    const queries = standardized(rows.matrix, this.#fields);
    return rows.blank(withThreads(this.#threads, () => this.#mixture.at(queries, form)));
  }
}

function outlierScoresOf(distances: Float64Array): Float64Array {
  return rescale(distances.slice(), 1 / typicalDistance(distances));
}

/** Restores a saved density estimate. */
export const loadRobustKde: Loader = loader<SavedFields>(SAVED, (fit, run) => {
  const fields = restored(fit);
  // A kernel refuses points that overflow in its units. Better now than when the card is drawn.
  new GaussianKernel(standardized(fields.points, fields), fields.bandwidth);
  return new RobustKdeFit(run, fields);
});
