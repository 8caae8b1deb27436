import { clamp, dot, EPSILON, isSafeScale } from "../../common/vectors.ts";
import type { Accumulator } from "../../matrix/columns.ts";
import { parabolaStep } from "../line_search.ts";
import type { Walker } from "../problem.ts";
import type { DiagonalMetric, Profile } from "./diagonal_metric.ts";
import type { PenaltyWalk } from "./penalty.ts";

/** What a step costs besides its column, in multiply-adds. */
const STEP_COST = 100;

/** Where a walk starts, and its vertices: vertex k has the image bₖ = scales[k] × P(columns[k]). */
export interface Anchor {
  /** The image u₀ = Ax of the starting point. */
  readonly image: Float64Array;
  readonly columns: Int32Array;
  readonly scales: Float64Array;
  /** The slopes of the loss alone. */
  readonly slopes: Float64Array;
  readonly penalty?: PenaltyWalk;
}

/**
 * The paper's steps on least squares. A step costs one dot product with a column, and one update by
 * it if the step is not zero.
 *
 * Only the change Δ = u − u₀ of the image is kept, so rounding errors shrink with the steps. A step
 * turns it into (1 − α)Δ + α(bₖ − u₀). To avoid a loop over the rows for the scaling, it is stored
 * as Δ = shrink × u₀ + scale × e, where e sums the columns stepped toward, and its inner products
 * are updated alongside.
 */
export class SquaresWalker implements Walker {
  readonly cost: number;
  readonly #columns: Int32Array;
  readonly #scales: Float64Array;
  readonly #lossSlopes: Float64Array;
  readonly #penalty: PenaltyWalk | undefined;
  readonly #e: Accumulator;
  /** The components of e along the free columns. */
  readonly #along: Float64Array;
  readonly #profile: Profile;
  #shrink = 0;
  #scale = 1;
  /** ‖u₀‖², ⟨u₀, Δ⟩, ‖Δ‖², and the model's linear term ⟨∇f(x₀), x − x₀⟩. */
  readonly #start: number;
  #cross = 0;
  #square = 0;
  #linear = 0;
  /** ⟨Pa, e⟩ for the last column, which +eⱼ and −eⱼ share. */
  #lastColumn = -1;
  #lastDot = 0;

  constructor(private readonly metric: DiagonalMetric, anchor: Anchor) {
    const { image, columns, scales, slopes, penalty } = anchor;
    this.#lossSlopes = slopes;
    this.#penalty = penalty;
    this.#columns = columns;
    this.#scales = scales;
    const start = metric.project(image.slice());
    const dual = metric.weigh(start);
    this.#start = dot(start, dual);
    this.#profile = metric.profile(columns, dual);
    this.#e = metric.design.matrix.accumulator(metric.design.shifts, metric.weights);
    this.#along = new Float64Array(metric.basis.length);
    const entries = columns.reduce((total, j) => total + metric.design.cost(j), 0);
    this.cost = STEP_COST + 2 * entries / columns.length;
  }

  slope(k: number): number {
    const bend = this.#withChange(k) - this.#cross - this.#square;
    const lossSlope = this.#lossSlopes[k] - this.#linear + this.metric.factor * bend;
    return this.#penalty ? lossSlope + this.#penalty.slope(k) : lossSlope;
  }

