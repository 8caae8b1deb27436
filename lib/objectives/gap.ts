// The Frank-Wolfe gap: by convexity, f(x) − f* ≤ max ⟨∇f(x), x − vᵢ⟩ over the vertices.
import { addScaled, EPSILON } from "../common/vectors.ts";

/** The steepest descent among some slopes, or 0. A NaN is passed on. */
export function gapOf(slopes: Float64Array): number {
  let gap = 0;
  for (let i = 0; i < slopes.length; i++) if (!(-slopes[i] <= gap)) gap = Math.max(gap, -slopes[i]);
  return gap;
}

/** The descent that is left when each slope is granted its rounding error. */
export function gapBeyond(slopes: Float64Array, errors: Float64Array): number {
  return gapOf(errors.every(Number.isFinite) ? addScaled(slopes.slice(), 1, errors) : slopes);
}

/** The relative error of a fall in the objective, and of the gap that it is taken from. */
const FALL_ERROR = 8 * EPSILON;

/**
 * The gap that the same lower bound gives at a point whose objective is higher by `rise`. A long fall
 * cancels nearly all of the gap, so its rounding is added to what is left.
 */
export function gapAfter(gap: number, rise: number): number {
  return Math.max(0, gap + rise + FALL_ERROR * Math.max(0, -rise));
}

/** The largest relative gap that passes as converged for being no more than its own error. */
export const NOISY_GAP = 1e-4;

/** A number below this share of its error has cancelled, and says nothing of that error's size. */
export const CANCELLED = 1e-4;

/** An objective within this many times its own error is zero. */
const ZERO = 16;

/**
 * The gap at which a solve has done all that double precision can, given the errors of the objective
 * and of the gap. It is capped, since a gap that is noise proves little if it is large.
 */
export function noiseFloor(objective: number, objectiveError: number, gapError: number): number {
  const size = Math.abs(objective);
  return size <= ZERO * objectiveError ? 2 * gapError : Math.min(2 * gapError, NOISY_GAP * size);
}
