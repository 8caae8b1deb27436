import type { Task } from "../../common/task.ts";
import { argMax, difference, dot, gather, range, sum } from "../../common/vectors.ts";
import { gapOf } from "../../objectives/gap.ts";
import { dampedStep } from "../../objectives/line_search.ts";
import type { Model, NewtonPoint, NewtonProblem, Walker } from "../../objectives/problem.ts";
import { isNoHigher } from "../certificate.ts";
import { sweep } from "../sweep.ts";
import { Weights } from "../weights.ts";
import { advance, boundary } from "./boundary.ts";
import { minimizeModel } from "./minimize_model.ts";

/** The most Newton steps on one working set. More would polish a set that lacks some vertices. */
const MOST_STEPS = 8;

/** The largest share of its gap that a model's minimiser may leave. Less costs more sweeps. */
const FORCING = 0.05;

/** A step that is damped below this length shows that the model misleads. */
const SHORTEST_STEP = 0.3;

/** A sweep on f is worth this many on its model, or in any case this many multiply-adds. */
const FALLBACK = { sweeps: 100, work: 1e9 };

/** Limits for a problem whose model changes too fast to be worth minimising in full. */
export interface Effort {
  /** The most Newton steps. */
  readonly steps?: number;
  /** The most factorisations of one model. */
  readonly faces?: number;
}

/**
 * The proximal Newton method (Lee, Sun and Saunders, 2014) over some vertices, until their gap is
 * within `target`. A step minimises a quadratic model over them and searches the line toward its
 * minimum, so a costly loss is evaluated once a model and not once a vertex. Where the model
 * misleads, a sweep on f itself takes over.
 */
export function* proximalNewton(
  problem: NewtonProblem,
  start: NewtonPoint,
  vertices: Int32Array,
  target: number,
  { steps = MOST_STEPS, faces }: Effort = {},
): Task<Float64Array> {
  let point = start;
  let firstGap = 0;
  let lastGap = Infinity;
  for (let step = 1;; step++) {
    const model = point.model(vertices);
    const gap = gapOf(model.slopes);
    if (step > 1 && gap <= target) return point.weights;
    firstGap ||= gap;

    // The forcing term falls with the gap, which makes the convergence superlinear.
    const forcing = problem.isQuadratic ? 0 : Math.min(FORCING, Math.sqrt(gap / firstGap));
    const accuracy = Math.max(target, forcing * gap);
    const { weights, length } = yield* newtonStep(problem, point, vertices, model, accuracy, faces);
    const reached = length > 0 ? unlessHigher(problem, point, vertices, weights) : point;
    const crawls = model.isApproximate && gap > lastGap / 2;
    const isSound = length >= SHORTEST_STEP && reached !== point && !crawls;
    point = reached;
    if (yield) return point.weights;

    if (!isSound) point = yield* fallbackSweep(problem, point, vertices, model.implicit);
    const isDone = isSound ? problem.isQuadratic : gap >= lastGap;
    if (isDone || step === steps || (yield)) return point.weights;
    lastGap = gap;
  }
}

/** The weights on `vertices` after a damped step toward the model's minimum, and its length. */
function* newtonStep(
  problem: NewtonProblem,
  point: NewtonPoint,
  vertices: Int32Array,
  model: Model,
  accuracy: number,
  faces: number | undefined,
): Task<{ weights: Float64Array; length: number }> {
  const here = gather(point.weights, vertices);
  const { weights, isReached } = yield* minimizeModel(model, here, accuracy, faces);
  if (problem.isQuadratic && isReached) return { weights, length: 1 };
  const direction = rebalanced(difference(weights, here), here);
  const slope = dot(model.slopes, direction);
  if (!(slope < 0)) return { weights: here, length: 0 };
  const room = Math.max(1, boundary(here, direction).length);
  const length = dampedStep(point.line(vertices, direction), slope, room);
  return { weights: length === 1 ? weights : advance(here, direction, length), length };
}

/** One sweep on f itself. On sparse columns its steps touch every row, and may cost too much. */
function* fallbackSweep(
  problem: NewtonProblem,
  point: NewtonPoint,
  vertices: Int32Array,
  onModel: Walker | undefined,
): Task<NewtonPoint> {
  const walker = point.walker(vertices);
  const isAffordable = !onModel || walker.cost <= FALLBACK.sweeps * onModel.cost ||
    walker.cost * vertices.length <= FALLBACK.work;
  if (!isAffordable) return point;
  const weights = new Weights(gather(point.weights, vertices));
  yield* sweep(walker, weights, range(vertices.length), true);
  return unlessHigher(problem, point, vertices, weights.values());
}

/**
 * The point with these weights on `vertices`, or the old one if f would rise. That happens where
 * nearly collinear columns leave a model with nothing but noise to go by.
 */
function unlessHigher(
  problem: NewtonProblem,
  point: NewtonPoint,
  vertices: Int32Array,
  local: Float64Array,
): NewtonPoint {
  const weights = new Float64Array(point.weights.length);
  const total = sum(local);
  for (let k = 0; k < local.length; k++) weights[vertices[k]] = local[k] / total;
  const next = problem.at(weights);
  return isNoHigher(next, point) ? next : point;
}

/** Makes a difference of weights sum to 0, at the heaviest vertex, whose entry has most error. */
function rebalanced(direction: Float64Array, weights: Float64Array): Float64Array {
  const heaviest = argMax(weights);
  if (direction[heaviest] === -weights[heaviest]) return direction;
  direction[heaviest] = 0;
  direction[heaviest] = -sum(direction);
  return direction;
}
