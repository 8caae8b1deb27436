// The Frank-Wolfe gap: by convexity, f(x) − f* ≤ max ⟨∇f(x), x − vᵢ⟩ over the vertices.
import { addScaled } from "../common/vectors.ts";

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
