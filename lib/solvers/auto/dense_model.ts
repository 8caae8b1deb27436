import { addScaled, difference, dot, EPSILON, isSafeScale, rescale } from "../../common/vectors.ts";
import { parabolaStep } from "../../objectives/line_search.ts";
import type { Walker } from "../../objectives/problem.ts";

/** What a step costs besides its row of the Hessian, in multiply-adds. */
const STEP_OVERHEAD = 60;

/**
 * A quadratic model with its Hessian H written out. A step costs one row of H: the gradient's change
 * since the start is kept as H(λ − λ₀) = shrink × Hλ₀ + scale × (a sum of rows).
 */
export class DenseModel implements Walker {
  readonly cost: number;
  /** The gradient at λ₀, and Hλ₀. */
  readonly #gradient: Float64Array;
  readonly #start: Float64Array;
  readonly #rows: Float64Array;
  #shrink = 0;
  #scale = 1;
  /** The gradient's mean under λ, and λᵀHλ. */
  #level = 0;
  #square: number;

  /** `gradient` may differ from the slopes at `weights` by a constant. */
  constructor(readonly hessian: Float64Array[], weights: Float64Array, gradient: Float64Array) {
    const level = dot(gradient, weights);
    this.cost = STEP_OVERHEAD + weights.length;
    this.#gradient = gradient.map((entry) => entry - level);
    this.#start = weights.map((_, k) => dot(hessian[k], weights));
    this.#rows = new Float64Array(weights.length);
    this.#square = dot(this.#start, weights);
  }

  /** The slopes at the current weights. */
  slopes(): Float64Array {
    return this.#gradient.map((_, k) => this.slope(k));
  }

  /** The same model at the weights `to`, where this one stands at `from`. */
  movedBy(to: Float64Array, from: Float64Array): DenseModel {
    const change = difference(to, from);
    const gradient = this.hessian.map((row, k) => this.slope(k) + dot(row, change));
    return new DenseModel(this.hessian, to, Float64Array.from(gradient));
  }

  slope(k: number): number {
    return this.#gradient[k] + this.#change(k) - this.#level;
  }

  bestStep(k: number, slope: number, lowest: number): number {
    const diagonal = this.hessian[k][k];
    const noise = 8 * EPSILON * (diagonal + this.#square);
    const curvature = diagonal - 2 * (this.#start[k] + this.#change(k)) + this.#square;
    return parabolaStep(slope, Math.max(curvature, noise), lowest);
  }

  move(k: number, alpha: number): void {
    const row = this.hessian[k];
    const product = this.#start[k] + this.#change(k);
    const cross = product - this.#square;
    const curvature = row[k] - product - cross;
    this.#level += alpha * (this.slope(k) + cross + alpha * curvature);
    this.#square += alpha * (2 * cross + alpha * curvature);
    this.#shrink = (1 - alpha) * this.#shrink - alpha;
    this.#scale *= 1 - alpha;
    if (!isSafeScale(this.#scale)) {
      rescale(this.#rows, this.#scale);
      this.#scale = 1;
    }
    addScaled(this.#rows, alpha / this.#scale, row);
  }

  #change(k: number): number {
    return this.#shrink * this.#start[k] + this.#scale * this.#rows[k];
  }
}
