import { Random } from "../../common/random.ts";
import { range } from "../../common/vectors.ts";
import { descend } from "../../objectives/line_search.ts";
import type { Problem } from "../../objectives/problem.ts";
import type { Iteration, Settings } from "../method.ts";

/**
 * Randomised 2-coordinate descent (Necoara, Nesterov and Glineur, 2017) on the simplex of the
 * weights: it draws two vertices and moves the best amount of weight between them. An iteration is
 * as many draws as x has coordinates, so the paper's limit of 100d draws is 100 iterations; or, if
 * that is more, enough draws to meet each vertex about once.
 */
export function twoCoordinates(problem: Problem, { seed }: Settings): Iteration {
  const { count, dimension } = problem.vertices;
  const random = new Random(seed);
  const all = range(count);
  const draws = Math.max(dimension, Math.floor(count / 2));

  /** An exchange for an objective without a cheap one: it evaluates f afresh. */
  function exchangeAfresh(weights: Float64Array, k: number, l: number): number {
    const line = problem.at(weights.slice()).line(Int32Array.of(k, l), Float64Array.of(1, -1));
    const slope = line(0);
    if (slope < 0) return descend(line, slope, weights[l]);
    return slope > 0 ? -descend((t) => -line(-t), -slope, weights[k]) : 0;
  }

  return function* (point) {
    const weights = point.weights.slice();
    const walker = point.walker(all);
    for (let draw = 0; draw < draws; draw++) {
      const k = random.below(count);
      const l = (k + 1 + random.below(count - 1)) % count;
      if (k === l || weights[k] + weights[l] === 0) continue;
      const amount = walker.exchange?.(k, l, -weights[k], weights[l]) ??
        exchangeAfresh(weights, k, l);
      weights[k] += amount;
      weights[l] -= amount;
      if (yield) break;
    }
    return weights;
  };
}
