import type { Problem } from "../../objectives/problem.ts";
import { auto } from "../../solvers/auto/auto.ts";
import type { Iteration, Settings } from "../../solvers/method.ts";

/**
 * `"auto"`, aiming four digits past the tolerance. Neighbouring components are nearly collinear, so
 * the weights settle later than the objective, and the digits cost about one Newton step.
 */
export function thorough(problem: Problem): (settings: Settings) => Iteration {
  return (settings) => auto(problem, { ...settings, tolerance: settings.tolerance * 1e-4 });
}
