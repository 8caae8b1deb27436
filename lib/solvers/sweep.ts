import type { Task } from "../common/task.ts";
import type { Walker } from "../objectives/problem.ts";
import type { Weights } from "./weights.ts";

/** The multiply-adds between two pauses. */
const BETWEEN_PAUSES = 2e5;

/** Is told of each vertex visited: its slope on arrival, and the step taken. */
export type Visitor = (k: number, slope: number, alpha: number) => void;

/**
 * One outer iteration of the paper: Algorithm 1, or Algorithm 2 if `away`. It visits the vertices
 * in `order`, and returns whether it was stopped.
 */
export function* sweep(
  walker: Walker,
  weights: Weights,
  order: Int32Array,
  away: boolean,
  visit?: Visitor,
): Task<boolean> {
  const stride = Math.max(1, Math.floor(BETWEEN_PAUSES / walker.cost));
  for (let from = 0; from < order.length; from += stride) {
    steps(walker, weights, order.subarray(from, from + stride), away, visit);
    if (yield) return true;
  }
  return false;
}

/** x ← x + α(vₖ − x) for each vertex in turn, with α in [0, 1], or in [−γ, 1] if `away`. */
function steps(
  walker: Walker,
  weights: Weights,
  order: Int32Array,
  away: boolean,
  visit?: Visitor,
): void {
  for (let position = 0; position < order.length; position++) {
    const k = order[position];
    const slope = walker.slope(k);
    const lowest = away && slope > 0 ? weights.lowestStep(k) : 0;
    const alpha = slope < 0 || lowest < 0 ? walker.bestStep(k, slope, lowest) : 0;
    if (alpha !== 0) {
      walker.move(k, alpha);
      weights.move(k, alpha, alpha === lowest);
    }
    visit?.(k, slope, alpha);
  }
}
