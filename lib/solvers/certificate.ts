import { addScaled } from "../common/vectors.ts";
import type { Point, Problem } from "../objectives/problem.ts";

/** A relative change of the objective that is too small to count as progress, or as a rise. */
export const SETTLED = 1e-13;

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

/** The Frank-Wolfe gap: by convexity, f(x) − f* ≤ max ⟨∇f(x), x − vᵢ⟩ over the vertices. */
export function certify(
  problem: Problem,
  point: Point,
  allowance: Allowance = "none",
): Certificate {
  const slopes = point.slopes(), bound = byLowerBound(problem, point);
  const rounding = allowance === "none" ? undefined : point.rounding();
  let gap = gapOf(slopes), floor = bound.floor;
  if (rounding && Number.isFinite(rounding.objective)) {
    floor = Math.max(floor, 2 * rounding.objective);
    if (allowance === "slopes" && rounding.slopes.every(Number.isFinite)) {
      gap = Math.min(
        gap,
        gapOf(addScaled(slopes.slice(), 1, rounding.slopes)) + rounding.objective,
      );
    }
  }
  return { gap: Math.min(gap + (point.remainder ?? 0), bound.gap), floor };
}

/** What is proven without a look at the slopes: f* is no less than the problem's lower bound. */
export function byLowerBound(
  { lowerBound = -Infinity, negligible = 0 }: Problem,
  point: Point,
): Certificate {
  return { gap: Math.max(0, point.objective - lowerBound), floor: negligible };
}

/** The steepest descent among some slopes, or 0. A NaN is passed on. */
export function gapOf(slopes: Float64Array): number {
  let gap = 0;
  for (let i = 0; i < slopes.length; i++) if (!(-slopes[i] <= gap)) gap = Math.max(gap, -slopes[i]);
  return gap;
}
