import { addScaled, argMin, difference, dot } from "../../common/vectors.ts";
import type { Point, Problem } from "../../objectives/problem.ts";
import { WEIGHTS_CHART } from "../../polytopes/projections.ts";
import type { Iteration } from "../method.ts";

/** Backtracking gives up at this Lipschitz constant, short of overflow. */
const MOST_SMOOTHNESS = 1e300;

/** The first-order expansion of f at some coordinates. */
interface Tangent {
  readonly x: Float64Array;
  readonly value: number;
  readonly gradient: Float64Array;
}

/**
 * FISTA with backtracking (Beck and Teboulle, 2009): on the unit ℓ1 ball for a ball, and on the
 * simplex of the weights for any other polytope. For a quadratic an iteration costs one full pass.
 * Other objectives pay two: one at the extrapolated point, and one for the certificate.
 */
export function fista(problem: Problem): Iteration {
  const chart = problem.vertices.chart?.() ?? WEIGHTS_CHART;
  // Beck and Teboulle's t is 1 after the first step, so the third is the first to extrapolate.
  let previous: Tangent | undefined;
  let momentum = 0;
  let smoothness = 0;

  function tangentAt(point: Point, x: Float64Array): Tangent {
    return { x, value: point.objective, gradient: chart.gradient(point.slopes()) };
  }

  /** The tangent at now + share × (now − before), or nothing if f is not defined there. */
  function ahead(now: Tangent, before: Tangent, share: number): Tangent | undefined {
    const y = extrapolate(now.x, before.x, share);
    if (problem.isQuadratic) {
      // The gradient is affine, so the trapezoid rule gives the value exactly.
      const gradient = extrapolate(now.gradient, before.gradient, share);
      const move = difference(y, now.x);
      const rise = (dot(now.gradient, move) + dot(gradient, move)) / 2;
      return { x: y, value: now.value + rise, gradient };
    }
    const x = problem.isDefinedEverywhere ? y : chart.project(y);
    const point = problem.at(chart.weights(x));
    const tangent = Number.isFinite(point.objective) ? tangentAt(point, x) : undefined;
    return tangent?.gradient.every(Number.isFinite) ? tangent : undefined;
  }

  /** Whether f at `point` exceeds the tangent by at most L‖move‖² / 2. */
  function isBounded(base: Tangent, move: Float64Array, point: Point): boolean {
    if (!Number.isFinite(point.objective)) return false;
    const room = smoothness * dot(move, move) / 2;
    if (point.objective - base.value - dot(base.gradient, move) <= room) return true;
    // Near the optimum rounding fails that test, and would raise L without end. Gradients keep
    // their digits: by convexity this bounds the excess, and for a quadratic it is twice the excess.
    const bend = dot(difference(chart.gradient(point.slopes()), base.gradient), move);
    return bend <= (problem.isQuadratic ? 2 * room : room);
  }

  return function* (point) {
    const now = tangentAt(point, chart.coordinates(point.weights));
    const next = (1 + Math.hypot(1, 2 * momentum)) / 2;
    let base = momentum > 1 ? ahead(now, previous!, (momentum - 1) / next) : now;
    [previous, momentum] = [now, base ? next : 1];
    base ??= now;

    smoothness ||= firstCurvature(point);
    for (; smoothness < MOST_SMOOTHNESS && !(yield); smoothness *= 2) {
      const trial = chart.project(addScaled(base.x.slice(), -1 / smoothness, base.gradient));
      const weights = chart.weights(trial);
      if (isBounded(base, difference(trial, base.x), problem.at(weights))) return weights;
    }
    return point.weights;
  };
}

function extrapolate(now: Float64Array, before: Float64Array, share: number): Float64Array {
  return now.map((entry, j) => entry + share * (entry - before[j]));
}

/** A first guess of L from below: the curvature toward the best vertex, at most 2 away. */
function firstCurvature(point: Point): number {
  const best = argMin(point.slopes());
  const walker = point.walker(Int32Array.of(best));
  const slope = walker.slope(0);
  const curvature = slope < 0 ? -slope / walker.bestStep(0, slope, 0) / 4 : 1;
  return curvature > 0 && curvature < Infinity ? curvature : 1;
}
