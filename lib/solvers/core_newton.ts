import type { Task } from "../common/task.ts";
import { addScaled, dot, gather, rescale, sum } from "../common/vectors.ts";
import type { CoreBlock, CorePoint, CoreProblem } from "../objectives/core_problem.ts";
import { descend } from "../objectives/line_search.ts";
import { auto } from "./auto/auto.ts";
import { workingSet } from "./auto/working_set.ts";
import { type Iterate, sketchOf, solveActive } from "./core_system.ts";
import type { Iteration, Settings } from "./method.ts";

/** The largest working set that is left to the general method, which factors its Hessian. */
const SMALL = 400;

/** The most Newton steps on one working set. */
const STEPS = 60;

/**
 * `"auto"` for the core vector machine. On noisy data most rows join the core set. Sweeps then crawl
 * and a face step drops one row at a time, so a large working set is solved by Newton's method on
 * the primal, which changes any number of rows in a step.
 */
export function coreNewton(problem: CoreProblem, settings: Settings): Iteration<CorePoint> {
  const general = auto(problem, settings);
  return function* (point, gap) {
    const { vertices, turnover } = workingSet(problem.vertices, point), { objective } = point;
    if (vertices.length <= SMALL) return yield* general(point, gap);
    // Accuracy on a set that is about to change is wasted.
    const rough = Math.min(1e-3, turnover * gap / objective / 100);
    const coefficients = yield* finiteNewton(problem.block(vertices), {
      coefficients: rescale(gather(point.weights, vertices), 1 / objective),
      margins: rescale(gather(point.margins, vertices), 1 / objective),
    }, Math.max(settings.tolerance / 16, rough, 1e-14));
    if (yield) return point.weights;

    const weights = new Float64Array(point.weights.length);
    vertices.forEach((i, k) => weights[i] = Math.max(0, coefficients[k]));
    rescale(weights, 1 / sum(weights));
    const isBetter = weights.every(Number.isFinite) &&
      problem.at(weights).objective <= objective + point.rounding().objective;
    return isBetter ? weights : yield* general(point, gap);
  };
}

/**
 * Keerthi and DeCoste's finite Newton method (2005) on ½βᵀQβ + ½Σ (1 − (Qβ)ᵢ)₊² / ridgeᵢ. Its
 * minimiser is ≥ 0, and scaled to sum to 1 it is the dual's. A step solves the least-squares problem
 * of the rows inside the margin, and searches the line toward that solution.
 */
function* finiteNewton(block: CoreBlock, here: Iterate, accuracy: number): Task<Float64Array> {
  const sketch = yield* sketchOf(block);
  let forcing = 0.01;
  for (let step = 0; sketch && step < STEPS; step++) {
    const active = here.margins.map((margin) => Number(margin < 1));
    const goal = (first: number) => forcing * Math.min(1, first);
    const next = yield* solveActive(block, sketch, active, here.coefficients, goal);
    if (!next) break;
    const agrees = (isActive: number, i: number) =>
      isActive ? next.coefficients[i] >= 0 : next.margins[i] >= 1 - accuracy;
    if (next.error <= accuracy && active.every(agrees)) return next.coefficients;

    const change = addScaled(next.coefficients, -1, here.coefficients);
    const shift = addScaled(next.margins, -1, here.margins);
    const length = stepLength(block, here, { coefficients: change, margins: shift });
    // An inexact solution may point uphill. If an exact one does, only rounding is left.
    if (length < 1e-3 && (forcing /= 100) < 1e-9) break;
    addScaled(here.coefficients, length, change);
    addScaled(here.margins, length, shift);
  }
  return here.coefficients;
}

/** The exact line search on the primal, which needs no product with Q. */
function stepLength({ ridges }: CoreBlock, here: Iterate, change: Iterate): number {
  const first = dot(change.margins, here.coefficients);
  const curvature = dot(change.margins, change.coefficients);
  const slopeAt = (t: number) =>
    change.margins.reduce(
      (slope, shift, i) => slope - shift * Math.max(0, 1 - here.margins[i] - t * shift) / ridges[i],
      first + t * curvature,
    );
  const slope = slopeAt(0);
  return slope < 0 ? descend(slopeAt, slope, 1) : 0;
}
