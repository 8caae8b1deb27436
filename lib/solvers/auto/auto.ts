import { gather } from "../../common/vectors.ts";
import type { Task } from "../../common/task.ts";
import type { Point, Problem } from "../../objectives/problem.ts";
import type { Iteration, Settings } from "../method.ts";
import { newtonLoop } from "./newton_loop.ts";
import { workingSet } from "./working_set.ts";

/**
 * PolyCDwA with its accelerations. An iteration picks a working set from the slopes that the last
 * certificate computed anyway, and minimises over those vertices alone.
 */
export function auto(problem: Problem, { tolerance }: Settings): Iteration {
  return function* (point: Point, gap: number): Task<Float64Array> {
    const { vertices, turnover } = workingSet(problem.vertices, point);
    const final = Math.max(tolerance * Math.abs(point.objective), problem.negligible ?? 0) / 2;
    const attraction = gather(point.slopes(), vertices).reduce((a, s) => Math.max(a, -s), gap);
    // Accuracy on a set that is about to change is wasted.
    const target = Math.max(final, attraction * Math.min(0.03, turnover ** 2 / 4));
    const weights = yield* newtonLoop(problem, point, vertices, Math.min(target, attraction / 4));
    return problem.tidy?.(weights) ?? weights;
  };
}
