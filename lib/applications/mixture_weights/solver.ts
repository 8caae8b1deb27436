import type { NewtonPoint, NewtonProblem } from "../../objectives/problem.ts";
import { auto } from "../../solvers/auto/auto.ts";
import { gapOf } from "../../solvers/certificate.ts";
import type { Iteration, Settings } from "../../solvers/method.ts";

const MARGIN = 1e-4;

/**
 * `"auto"`, aiming four digits past the tolerance. Neighbouring components are nearly collinear, so
 * the weights settle later than the objective, and the digits cost about one Newton step.
 */
export function thorough(problem: NewtonProblem): (settings: Settings) => Iteration<NewtonPoint> {
  return (settings) => {
    const iterate = auto(problem, { ...settings, tolerance: MARGIN * settings.tolerance });
    return function* (point, ...rest) {
      const next = problem.at(yield* iterate(point, ...rest));
      if (yield) return next.weights;
      const gap = gapOf(next.slopes()), enough = settings.tolerance * next.objective;
      const isBarelyEnough = gap <= enough && gap > MARGIN * enough;
      return isBarelyEnough ? yield* iterate(next, gap) : next.weights;
    };
  };
}
