import type { Task } from "../../common/task.ts";
import { gapOf } from "../../objectives/gap.ts";
import type { NewtonPoint, NewtonProblem } from "../../objectives/problem.ts";
import type { Iteration, Settings } from "../method.ts";
import { proximalNewton } from "./proximal_newton.ts";
import { workingSet } from "./working_set.ts";

/** The share of the tolerance to aim for. Less costs a sweep; more risks another full pass. */
const AIM = 0.5;

/** The turnover below which a working set is taken to hold the final support. */
const FINAL_TURNOVER = 0.15;

/** The share of all vertices below which solving a set in full costs less than another pass. */
const SMALL_SET = 0.01;

/** The largest share of the gap that is left on a set that will change, and on any set. */
const ROUGHEST = 0.1;
const LEAST_FALL = 1 / 4;

/**
 * PolyCDwA with its accelerations. An iteration picks a working set from the slopes that the last
 * certificate computed anyway, and minimises over those vertices alone.
 */
export function auto(problem: NewtonProblem, { tolerance }: Settings): Iteration<NewtonPoint> {
  return (point) => {
    // The steps aim at the Frank-Wolfe gap. Where the point has a sharper one, less is needed.
    const looser = gapOf(point.slopes()) / point.gap();
    const aim = looser > 1 && looser < Infinity ? looser * tolerance : tolerance;
    return improve(problem, point, point.slopes(), aim);
  };
}

/** One such iteration. The slopes only guide it, so a prediction of them will do. */
export function* improve(
  problem: NewtonProblem,
  point: NewtonPoint,
  slopes: Float64Array,
  tolerance: number,
): Task<Float64Array> {
  const { vertices, turnover } = workingSet(problem.vertices, point, slopes);
  const gap = gapOf(slopes);
  const final = AIM * Math.max(tolerance * Math.abs(point.objective), problem.absoluteTolerance);
  // Accuracy on a set that is about to change is wasted.
  const isFinal = turnover < FINAL_TURNOVER || vertices.length < SMALL_SET * problem.vertices.count;
  const rough = isFinal ? 0 : gap * Math.min(ROUGHEST, (turnover / 2) ** 2);
  const target = Math.min(Math.max(final, rough), LEAST_FALL * gap || final);
  const weights = yield* proximalNewton(problem, point, vertices, target);
  return problem.tidy?.(weights) ?? weights;
}
