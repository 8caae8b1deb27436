// Keerthi and DeCoste's finite Newton method (2005) on the primal of the machine,
//
//   ½βᵀQβ + ½Σ (1 − (Qβ)ᵢ)₊² / ridgeᵢ.
//
// Its minimiser is ≥ 0, and scaled to sum to 1 it is the dual's. The active set is the rows inside
// the margin. A step solves their least-squares problem, and searches the line toward that solution.
import type { Task } from "../../common/task.ts";
import { addScaled, difference, dot } from "../../common/vectors.ts";
import { descend } from "../../objectives/line_search.ts";
import type { CoreBlock } from "./core_block.ts";
import { type Iterate, sketchOf, solveActive } from "./system.ts";

/** The most Newton steps on one working set, and the most products with Q in one step. */
const MOST_STEPS = 200;
const MOST_PRODUCTS = 400;

/** The most columns of the preconditioner's sketch, and the most entries: 128 MB. */
const MOST_RANK = 1500;
const MOST_ENTRIES = 16e6;

/** The first sketch of n rows has this many times √n columns, and costs as much as 16 products. */
const FIRST_RANK = 4;

/** The products that a step may always take before a larger sketch is thought worth its cost. */
const FREE_PRODUCTS = 20;

/** The forcing term of the inexact Newton method: the share of its residual that a solve leaves. */
const FIRST_FORCING = 0.01;
const LEAST_FORCING = 1e-9;

/** After a step shorter than this, the direction was too inexact, and the forcing term is cut. */
const SHORT_STEP = 0.3;
const FORCING_CUT = 10;

/** A step shorter than this is no progress. */
const VANISHING_STEP = 1e-9;

/** The coefficients β of a working set, with no margin off by more than `accuracy` if it converges. */
export function* finiteNewton(
  block: CoreBlock,
  start: Iterate,
  accuracy: number,
): Task<Float64Array> {
  const size = block.ridges.length;
  const mostRank = Math.min(size, MOST_RANK, Math.ceil(MOST_ENTRIES / size));
  // A fit to a few noisy rows is worse than none, so the warm start is only a direction from 0.
  const here = { coefficients: new Float64Array(size), margins: new Float64Array(size) };
  advance(block, here, start);

  let rank = Math.min(mostRank, Math.ceil(FIRST_RANK * Math.sqrt(size)));
  let sketch = yield* sketchOf(block, rank);
  let forcing = FIRST_FORCING;
  let guess: Float64Array = here.coefficients;
  let isActiveSetRight = false;
  for (let step = 0; sketch && step < MOST_STEPS; step++) {
    const active = here.margins.map((margin) => Number(margin < 1));
    const goal = (first: number) =>
      isActiveSetRight ? accuracy : Math.max(accuracy, forcing * Math.min(1, first));
    // The sketch doubles once a step's products cost more than the larger preconditioner would.
    const mayGrow: boolean = sketch.rank === rank && rank < mostRank;
    const budget = mayGrow ? FREE_PRODUCTS + Math.ceil(rank ** 2 / size) : MOST_PRODUCTS;
    const next = yield* solveActive(block, sketch, active, guess, goal, budget);
    if (!next) break;
    guess = next.coefficients;
    if (mayGrow && next.products === budget) {
      rank = Math.min(mostRank, 2 * rank);
      sketch = yield* sketchOf(block, rank);
      continue;
    }
    isActiveSetRight = active.every((isActive, i) =>
      isActive ? next.coefficients[i] >= 0 : next.margins[i] >= 1 - accuracy
    );
    if (isActiveSetRight && next.error <= accuracy) return next.coefficients;

    const length = advance(block, here, next);
    // An inexact solution may point uphill. If an exact one does, only rounding is left.
    if (length < VANISHING_STEP && (next.error <= accuracy || forcing < LEAST_FORCING)) break;
    if (length < SHORT_STEP) forcing /= FORCING_CUT;
  }
  return here.coefficients;
}

/**
 * Moves `here` toward `goal`, and returns the share of the way. The search is exact, as the method's
 * finite termination needs.
 */
function advance({ ridges }: CoreBlock, here: Iterate, goal: Iterate): number {
  const change = difference(goal.coefficients, here.coefficients);
  const shifts = difference(goal.margins, here.margins);
  const first = dot(shifts, here.coefficients);
  const curvature = dot(shifts, change);
  const slopeAt = (t: number) =>
    shifts.reduce(
      (slope, shift, i) => slope - shift * Math.max(0, 1 - here.margins[i] - t * shift) / ridges[i],
      first + t * curvature,
    );
  const slope = slopeAt(0);
  const length = slope < 0 ? descend(slopeAt, slope, 1) : 0;
  addScaled(here.coefficients, length, change);
  addScaled(here.margins, length, shifts);
  return length;
}
