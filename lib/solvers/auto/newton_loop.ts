import type { Task } from "../../common/task.ts";
import { addScaled, dot, gather, range, rescale, sum } from "../../common/vectors.ts";
import { descend } from "../../objectives/line_search.ts";
import type { Point, Problem } from "../../objectives/problem.ts";
import { gapOf } from "../certificate.ts";
import { sweep } from "../sweep.ts";
import { Weights } from "../weights.ts";
import { advance, boundary } from "./boundary.ts";
import { minimizeModel } from "./minimize_model.ts";

/** The most models that one working set gets. */
const ROUNDS = 8;

/**
 * Minimises f over some vertices until no slope among them is below −`target`. Each round minimises
 * a quadratic model and searches the line toward its minimum, so a costly loss is evaluated once a
 * model and not once a step. Where the model misleads, a sweep on f itself takes over.
 */
export function* newtonLoop(
  problem: Problem,
  start: Point,
  vertices: Int32Array,
  target: number,
): Task<Float64Array> {
  const spread = (local: Float64Array) => {
    const weights = new Float64Array(start.weights.length);
    vertices.forEach((i, k) => weights[i] = local[k]);
    return weights;
  };
  let point = start, firstGap = 0, lastGap = Infinity;
  for (let round = 0;; round++) {
    const here = gather(point.weights, vertices), model = point.model?.(vertices);
    const gap = model ? gapOf(model.slopes) : Infinity;
    if (round > 0 && gap <= target) return point.weights;
    firstGap ||= gap;

    let next = here, isSound = false;
    if (model) {
      // A model is trusted as far as the gap has already fallen: superlinear convergence.
      const forcing = problem.isQuadratic ? 0 : Math.min(0.05, Math.sqrt(gap / firstGap));
      const solved = yield* minimizeModel(model, here, Math.max(target / 2, forcing * gap));
      if (problem.isQuadratic && solved.how === "sweeps") return spread(solved.weights);
      const direction = addScaled(solved.weights.slice(), -1, here);
      rebalance(direction, here);
      const length = stepLength(point, vertices, here, direction, dot(model.slopes, direction));
      if (length > 0) next = length === 1 ? solved.weights : advance(here, direction, length);
      isSound = length >= 0.3;
    }
    if (yield) return spread(next);
    if (!isSound) {
      const weights = new Weights(next.slice());
      const walker = (next === here ? point : problem.at(spread(next))).walker(vertices);
      yield* sweep(walker, weights, range(vertices.length), true);
      next = weights.values();
    }
    const isDone = isSound ? problem.isQuadratic : gap >= lastGap;
    if (isDone || round + 1 === ROUNDS || (yield)) return spread(next);
    lastGap = gap;
    point = problem.at(spread(rescale(next, 1 / sum(next))));
  }
}

/** Makes a difference of weights sum to 0, at the heaviest vertex, whose entry has most error. */
function rebalance(direction: Float64Array, weights: Float64Array): void {
  const heaviest = weights.reduce((best, weight, k) => weight > weights[best] ? k : best, 0);
  if (direction[heaviest] === -weights[heaviest]) return;
  direction[heaviest] = 0;
  direction[heaviest] = -sum(direction);
}

/**
 * How far to go along a Newton direction. The full step keeps the model's exact zeros, so it is
 * taken whenever it provably lowers f: by convexity, f(1) − f(0) ≤ (f′(½) + f′(1)) / 2.
 */
function stepLength(
  point: Point,
  vertices: Int32Array,
  weights: Float64Array,
  direction: Float64Array,
  slope: number,
): number {
  if (!(slope < 0)) return 0;
  const slopeAt = point.line(vertices, direction), atEnd = slopeAt(1);
  if (!Number.isFinite(atEnd) || (atEnd > 0 && atEnd + slopeAt(0.5) > 0)) {
    return descend(slopeAt, slope, 1);
  }
  // Still steep at the model's minimum: f flattens out, as it does on separable classes.
  const room = Math.min(boundary(weights, direction).length, 64);
  if (atEnd > slope / 4 || room <= 1) return 1;
  return 1 + descend((t) => slopeAt(1 + t), atEnd, room - 1);
}
