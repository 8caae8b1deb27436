import type { Task } from "../../common/task.ts";
import { addScaled, dot, gather, range, sum } from "../../common/vectors.ts";
import { descend } from "../../objectives/line_search.ts";
import type { NewtonPoint, NewtonProblem, Walker } from "../../objectives/problem.ts";
import { gapOf, NO_CHANGE } from "../certificate.ts";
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
export function* proximalNewton(
  problem: NewtonProblem,
  start: NewtonPoint,
  vertices: Int32Array,
  target: number,
): Task<Float64Array> {
  let point = start, firstGap = 0, lastGap = Infinity;
  for (let round = 1;; round++) {
    const model = point.model(vertices), gap = gapOf(model.slopes);
    if (round > 1 && gap <= target) return point.weights;
    firstGap ||= gap;

    // A model is trusted as far as the gap has already fallen: superlinear convergence.
    const forcing = problem.isQuadratic ? 0 : Math.min(0.05, Math.sqrt(gap / firstGap));
    const here = gather(point.weights, vertices);
    const solved = yield* minimizeModel(model, here, Math.max(target / 2, forcing * gap));
    const direction = rebalanced(addScaled(solved.weights.slice(), -1, here), here);
    const length = problem.isQuadratic && solved.isReached
      ? 1
      : stepLength(point, vertices, here, direction, dot(model.slopes, direction));
    const next = length === 1 ? solved.weights : advance(here, direction, length);
    const reached = length > 0 ? unlessHigher(problem, point, vertices, next) : point;
    const crawls = model.isApproximate && gap > lastGap / 2;
    const isSound = length >= 0.3 && reached !== point && !crawls;
    point = reached;
    if (yield) return point.weights;
    const walker = isSound ? undefined : point.walker(vertices);
    if (walker && isAffordable(walker, vertices.length, model.implicit)) {
      const weights = new Weights(gather(point.weights, vertices));
      yield* sweep(walker, weights, range(vertices.length), true);
      point = unlessHigher(problem, point, vertices, weights.values());
    }
    const isDone = isSound ? problem.isQuadratic : gap >= lastGap;
    if (isDone || round === ROUNDS || (yield)) return point.weights;
    lastGap = gap;
  }
}

/** On sparse columns a step on f touches every row, and may cost thousands of the model's steps. */
function isAffordable(walker: Walker, steps: number, onModel: Walker = walker): boolean {
  return walker.cost <= 100 * onModel.cost || walker.cost * steps <= 1e9;
}

/**
 * The point with these weights on `vertices`, or the old one if f would rise by more than rounding.
 * That happens where nearly collinear columns leave a model with nothing but noise to go by.
 */
function unlessHigher(
  problem: NewtonProblem,
  point: NewtonPoint,
  vertices: Int32Array,
  local: Float64Array,
): NewtonPoint {
  const weights = new Float64Array(point.weights.length), total = sum(local);
  for (let k = 0; k < local.length; k++) weights[vertices[k]] = local[k] / total;
  const next = problem.at(weights), rise = next.objective - point.objective;
  const isNoise = rise <= NO_CHANGE * Math.abs(point.objective) ||
    rise <= 2 * point.rounding().objective;
  return isNoise ? next : point;
}

/** Makes a difference of weights sum to 0, at the heaviest vertex, whose entry has most error. */
function rebalanced(direction: Float64Array, weights: Float64Array): Float64Array {
  const heaviest = weights.reduce((best, weight, k) => weight > weights[best] ? k : best, 0);
  if (direction[heaviest] === -weights[heaviest]) return direction;
  direction[heaviest] = 0;
  direction[heaviest] = -sum(direction);
  return direction;
}

/**
 * How far to go along a Newton direction. The full step keeps the model's exact zeros, so it is
 * taken whenever it provably lowers f: by convexity, f(1) − f(0) ≤ (f′(½) + f′(1)) / 2.
 */
function stepLength(
  point: NewtonPoint,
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
