import { addScaled, dot, EPSILON, range } from "../../common/vectors.ts";
import type { Point, Problem } from "../../objectives/problem.ts";
import { Axes } from "../../polytopes/axes.ts";
import type { Iteration } from "../method.ts";
import { projectOnL1Ball, projectOnSimplex } from "./projections.ts";

/** The coordinates in which a polytope has a cheap projection. */
interface Chart {
  coordinates(weights: Float64Array): Float64Array;
  gradient(slopes: Float64Array): Float64Array;
  weights(coordinates: Float64Array): Float64Array;
  project(coordinates: Float64Array): Float64Array;
}

/**
 * FISTA with backtracking (Beck and Teboulle, 2009): on the unit ℓ1 ball for a ball, and on the
 * simplex of the weights for any other polytope. A quadratic's gradient at the extrapolated point
 * follows from the last two, so an iteration costs one full pass; other objectives pay two.
 */
export function fista(problem: Problem): Iteration {
  const chart = chartOf(problem), all = range(problem.vertices.count);
  let previous: { x: Float64Array; gradient: Float64Array } | undefined;
  let momentum = 1, smoothness = 0;

  return function* (point) {
    const x = chart.coordinates(point.weights), gradient = chart.gradient(point.slopes());
    const before = previous ?? { x, gradient }, next = (1 + Math.hypot(1, 2 * momentum)) / 2;
    const share = (momentum - 1) / next;
    [previous, momentum] = [{ x, gradient }, next];

    let y = extrapolate(x, before.x, share);
    const mayLeave = problem.isDefinedEverywhere;
    if (!mayLeave) y = chart.project(y);
    let base: Point = share === 0 ? point : problem.at(chart.weights(y));
    if (!Number.isFinite(base.objective)) [y, base, momentum] = [x, point, 1];
    const pull = problem.isQuadratic && mayLeave
      ? extrapolate(gradient, before.gradient, share)
      : chart.gradient(base.slopes());
    if (!pull.every(Number.isFinite)) {
      momentum = 1;
      return point.weights;
    }

    // The first guess is the curvature toward the best vertex, which is at most the true constant.
    smoothness ||= firstCurvature(point, all);
    while (!(yield)) {
      const trial = chart.project(addScaled(y.slice(), -1 / smoothness, pull));
      const move = addScaled(trial.slice(), -1, y), weights = chart.weights(trial);
      const bound = base.objective + dot(pull, move) + smoothness * dot(move, move) / 2;
      const slack = 16 * EPSILON * Math.abs(base.objective);
      if (problem.at(weights).objective <= bound + slack) return weights;
      if ((smoothness *= 2) > 1e300) break;
    }
    return point.weights;
  };
}

function extrapolate(now: Float64Array, before: Float64Array, share: number): Float64Array {
  return now.map((entry, j) => entry + share * (entry - before[j]));
}

function firstCurvature(point: Point, all: Int32Array): number {
  const slopes = point.slopes(), best = all.reduce((b, i) => slopes[i] < slopes[b] ? i : b);
  const walker = point.walker(Int32Array.of(best)), slope = walker.slope(0);
  const curvature = slope < 0 ? -slope / walker.bestStep(0, slope, 0) / 4 : 1;
  return curvature > 0 && curvature < Infinity ? curvature : 1;
}

function chartOf({ vertices }: Problem): Chart {
  if (!(vertices instanceof Axes && vertices.signed)) {
    const same = (vector: Float64Array) => vector;
    return { coordinates: same, gradient: same, weights: same, project: projectOnSimplex };
  }
  const differences = (pairs: Float64Array, factor: number) =>
    vertices.reach.map((_, j) => factor * (pairs[2 * j] - pairs[2 * j + 1]));
  return {
    coordinates: (weights) => differences(weights, 1),
    gradient: (slopes) => differences(slopes, 0.5),
    project: projectOnL1Ball,
    weights(x) {
      const weights = new Float64Array(vertices.count);
      x.forEach((entry, j) => weights[2 * j + Number(entry < 0)] = Math.abs(entry));
      // An extrapolated point may lie outside the ball, and must stay there.
      const total = weights.reduce((a, b) => a + b, 0);
      return total < 1 ? vertices.complete(weights) : weights;
    },
  };
}
