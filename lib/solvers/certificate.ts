import type { Certifiable, Evaluation } from "../objectives/problem.ts";

export { gapOf } from "../objectives/gap.ts";

/** A relative change of the objective that is too small to count as progress, or as a rise. */
export const NO_CHANGE = 1e-13;

/** What is proven about a point. */
export interface Certificate {
  /** An upper bound on f(x) − f*. */
  readonly gap: number;
  /** A gap that double precision cannot tell from zero. */
  readonly floor: number;
}

/**
 * Which rounding errors a certificate allows for.
 *
 * - `"objective"`: a gap within the error of f itself counts as zero.
 * - `"slopes"`: besides, each slope is granted its own error, which grows with the distance to its
 *   vertex. With a huge radius, or columns in very different units, that can be the whole gap. It is
 *   safe only once Newton's method has stopped gaining: a first-order method also settles in a narrow
 *   valley, where every slope is lost in rounding and yet f can still fall along the floor.
 */
export type Allowance = "none" | "objective" | "slopes";

/** The better of the point's own gap and its distance from the problem's lower bound. */
export function certify(
  problem: Certifiable,
  point: Evaluation,
  allowance: Allowance = "none",
): Certificate {
  const bound = byLowerBound(problem, point);
  const plain = { gap: Math.min(point.gap(), bound.gap), floor: bound.floor };
  if (allowance === "none") return plain;
  const rounding = point.rounding();
  if (!Number.isFinite(rounding.objective)) return plain;
  const excused = allowance === "slopes" ? rounding.gap + rounding.objective : Infinity;
  return {
    gap: Math.min(plain.gap, excused),
    floor: Math.max(plain.floor, 2 * rounding.objective),
  };
}

/** What is proven without a look at the slopes: f* is no less than the problem's lower bound. */
export function byLowerBound(problem: Certifiable, point: Evaluation): Certificate {
  return {
    gap: Math.max(0, point.objective - problem.lowerBound),
    floor: problem.absoluteTolerance,
  };
}

/** The one test for keeping a step: f is no higher at `next` than at `point`, but for rounding. */
export function isNoHigher(next: Evaluation, point: Evaluation): boolean {
  const rise = next.objective - point.objective;
  return rise <= NO_CHANGE * Math.abs(point.objective) || rise <= 2 * point.rounding().objective;
}
