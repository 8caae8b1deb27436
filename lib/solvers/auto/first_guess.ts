import { supportOf } from "../../common/vectors.ts";
import type { Problem } from "../../objectives/problem.ts";
import { Axes } from "../../polytopes/axes.ts";
import { gapOf } from "../certificate.ts";
import type { Opening } from "../method.ts";
import { newtonLoop } from "./newton_loop.ts";

/** One axis in this many is sampled. */
const SPACING = 40;

/**
 * For a large problem with no useful start: a rough minimum over a sample of the axes. Where the
 * columns share a few strong factors, those drown the first gradient, and a full pass would say
 * little about the support. Any sample of the columns can fit them, for a small part of a pass.
 */
export function firstGuess(problem: Problem): Opening | undefined {
  const { vertices: axes } = problem;
  if (!problem.isLarge || !(axes instanceof Axes)) return undefined;
  return function* (point) {
    const sample = new Set(supportOf(point.weights)), each = axes.signed ? 2 : 1;
    for (let j = 0; j < axes.dimension; j += SPACING) sample.add(each * j).add(each * (j + 1) - 1);
    const vertices = Int32Array.from(sample).sort();
    const gap = point.model ? gapOf(point.model(vertices).slopes) : 0;
    if (!(gap > 0 && gap < Infinity)) return point.weights;
    return axes.cancel(yield* newtonLoop(problem, point, vertices, 0.03 * gap));
  };
}
