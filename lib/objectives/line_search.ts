// Exact line search on a convex function, from its derivative alone. Values would lose half the
// digits near a minimum.
import { clamp } from "../common/vectors.ts";

/** The α in [`lowest`, 1] that minimises slope × α + curvature × α² / 2. */
export function parabolaStep(slope: number, curvature: number, lowest: number): number {
  return clamp(curvature > 0 ? -slope / curvature : -slope * Infinity, lowest, 1);
}

/**
 * The α in [`lowest`, 1] that minimises a function with this derivative, `slope` at 0. Given a rough
 * `curvature`, it first tries a bracket of twice Newton's step, in which the secant is nearly exact.
 */
export function searchStep(
  slopeAt: (alpha: number) => number,
  slope: number,
  lowest: number,
  curvature = 0,
): number {
  const sign = slope < 0 ? 1 : -1, end = slope < 0 ? 1 : -lowest;
  const search = (end: number) => descend((t) => sign * slopeAt(sign * t), sign * slope, end);
  const near = 2 * Math.abs(slope) / curvature,
    found = near > 0 && near < end ? search(near) : near;
  return sign * (found < near ? found : search(end));
}

/**
 * The t in [0, `end`] that minimises a function with derivative `slopeAt`, which is `slope` < 0 at
 * 0. A derivative that is not finite marks a point outside the function's domain.
 *
 * Secant steps find the derivative's root. Whenever one fails to halve the derivative, the bracket
 * is split instead, by ratio while it spans orders of magnitude: with a huge radius the root may
 * lie at 1e-100.
 */
export function descend(slopeAt: (t: number) => number, slope: number, end: number): number {
  const probe = (t: number) => {
    const value = slopeAt(t);
    return Number.isFinite(value) ? value : Infinity;
  };
  let low = 0, lowSlope = slope, high = end, highSlope = probe(end);
  if (highSlope <= 0) return end;
  let before = high, beforeSlope = highSlope, last = low, lastSlope = lowSlope;
  let shrink = 0.5, trusted = true;
  for (let trial = 0; trial < 120 && high - low > 1e-15 * high; trial++) {
    let t = last - lastSlope * ((last - before) / (lastSlope - beforeSlope));
    const secant: boolean = trusted && t > low && t < high;
    if (!secant) {
      if (low === 0) [t, shrink] = [high * shrink, Math.max(shrink * shrink, 1e-30)];
      else t = high > 4 * low ? Math.sqrt(low) * Math.sqrt(high) : (low + high) / 2;
    }
    const value = probe(t), size = Math.abs(value / slope);
    // A convex function's derivative rises. Where it does not, only rounding is left.
    const isNoise = value <= lowSlope || value >= highSlope;
    if (size <= 1e-12 || (isNoise && size <= 1e-3)) return t;
    trusted = !secant || Math.abs(value) <= Math.min(-lowSlope, highSlope) / 2;
    if (value < 0) [low, lowSlope] = [t, value];
    else [high, highSlope] = [t, value];
    [before, beforeSlope, last, lastSlope] = [last, lastSlope, t, value];
  }
  return low;
}
