import { gather, rescale } from "../../common/vectors.ts";
import type { Axes } from "../../polytopes/axes.ts";
import { searchStep } from "../../objectives/line_search.ts";
import type { Walker } from "../../objectives/problem.ts";
import type { Estimate } from "./estimate.ts";

/**
 * Steps in a small ball. There a diagonal that scaled along would hold every step back, so it stays.
 * That takes a fresh inverse for each trial, but the steps are few and the matrix is sparse.
 */
export class ShortWalker implements Walker {
  readonly cost: number;
  /** ⟨∇f, K⟩ over the pairs. */
  #here: number;

  constructor(
    private estimate: Estimate,
    private readonly ball: Axes,
    private readonly vertices: Int32Array,
  ) {
    this.cost = 100 * estimate.setting.algebra.size;
    this.#here = estimate.outwardSlope();
  }

  slope(k: number): number {
    const { setting: { algebra, correlations }, inverse } = this.estimate,
      vertex = this.vertices[k];
    const e = algebra.order + this.ball.axis(vertex);
    return 2 * this.ball.scale(vertex) * (correlations[e] - inverse[e]) - this.#here;
  }

  bestStep(k: number, slope: number, lowest: number): number {
    return searchStep(this.estimate.line(...this.#toward(k)), slope, lowest);
  }

  move(k: number, alpha: number): void {
    const next = this.estimate.moved(...this.#toward(k), alpha);
    if (next.value < Infinity) this.#here = (this.estimate = next).outwardSlope();
  }

  /** vₖ − K on the pairs, with the entries where it may not be zero. */
  #toward(k: number): [Int32Array, Float64Array] {
    const { setting: { algebra: { order } }, matrix, support } = this.estimate;
    const e = order + this.ball.axis(this.vertices[k]), entries = Int32Array.from([...support, e]);
    const direction = rescale(gather(matrix, entries), -1).fill(0, 0, order);
    direction[support.length] = this.ball.scale(this.vertices[k]);
    return [entries, direction];
  }
}
