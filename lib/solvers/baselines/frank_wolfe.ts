import type { Task } from "../../common/task.ts";
import { argMin } from "../../common/vectors.ts";
import type { Point, Problem } from "../../objectives/problem.ts";
import type { Iteration, Settings } from "../method.ts";
import { type StepRule, stepRule } from "../step_rule.ts";
import { Weights } from "../weights.ts";

/** Frank and Wolfe's method (1956): a full gradient, then one step toward the best vertex. */
export function frankWolfe(problem: Problem, settings: Settings): Iteration {
  const walkFrom = stepRule(problem, settings);
  return (point) => singleStep(walkFrom, point, argMin(point.slopes()));
}

/** The weights after one step toward a vertex, or away from it if it repels. */
export function* singleStep(walkFrom: StepRule, point: Point, vertex: number): Task<Float64Array> {
  const weights = new Weights(point.weights.slice());
  const walker = yield* walkFrom(point, Int32Array.of(vertex));
  const slope = walker.slope(0);
  const lowest = slope > 0 ? weights.lowestStep(vertex) : 0;
  if (slope < 0 || lowest < 0) {
    const alpha = walker.bestStep(0, slope, lowest);
    if (alpha !== 0) weights.move(vertex, alpha, alpha === lowest);
  }
  return weights.values();
}