  bestStep(k: number, slope: number, lowest: number): number {
    return parabolaStep(slope, this.#curvature(k), lowest);
  }

  line(k: number, slope: number): (alpha: number) => number {
    const curvature = this.#curvature(k);
    return (alpha) => slope + alpha * curvature;
  }

  #curvature(k: number): number {
    const withPoint = this.#withStart(k) + this.#withChange(k);
    const norm = this.#norm(k);
    const own = this.#start + 2 * this.#cross + this.#square;
    const noise = 8 * EPSILON * (norm + this.#start + this.#square);
    const curvature = this.metric.factor * Math.max(norm - 2 * withPoint + own, noise);
    return curvature + (this.#penalty?.curvature(k) ?? 0);
  }

  move(k: number, alpha: number): void {
    const withStart = this.#withStart(k);
    const withChange = this.#withChange(k);
    const rest = 1 - alpha;
    const distance = this.#norm(k) - 2 * withStart + this.#start;
    this.#square = rest * rest * this.#square +
      alpha * (2 * rest * (withChange - this.#cross) + alpha * distance);
    this.#cross = rest * this.#cross + alpha * (withStart - this.#start);
    this.#linear = rest * this.#linear + alpha * this.#lossSlopes[k];
    this.#shrink = rest * this.#shrink - alpha;
    this.#scale *= rest;
    if (!isSafeScale(this.#scale)) this.#fold();
    this.#add(k, alpha);
    this.#penalty?.move(k, alpha);
  }

  exchange(k: number, l: number, lowest: number, highest: number): number {
    const slope = this.slope(k) - this.slope(l);
    if (slope === 0 || (slope < 0 ? highest : lowest) === 0) return 0;
    const { metric } = this;
    const pair = Int32Array.of(this.#columns[k], this.#columns[l]);
    let [between] = metric.design.matrix.gram(pair, 1, metric.design.shifts, metric.weights);
    for (const along of this.#profile.components) between -= along[k] * along[l];
    const norms = this.#norm(k) + this.#norm(l);
    const distance = Math.max(
      norms - 2 * this.#scales[k] * this.#scales[l] * between,
      EPSILON * norms,
    );
    const curvature = metric.factor * distance + (this.#penalty?.curvatureBetween(k, l) ?? 0);
    const amount = clamp(-slope / curvature, lowest, highest);
    this.#square += amount * (2 * (this.#withChange(k) - this.#withChange(l)) + amount * distance);
    this.#cross += amount * (this.#withStart(k) - this.#withStart(l));
    this.#linear += amount * (this.#lossSlopes[k] - this.#lossSlopes[l]);
    this.#add(k, amount);
    this.#add(l, -amount);
    this.#penalty?.add(k, amount);
    this.#penalty?.add(l, -amount);
    return amount;
  }

  /** ‖bₖ‖². */
  #norm(k: number): number {
    return this.#scales[k] * this.#profile.norms[k] * this.#scales[k];
  }

  /** ⟨bₖ, u₀⟩. */
  #withStart(k: number): number {
    return this.#scales[k] * this.#profile.products[k];
  }

  /** ⟨bₖ, Δ⟩. */
  #withChange(k: number): number {
    if (this.#scales[k] === 0) return 0;
    if (this.#columns[k] !== this.#lastColumn) {
      const { components } = this.#profile;
      this.#lastColumn = this.#columns[k];
      this.#lastDot = this.#e.dot(this.#lastColumn);
      for (let m = 0; m < components.length; m++) {
        this.#lastDot -= components[m][k] * this.#along[m];
      }
    }
    return this.#shrink * this.#withStart(k) + this.#scale * this.#scales[k] * this.#lastDot;
  }

  /** Δ += amount × bₖ, in e. */
  #add(k: number, amount: number): void {
    const factor = amount * this.#scales[k] / this.#scale;
    const { components, norms } = this.#profile;
    if (factor === 0) return;
    this.#e.add(this.#columns[k], factor);
    for (let m = 0; m < components.length; m++) this.#along[m] += factor * components[m][k];
    if (this.#columns[k] === this.#lastColumn) this.#lastDot += factor * norms[k];
    else this.#lastColumn = -1;
  }

  /** Moves the lazy scale into e, before it can underflow. */
  #fold(): void {
    this.#e.scale(this.#scale);
    for (let m = 0; m < this.#along.length; m++) this.#along[m] *= this.#scale;
    this.#lastDot *= this.#scale;
    this.#scale = 1;
  }
}
