import type { Task } from "../../common/task.ts";
import { gather, rescale, sum, supportOf } from "../../common/vectors.ts";
import { auto } from "../../solvers/auto/auto.ts";
import { least } from "../../solvers/auto/least.ts";
import { isNoHigher } from "../../solvers/certificate.ts";
import type { Iteration, Settings } from "../../solvers/method.ts";
import { finiteNewton } from "./finite_newton.ts";
import type { CorePoint, CoreProblem } from "./problem.ts";

/** The largest core set that is left to the general method, whose factor costs its cube. */
const SMALL_CORE = 200;

/** The iterations in which the general method may show that a small core set is enough. */
const TRIAL_ITERATIONS = 4;

/** The rows that a working set may take in, however small the core set still is. */
const LEAST_ROOM = 5000;

/** The new rows for each core row or KKT violation. More save full passes, but slow each step. */
const GROWTH = 4;

/** The share of the core set's size that is taken in besides, from the rows nearest to violation. */
const NEAR_VIOLATIONS = 1 / 8;

/** Continuation raises the cost by this factor in each iteration. More makes each one harder. */
const CONTINUATION = 20;

/** The accuracy for a subproblem that is about to change, on which more would be wasted. */
const ROUGH = 1e-3;

/** The last subproblem is solved to this share of the tolerance, down to the least accuracy. */
const TOLERANCE_SHARE = 1 / 16;
const LEAST_ACCURACY = 1e-14;

/**
 * `"auto"` for the core vector machine. On noisy data most rows join the core set. Sweeps then crawl
 * and a face step drops one row at a time, so a large working set is solved by Newton's method on
 * the primal, which changes any number of rows in a step. Far from the optimum, a high cost is
 * approached by continuation: through a falling lower limit on the ridges.
 */
export function coreNewton(problem: CoreProblem, settings: Settings): Iteration<CorePoint> {
  const general = auto(problem, settings);
  let iterations = 0;
  let leastRidge = 1;
  return function* (point, gap): Task<Float64Array> {
    iterations++;
    const { objective } = point;
    const slopes = point.slopes();
    const core = supportOf(point.weights);
    const isOutside = (i: number) => point.weights[i] === 0;
    const violations = slopes.reduce((n, slope, i) => n + Number(slope < 0 && isOutside(i)), 0);
    const expectedCore = core.length + (iterations > TRIAL_ITERATIONS ? violations : 0);
    if (expectedCore <= SMALL_CORE) return yield* general(point, gap);

    const room = Math.min(
      Math.max(LEAST_ROOM, GROWTH * core.length),
      GROWTH * violations + Math.floor(NEAR_VIOLATIONS * core.length),
    );
    const rows = Int32Array.from([...core, ...least(slopes, room, isOutside)]).sort();
    yield* problem.cache.load(rows);
    const block = problem.block(rows);
    leastRidge = gap > objective ? leastRidge / CONTINUATION : 0;
    const isLast = violations <= room && block.ridges.every((ridge) => ridge >= leastRidge);
    const accuracy = isLast
      ? Math.max(TOLERANCE_SHARE * settings.tolerance, LEAST_ACCURACY)
      : ROUGH;
    const coefficients = yield* finiteNewton(block.withLeastRidge(leastRidge), {
      coefficients: rescale(gather(point.weights, rows), 1 / objective),
      margins: rescale(gather(point.margins, rows), 1 / objective),
    }, accuracy);

    const weights = new Float64Array(point.weights.length);
    rows.forEach((i, k) => weights[i] = Math.max(0, coefficients[k]));
    rescale(weights, 1 / sum(weights));
    if (weights.every(Number.isFinite) && isNoHigher(problem.at(weights), point)) return weights;
    return (yield) ? point.weights : yield* general(point, gap);
  };
}
