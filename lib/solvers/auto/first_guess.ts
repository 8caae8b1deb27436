import type { Task } from "../../common/task.ts";
import { supportOf } from "../../common/vectors.ts";
import type { Problem } from "../../objectives/problem.ts";
import { Axes } from "../../polytopes/axes.ts";
import { gapOf } from "../certificate.ts";
import { newtonLoop } from "./newton_loop.ts";

/** One axis in this many is sampled. */
const SPACING = 40;

/**
 * A rough minimum over a sample of the axes. Where the columns share a few strong factors, those
 * drown the first gradient, and the first full pass says little about the support. Any sample of the
 * columns can fit them, for a small part of a pass.
 */
export function* firstGuess(problem: Problem, start: Float64Array): Task<Float64Array> {
  const { vertices: axes } = problem;
  if (!problem.isLarge || !(axes instanceof Axes)) return start;
  const sample = new Set(supportOf(start)), each = axes.signed ? 2 : 1;
  for (let j = 0; j < axes.dimension; j += SPACING) sample.add(each * j).add(each * (j + 1) - 1);
  const vertices = Int32Array.from(sample).sort(), point = problem.at(start);
  const gap = point.model ? gapOf(point.model(vertices).slopes) : 0;
  if (!(gap > 0 && gap < Infinity)) return start;
  return axes.cancel(yield* newtonLoop(problem, point, vertices, 0.03 * gap));
}
