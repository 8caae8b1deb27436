import { range } from "../common/vectors.ts";
import type { Problem } from "../objectives/problem.ts";
import type { Iteration, Settings } from "./method.ts";
import { stepRule } from "./step_rule.ts";
import { sweep, type Visitor } from "./sweep.ts";
import { Weights } from "./weights.ts";

/** PolyCD, or PolyCDwA if `away`: each iteration is one sweep over all vertices. */
export function polycd(problem: Problem, settings: Settings, away: boolean): Iteration {
  const all = range(problem.vertices.count);
  const walkFrom = stepRule(problem, settings);
  const { onStep } = settings;
  return function* (point) {
    const weights = new Weights(point.weights.slice());
    const visit: Visitor | undefined = onStep &&
      ((k, _, alpha) => onStep(k, alpha, weights.values()));
    yield* sweep(yield* walkFrom(point, all), weights, all, away, visit);
    return weights.values();
  };
}
