import { addScaled, clamp } from "../../common/vectors.ts";
import { parabolaStep } from "../../objectives/line_search.ts";
import type { Walker } from "../../objectives/problem.ts";

/** What a step costs besides its two loops over the coordinates, in multiply-adds. */
const STEP_OVERHEAD = 8;

/**
 * A moving centre c among some points. Along the line toward point p the objective is
 * f + α × slope + α²‖p − c‖², so one distance gives both the slope and the step.
 */
export class BallWalker implements Walker {
  readonly cost: number;
  readonly #center: Float64Array;
  #objective: number;
  /** ‖p − c‖² for the point whose slope was asked last. */
  #square = 0;

  constructor(
    private readonly points: readonly Float64Array[],
    center: Float64Array,
    objective: number,
  ) {
    this.cost = 2 * center.length + STEP_OVERHEAD;
    this.#center = center.slice();
    this.#objective = objective;
  }

  slope(k: number): number {
    this.#square = squaredDistance(this.points[k], this.#center);
    return -this.#objective - this.#square;
  }

  bestStep(_: number, slope: number, lowest: number): number {
    return parabolaStep(slope, 2 * this.#square, lowest);
  }

  move(k: number, alpha: number): void {
    const point = this.points[k];
    const center = this.#center;
    for (let j = 0; j < center.length; j++) center[j] += alpha * (point[j] - center[j]);
    this.#objective = (1 - alpha) * (this.#objective - alpha * this.#square);
  }

  exchange(k: number, l: number, lowest: number, highest: number): number {
    const { points } = this;
    const square = squaredDistance(points[k], points[l]);
    if (square === 0) return 0;
    const slope = this.slope(k) - this.slope(l);
    const amount = clamp(-slope / (2 * square), lowest, highest);
    addScaled(addScaled(this.#center, amount, points[k]), -amount, points[l]);
    this.#objective += amount * (slope + amount * square);
    return amount;
  }
}

function squaredDistance(a: Float64Array, b: Float64Array): number {
  let total = 0;
  for (let j = 0; j < a.length; j++) total += (a[j] - b[j]) * (a[j] - b[j]);
  return total;
}
