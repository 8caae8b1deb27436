import { supportOf } from "../../common/vectors.ts";
import { gapOf } from "../../objectives/gap.ts";
import type { NewtonPoint, NewtonProblem } from "../../objectives/problem.ts";
import type { Iteration } from "../method.ts";
import { proximalNewton } from "./proximal_newton.ts";

/** The fewest rows and columns at which a full pass is costly enough to be worth saving. */
const LARGE = 1000;

/** One axis in this many is sampled. A denser sample fits the factors better, and costs more. */
const SPACING = 40;

/** The share of its gap that the fit to the sample leaves. It is only a warm start. */
const ACCURACY = 0.03;

/**
 * A first iteration for a cold start on columns that share a strong factor, or else nothing.
 *
 * Such a factor drowns the first gradient, so that a full pass would say little about the support.
 * Any sample of the columns can fit it, for a small part of a pass. The sample also gives it away:
 * each column alone promises the same gain, so together they promise more than there is to gain.
 */
export function sampledStart(
  problem: NewtonProblem,
  start: Float64Array,
): Iteration<NewtonPoint> | undefined {
  const { count, dimension, signed } = problem.vertices;
  if (dimension < LARGE || problem.lowerBound === -Infinity) return undefined;
  const sample = new Set(supportOf(start));
  if (sample.size > 1) return undefined;
  const point = problem.at(start);
  const hessian = point.hessianEstimate?.();
  if (!hessian || hessian.rank < LARGE) return undefined;

  const perAxis = signed ? 2 : 1;
  for (let i = 0; i + perAxis <= count; i += perAxis * SPACING) sample.add(i).add(i + perAxis - 1);
  const vertices = Int32Array.from(sample).sort();
  const { slopes } = point.model(vertices);
  let promised = 0;
  slopes.forEach((slope, k) => {
    if (slope < 0) promised += slope / hessian.diagonal(vertices[k]) * slope / 2;
  });
  if (!(promised > point.objective - problem.lowerBound && promised < Infinity)) return undefined;
  return function* (point) {
    const weights = yield* proximalNewton(problem, point, vertices, ACCURACY * gapOf(slopes));
    return problem.tidy?.(weights) ?? weights;
  };
}
