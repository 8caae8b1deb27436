import { gapOf } from "../../objectives/gap.ts";
import type { NewtonPoint, NewtonProblem } from "../../objectives/problem.ts";
import { auto } from "../../solvers/auto/auto.ts";
import type { Iteration, Settings } from "../../solvers/method.ts";

/** The share of the tolerance to aim for. The four digits cost about one Newton step. */
const POLISH = 1e-4;

/**
 * `"auto"`, with the solution polished past the tolerance. Neighbouring components are nearly
 * collinear, so the weights converge later than the objective.
 */
export function polishedAuto(problem: NewtonProblem, settings: Settings): Iteration<NewtonPoint> {
  const iterate = auto(problem, { ...settings, tolerance: POLISH * settings.tolerance });
  return function* (point, gapBefore) {
    const next = problem.at(yield* iterate(point, gapBefore));
    if (yield) return next.weights;
    const gap = gapOf(next.slopes());
    const enough = settings.tolerance * next.objective;
    const needsPolish = gap <= enough && gap > POLISH * enough;
    return needsPolish ? yield* iterate(next, gap) : next.weights;
  };
}
