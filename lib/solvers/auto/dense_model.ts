import { addScaled, dot, EPSILON } from "../../common/vectors.ts";
import { parabolaStep } from "../../objectives/line_search.ts";
import type { Walker } from "../../objectives/problem.ts";

/** A quadratic model with its Hessian H written out. A step costs one row of H. */
export class DenseModel implements Walker {
  readonly cost: number;
  /** The slopes at the current weights λ. */
  readonly slopes: Float64Array;
  /** Hλ and λᵀHλ. */
  readonly #product: Float64Array;
  #square: number;

  /** `gradient` may differ from the slopes at `weights` by a constant. */
  constructor(readonly hessian: Float64Array[], weights: Float64Array, gradient: Float64Array) {
    const level = dot(gradient, weights);
    this.cost = 2 * weights.length;
    this.slopes = gradient.map((entry) => entry - level);
    this.#product = weights.map((_, k) => dot(hessian[k], weights));
    this.#square = dot(this.#product, weights);
  }

  /** The same model at the weights `to`, where this one stands at `from`. */
  movedBy(to: Float64Array, from: Float64Array): DenseModel {
    const change = addScaled(to.slice(), -1, from);
    const gradient = this.slopes.map((slope, k) => slope + dot(this.hessian[k], change));
    return new DenseModel(this.hessian, to, gradient);
  }

  slope(k: number): number {
    return this.slopes[k];
  }

  bestStep(k: number, slope: number, lowest: number): number {
    const diagonal = this.hessian[k][k], noise = 8 * EPSILON * (diagonal + this.#square);
    const curvature = diagonal - 2 * this.#product[k] + this.#square;
    return parabolaStep(slope, Math.max(curvature, noise), lowest);
  }

  /** With d = eₖ − λ, the gradient gains αHd, and its mean under the new weights is removed. */
  move(k: number, alpha: number): void {
    const row = this.hessian[k], product = this.#product, slopes = this.slopes;
    const cross = product[k] - this.#square, curvature = row[k] - product[k] - cross;
    const level = alpha * (slopes[k] + cross + alpha * curvature);
    for (let l = 0; l < slopes.length; l++) {
      const change = alpha * (row[l] - product[l]);
      product[l] += change;
      slopes[l] += change - level;
    }
    this.#square += alpha * (2 * cross + alpha * curvature);
  }
}
