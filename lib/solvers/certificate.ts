import type { Point, Problem } from "../objectives/problem.ts";

/** What is proven about a point. */
export interface Certificate {
  /** An upper bound on f(x) − f*. */
  readonly gap: number;
  /** A gap that double precision cannot tell from zero. */
  readonly floor: number;
}

/**
 * The Frank-Wolfe gap: by convexity, f(x) − f* ≤ max ⟨∇f(x), x − vᵢ⟩ over the vertices.
 *
 * A slope is computed with a rounding error that grows with the distance to its vertex. With a huge
 * radius, or columns in very different units, that error can be the whole gap. So once f `hasSettled`,
 * each slope is granted its own error, and the error of f itself is added.
 */
export function certify(problem: Problem, point: Point, hasSettled: boolean): Certificate {
  const slopes = point.slopes();
  const bound = byLowerBound(problem, point);
  let gap = gapOf(slopes), floor = bound.floor;
  if (hasSettled) {
    const rounding = point.rounding();
    let beyond = 0;
    for (let i = 0; i < slopes.length; i++) {
      beyond = Math.max(beyond, -slopes[i] - rounding.slopes[i]);
    }
    if (Number.isFinite(rounding.objective) && rounding.slopes.every(Number.isFinite)) {
      gap = Math.min(gap, beyond + rounding.objective);
      floor = Math.max(floor, 2 * rounding.objective);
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
