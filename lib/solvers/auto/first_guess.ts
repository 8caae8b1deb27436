import { supportOf } from "../../common/vectors.ts";
import type { NewtonPoint, NewtonProblem } from "../../objectives/problem.ts";
import { gapOf } from "../certificate.ts";
import type { Iteration } from "../method.ts";
import { proximalNewton } from "./proximal_newton.ts";

/** One axis in this many is sampled. */
const SPACING = 40;

/**
 * For a large problem with no useful start: a rough minimum over a sample of the axes. Where the
 * columns share a few strong factors, those drown the first gradient, and a full pass would say
 * little about the support. Any sample of the columns can fit them, for a small part of a pass.
 */
export function firstGuess(
  problem: NewtonProblem,
  start: Float64Array,
): Iteration<NewtonPoint> | undefined {
  if (!problem.isLarge || supportOf(start).length > 1) return undefined;
  const { count, dimension } = problem.vertices;
  const each = count > 2 * dimension ? 2 : 1;
  return function* (point) {
    const sample = new Set(supportOf(point.weights));
    for (let i = 0; i + each <= count; i += each * SPACING) sample.add(i).add(i + each - 1);
    const vertices = Int32Array.from(sample).sort();
    const gap = gapOf(point.model(vertices).slopes);
    if (!(gap > 0 && gap < Infinity)) return point.weights;
    const weights = yield* proximalNewton(problem, point, vertices, 0.03 * gap);
    return problem.tidy?.(weights) ?? weights;
  };
}
