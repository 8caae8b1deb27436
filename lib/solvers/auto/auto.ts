import type { Task } from "../../common/task.ts";
import type { Point, Problem } from "../../objectives/problem.ts";
import { gapOf } from "../certificate.ts";
import type { Iteration, Settings } from "../method.ts";
import { newtonLoop } from "./newton_loop.ts";
import { workingSet } from "./working_set.ts";

/** The turnover below which a working set is taken to hold the final support. */
const SETTLED = 0.15;

/**
 * PolyCDwA with its accelerations. An iteration picks a working set from the slopes that the last
 * certificate computed anyway, and minimises over those vertices alone.
 */
export function auto(problem: Problem, { tolerance }: Settings): Iteration {
  return (point) => improve(problem, point, point.slopes(), tolerance);
}

/** One such iteration. The slopes only guide it, so a prediction of them will do. */
export function* improve(
  problem: Problem,
  point: Point,
  slopes: Float64Array,
  tolerance: number,
): Task<Float64Array> {
  const { vertices, turnover } = workingSet(problem, point, slopes), gap = gapOf(slopes);
  const final = Math.max(tolerance * Math.abs(point.objective), problem.negligible ?? 0) / 2;
  // Accuracy on a set that is about to change is wasted, unless the set is small.
  const isFinal = turnover < SETTLED || vertices.length < problem.vertices.count / 100;
  const rough = isFinal ? 0 : gap * Math.min(0.1, turnover ** 2 / 4);
  const target = Math.min(Math.max(final, rough), gap / 4 || final);
  const weights = yield* newtonLoop(problem, point, vertices, target);
  return problem.tidy?.(weights) ?? weights;
}
