import type { Task } from "../../common/task.ts";
import { addScaled, dot, gather, rescale, sum, supportOf } from "../../common/vectors.ts";
import type { CoreBlock, CorePoint, CoreProblem } from "./problem.ts";
import { descend } from "../../objectives/line_search.ts";
import { auto } from "../../solvers/auto/auto.ts";
import { least } from "../../solvers/auto/least.ts";
import { type Iterate, sketchOf, solveActive } from "./system.ts";
import type { Iteration, Settings } from "../../solvers/method.ts";

/** The largest core set that is left to the general method, which factors its Hessian. */
const SMALL = 200;

/** The iterations in which the general method may show that a small core set is enough. */
const TRIALS = 4;

/** The rows that a working set may take in, however small the core set still is. */
const ROOM = 5000;

/** Far from the optimum, a high cost is reached in stages that differ by this factor. */
const HARDENING = 20;

/** The most Newton steps on one working set, and the most products with Q in one step. */
const [STEPS, PRODUCTS] = [200, 400];

/** The most columns of a sketch, and the most entries: 128 MB. */
const [MOST_RANK, MOST_ENTRIES] = [1500, 16e6];

/**
 * `"auto"` for the core vector machine. On noisy data most rows join the core set. Sweeps then crawl
 * and a face step drops one row at a time, so a large working set is solved by Newton's method on
 * the primal, which changes any number of rows in a step.
 */
export function coreNewton(problem: CoreProblem, settings: Settings): Iteration<CorePoint> {
  const general = auto(problem, settings);
  let iterations = 0, softness = 1;
  return function* (point, gap) {
    const { objective } = point, slopes = point.slopes(), core = supportOf(point.weights);
    const isOutside = (i: number) => point.weights[i] === 0;
    const attracting = slopes.reduce((n, slope, i) => n + Number(slope < 0 && isOutside(i)), 0);
    if (core.length + (++iterations > TRIALS ? attracting : 0) <= SMALL) {
      return yield* general(point, gap);
    }
    const room = Math.min(Math.max(ROOM, 4 * core.length), 4 * attracting + (core.length >> 3));
    const rows = Int32Array.from([...core, ...least(slopes, room, isOutside)]).sort();
    yield* problem.cache.load(rows);
    softness = gap > objective ? softness / HARDENING : 0;
    const block = problem.block(rows), isSoft = block.ridges.some((ridge) => ridge < softness);
    // Accuracy on a problem that is about to change is wasted.
    const accuracy = isSoft || attracting > room ? 1e-3 : Math.max(settings.tolerance / 16, 1e-14);
    const coefficients = yield* finiteNewton(block.softened(softness), {
      coefficients: rescale(gather(point.weights, rows), 1 / objective),
      margins: rescale(gather(point.margins, rows), 1 / objective),
    }, accuracy);

    const weights = new Float64Array(point.weights.length);
    rows.forEach((i, k) => weights[i] = Math.max(0, coefficients[k]));
    rescale(weights, 1 / sum(weights));
    const isBetter = weights.every(Number.isFinite) &&
      problem.at(weights).objective <= objective + point.rounding().objective;
    if (isBetter) return weights;
    return (yield) ? point.weights : yield* general(point, gap);
  };
}

/**
 * Keerthi and DeCoste's finite Newton method (2005) on ½βᵀQβ + ½Σ (1 − (Qβ)ᵢ)₊² / ridgeᵢ. Its
 * minimiser is ≥ 0, and scaled to sum to 1 it is the dual's. A step solves the least-squares problem
 * of the rows inside the margin, and searches the line toward that solution.
 */
function* finiteNewton(block: CoreBlock, start: Iterate, accuracy: number): Task<Float64Array> {
  const size = block.ridges.length, zeros = () => new Float64Array(size);
  const mostRank = Math.min(size, MOST_RANK, Math.ceil(MOST_ENTRIES / size));
  // A fit to a few noisy rows is worse than none, so the start is only a direction from 0.
  const here = { coefficients: zeros(), margins: zeros() };
  advance(block, here, start);

  let limit = Math.min(mostRank, Math.ceil(4 * Math.sqrt(size))), forcing = 0.01;
  let sketch = yield* sketchOf(block, limit),
    guess: Float64Array = here.coefficients,
    isSettled = false;
  for (let step = 0; sketch && step < STEPS; step++) {
    const active = here.margins.map((margin) => Number(margin < 1));
    const goal = (first: number) =>
      isSettled ? accuracy : Math.max(accuracy, forcing * Math.min(1, first));
    // The sketch doubles once a step's products cost more than the larger preconditioner would.
    const mayGrow: boolean = sketch.rank === limit && limit < mostRank;
    const budget = mayGrow ? 20 + Math.ceil(limit ** 2 / size) : PRODUCTS;
    const next = yield* solveActive(block, sketch, active, guess, goal, budget);
    if (!next) break;
    guess = next.coefficients;
    if (mayGrow && next.products === budget) {
      sketch = yield* sketchOf(block, limit = Math.min(mostRank, 2 * limit));
      continue;
    }
    isSettled = active.every((isActive, i) =>
      isActive ? next.coefficients[i] >= 0 : next.margins[i] >= 1 - accuracy
    );
    if (isSettled && next.error <= accuracy) return next.coefficients;

    const length = advance(block, here, next);
    // An inexact solution may point uphill. If an exact one does, only rounding is left.
    if (length < 1e-9 && (next.error <= accuracy || forcing < 1e-9)) break;
    if (length < 0.3) forcing /= 10;
  }
  return here.coefficients;
}

/** Moves `here` toward `goal` by exact line search on the primal, and returns the share of the way. */
function advance({ ridges }: CoreBlock, here: Iterate, goal: Iterate): number {
  const change = addScaled(goal.coefficients.slice(), -1, here.coefficients);
  const shifts = addScaled(goal.margins.slice(), -1, here.margins);
  const first = dot(shifts, here.coefficients), curvature = dot(shifts, change);
  const slopeAt = (t: number) =>
    shifts.reduce(
      (slope, shift, i) => slope - shift * Math.max(0, 1 - here.margins[i] - t * shift) / ridges[i],
      first + t * curvature,
    );
  const slope = slopeAt(0), length = slope < 0 ? descend(slopeAt, slope, 1) : 0;
  addScaled(here.coefficients, length, change);
  addScaled(here.margins, length, shifts);
  return length;
}
