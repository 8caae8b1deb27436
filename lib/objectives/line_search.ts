// Line search on a convex function, from its derivative alone. Values would lose half the digits
// near a minimum.
import { clamp } from "../common/vectors.ts";

/** The derivative of t ↦ f(x + t × direction). One that is not finite marks the end of f's domain. */
export type Line = (t: number) => number;

/** A bracket whose ends differ by more than this factor is split at its geometric mean. */
const WIDE_BRACKET = 4;

/** The share of the first slope that must be left for Newton's step to be worth extending. */
const STILL_STEEP = 0.25;

/** The least factor of one backtracking step. Less finds tiny steps sooner, but overshoots them. */
const LEAST_SHRINK = 1e-30;

/** The relative width at which a bracket is down to a few doubles. */
const NARROWEST = 1e-15;

/** The longest extension of Newton's step. Further ones save steps, but overshoot the model. */
const LONGEST_EXTENSION = 64;

/** The share of the first slope at which a search has found its root. Less buys no progress. */
const ROOT = 1e-12;

/** The same share once the derivative has stopped rising, and so is down to its rounding errors. */
const NOISY_ROOT = 1e-3;

/** The most evaluations in one search: enough to split the whole range of a double. */
const MOST_TRIALS = 120;

/** The α in [`lowest`, 1] that minimises slope × α + curvature × α² / 2. */
export function parabolaStep(slope: number, curvature: number, lowest: number): number {
  return clamp(curvature > 0 ? -slope / curvature : -slope * Infinity, lowest, 1);
}

/**
 * The α in [`lowest`, 1] that minimises a function with this derivative, `slope` at 0. Given a rough
 * `curvature`, it first tries a bracket of twice Newton's step, in which the secant is nearly exact.
 */
export function searchStep(slopeAt: Line, slope: number, lowest: number, curvature = 0): number {
  const sign = slope < 0 ? 1 : -1;
  const end = slope < 0 ? 1 : -lowest;
  const search = (end: number) => descend((t) => sign * slopeAt(sign * t), sign * slope, end);
  const near = 2 * Math.abs(slope) / curvature;
  const found = near > 0 && near < end ? search(near) : near;
  return sign * (found < near ? found : search(end));
}

/**
 * The damping of Newton's method: how far to go, from 0 to `room`, along a direction whose model has
 * its minimum at 1 and whose `slope` at 0 is given.
 *
 * The full step keeps the model's exact zeros and its quadratic convergence, so it is taken whenever
 * it provably lowers f: by convexity, f(1) − f(0) ≤ (f′(½) + f′(1)) / 2. Otherwise the line is
 * searched. It is also searched past 1 if f is still steep there, as it is on separable classes.
 */
export function dampedStep(slopeAt: Line, slope: number, room = 1): number {
  if (!(slope < 0)) return 0;
  const full = Math.min(1, room);
  const atEnd = slopeAt(full);
  if (!Number.isFinite(atEnd) || (atEnd > 0 && atEnd + slopeAt(full / 2) > 0)) {
    return descend(slopeAt, slope, full);
  }
  if (atEnd > STILL_STEEP * slope || room <= 1) return full;
  const most = Math.min(room, LONGEST_EXTENSION);
  const extra = descend((t) => slopeAt(1 + t), atEnd, most - 1);
  return extra === most - 1 ? most : 1 + extra;
}

/**
 * Exact line search: the t in [0, `end`] that minimises a function with derivative `slopeAt`, which
 * is `slope` < 0 at 0.
 *
 * Secant steps find the derivative's root. Whenever one fails to halve the derivative, the bracket
 * is split instead, by ratio while it spans orders of magnitude: with a huge radius the root may
 * lie at 1e-100.
 */
export function descend(slopeAt: Line, slope: number, end: number): number {
  const probe = (t: number) => {
    const value = slopeAt(t);
    return { t, slope: Number.isFinite(value) ? value : Infinity };
  };
  let low = { t: 0, slope };
  let high = probe(end);
  if (high.slope <= 0) return end;
  let before = high;
  let last = low;
  let shrink = 0.5;
  let trustsSecant = true;
  for (let trial = 0; trial < MOST_TRIALS && high.t - low.t > NARROWEST * high.t; trial++) {
    let t = last.t - last.slope * ((last.t - before.t) / (last.slope - before.slope));
    const isSecant: boolean = trustsSecant && t > low.t && t < high.t;
    if (!isSecant && low.t === 0) {
      t = high.t * shrink;
      shrink = Math.max(shrink * shrink, LEAST_SHRINK);
    } else if (!isSecant) {
      t = high.t > WIDE_BRACKET * low.t
        ? Math.sqrt(low.t) * Math.sqrt(high.t)
        : (low.t + high.t) / 2;
    }
    const next = probe(t);
    const isNoise = next.slope <= low.slope || next.slope >= high.slope;
    if (Math.abs(next.slope / slope) <= (isNoise ? NOISY_ROOT : ROOT)) return t;
    trustsSecant = !isSecant || Math.abs(next.slope) <= Math.min(-low.slope, high.slope) / 2;
    if (next.slope < 0) low = next;
    else high = next;
    [before, last] = [last, next];
  }
  return low.t;
}
