import type { Task } from "../../common/task.ts";
import type { NewtonPoint, NewtonProblem } from "../../objectives/problem.ts";
import { gapOf } from "../certificate.ts";
import type { Iteration, Settings } from "../method.ts";
import { proximalNewton } from "./proximal_newton.ts";
import { workingSet } from "./working_set.ts";

/** The turnover below which a working set is taken to hold the final support. */
const FINAL_TURNOVER = 0.15;

/**
 * PolyCDwA with its accelerations. An iteration picks a working set from the slopes that the last
 * certificate computed anyway, and minimises over those vertices alone.
 */
export function auto(problem: NewtonProblem, { tolerance }: Settings): Iteration<NewtonPoint> {
  return (point) => improve(problem, point, point.slopes(), tolerance);
}

/** One such iteration. The slopes only guide it, so a prediction of them will do. */
export function* improve(
  problem: NewtonProblem,
  point: NewtonPoint,
  slopes: Float64Array,
  tolerance: number,
): Task<Float64Array> {
  const { vertices, turnover } = workingSet(problem, point, slopes), gap = gapOf(slopes);
  const final = Math.max(tolerance * Math.abs(point.objective), problem.absoluteTolerance) / 2;
  // Accuracy on a set that is about to change is wasted, unless the set is small.
  const isFinal = turnover < FINAL_TURNOVER || vertices.length < problem.vertices.count / 100;
  const rough = isFinal ? 0 : gap * Math.min(0.1, turnover ** 2 / 4);
  const target = Math.min(Math.max(final, rough), gap / 4 || final);
  const weights = yield* proximalNewton(problem, point, vertices, target);
  return problem.tidy?.(weights) ?? weights;
}
