import type { Task } from "../../common/task.ts";
import { rescale } from "../../common/vectors.ts";
import { CustomProblem } from "../../objectives/custom/problem.ts";
import type { Hull } from "./hull.ts";
import type { OraclePoint, OracleProblem } from "./problem.ts";
import { pointOf } from "../../polytopes/vertices.ts";
import type { Iteration, Settings } from "../../solvers/method.ts";
import { type Method, METHODS } from "../../solvers/methods.ts";

/** A point by its vertices and their weights. */
interface Mixture {
  readonly hull: Hull;
  readonly weights: Float64Array;
}

/** The most iterations of the inner method in one correction. */
const ROUNDS = 200;

/** The share of the outer gap at which a correction ends. More accuracy is lost on the next vertex. */
const ACCURACY = 0.1;

/**
 * Fully corrective Frank-Wolfe (Lacoste-Julien and Jaggi, 2015): add the oracle's vertex, minimise
 * over the hull of those found, by `method` and from the current weights, and drop those left
 * without weight. `"auto"` adds several at a time. It gathers up to half as many vertices again by
 * plain Frank-Wolfe steps, and so needs far fewer corrections than vertices.
 */
export function corrective(
  problem: OracleProblem,
  method: Method,
  settings: Settings,
): Iteration<OraclePoint> {
  return function* (outer, gap) {
    const { hull, weights }: Mixture = method === "auto" ? yield* explore(problem, outer) : outer;
    const listed = problem.on(hull);
    const iterate = METHODS[method](listed, settings);
    let point = listed.at(weights);
    let innerGap = gap;
    for (let round = 0; round < ROUNDS && innerGap > ACCURACY * gap; round++) {
      const before = point;
      const gapBefore = innerGap;
      point = listed.at(yield* iterate(point, innerGap));
      innerGap = Math.min(point.gap(), point.objective - listed.lowerBound);
      if ((yield) || !(point.objective < before.objective || innerGap < gapBefore)) break;
    }
    return problem.adopt(hull, point.weights);
  };
}

/**
 * Plain Frank-Wolfe steps, one for every few vertices of the support. A Newton correction costs the
 * cube of the support, and this way the corrections number about its logarithm, not its size.
 */
function* explore(problem: OracleProblem, from: OraclePoint): Task<Mixture> {
  let { hull, best } = from;
  let weights: Float64Array = from.weights;
  for (let steps = Math.floor(hull.count / 2); steps > 0 && !(yield); steps--) {
    const walker = new CustomProblem(problem.f, hull).at(weights).walker(Int32Array.of(best));
    const slope = walker.slope(0);
    const alpha = slope < 0 ? walker.bestStep(0, slope, 0) : 0;
    if (alpha === 0) break;
    const next = rescale(weights.slice(), 1 - alpha);
    next[best] += alpha;
    const gradient = problem.f.gradient(pointOf(hull, next));
    if (!gradient.every(Number.isFinite)) break;
    ({ hull, index: best } = problem.oracle.extend(hull, gradient));
    weights = hull.padded(next);
  }
  return { hull, weights };
}
