import type { Run } from "../../common/run.ts";
import { rescale } from "../../common/vectors.ts";
import type { Data, PredictOptions } from "../../data/inputs.ts";
import { newRows } from "../../data/new_rows.ts";
import type { Figure } from "../../display/figure.ts";
import type { View } from "../../display/view.ts";
import { withThreads } from "../../kernels/threads.ts";
import type { Form } from "../../matrix/gaussian/kernel.ts";
import { GaussianMixture } from "./gauss_transform/mixture.ts";
import { Result } from "../../fitting/result.ts";
import { type Loader, loader, saved } from "../../fitting/saving.ts";
import { typicalDistance } from "./defaults.ts";
import { type Fields, restored, SAVED, type SavedFields, toSaved } from "./fields.ts";
import { kdeCard, kdePicture } from "./summary.ts";
import { KernelUnits } from "./units.ts";

/** A robust kernel density estimate: a weighted sum of one Gaussian at each point. */
export class RobustKdeFit extends Result {
  /** The weight of each point. They sum to 1. A dropped row has no entry: see `toRecords()`. */
  readonly weights: Float64Array;
  /**
   * Each point's distance to the estimate in the kernel's Hilbert space, over the median distance.
   * The lower the density at a point, the higher its score.
   */
  readonly outlierScores: Float64Array;
  /** The standard deviation σ of each Gaussian. */
  readonly bandwidth: number;
  /** The Huber threshold: points farther than it lose weight. Infinity for the squared loss. */
  readonly huber: number;
  readonly #fields: Fields;
  readonly #units: KernelUnits;
  readonly #mixture: GaussianMixture;
  readonly #threads: number | undefined;

  /** Made by {@linkcode robustKde} and by {@linkcode loadModel}. */
  constructor(run: Run, fields: object, threads?: number) {
    super(run);
    const { points, weights, distances, bandwidth, huber } = this.#fields = fields as Fields;
    this.weights = weights.slice();
    this.outlierScores = rescale(distances.slice(), 1 / typicalDistance(distances));
    this.bandwidth = bandwidth;
    this.huber = huber ?? Infinity;
    this.#units = new KernelUnits(bandwidth, points.columns);
    this.#mixture = new GaussianMixture(points, bandwidth, weights);
    this.#threads = threads;
  }

  /** The estimated density at each row of `points`. In high dimension, prefer `logDensity`. */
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

  /** One record for each point, with its `row` in the data, counted from 0. */
  toRecords(): { row: number; weight: number; outlierScore: number }[] {
    const { keptRows, weights } = this.#fields;
    return Array.from(weights, (weight, i) => (
      { row: keptRows?.[i] ?? i, weight, outlierScore: this.outlierScores[i] }
    ));
  }

  /** The picture: the density of the first two columns, with the down-weighted points marked. */
  plot(): Figure {
    return kdePicture(this.#fields, this.#units);
  }

  /** The card: the certificate, the convergence and the picture. */
  view(): View {
    return kdeCard(this, this.#fields, this.#units);
  }

  /** The saved form, which `JSON.stringify` writes and {@linkcode loadModel} reads. */
  toJSON(): object {
    return saved("robustKde", this, toSaved(this.#fields));
  }

  #evaluate(points: Data, form: Form, options?: PredictOptions): Float64Array {
    const rows = newRows("evaluate the density", this.#fields.encoding, points, options);
    return rows.blank(withThreads(this.#threads, () => this.#mixture.at(rows.matrix, form)));
  }
}

/** Restores a saved density estimate. */
export const loadRobustKde: Loader = loader<SavedFields>(
  SAVED,
  (fit, run) => new RobustKdeFit(run, restored(fit)),
);
