import type { Task } from "../../common/task.ts";
import { gather, range, select, supportOf } from "../../common/vectors.ts";
import { gapOf } from "../../objectives/gap.ts";
import type { ImplicitModel, Model } from "../../objectives/problem.ts";
import { Weights } from "../weights.ts";
import { conjugateFaceStep } from "./conjugate_face_step.ts";
import { DenseModel } from "./dense_model.ts";
import { faceStep } from "./face_step.ts";
import { least } from "./least.ts";
import { ACTIVE_SHARE, sweepWhileCheap } from "./sweep_while_cheap.ts";

/** The multiply-adds of a factorisation that take as long as one of a sweep. */
const SIMD_SPEED_UP = 4;

/** The cost of bringing one entry of the Hessian into a factor, in a sweep's multiply-adds. */
const COPY_COST = 10;

/** The most vertices whose Hessian is written out: 50 MB. */
const DENSE_LIMIT = 2500;

/** Work too small to weigh, in multiply-adds. Small problems go straight to Newton's step. */
const NEGLIGIBLE_WORK = 3e5;

/** The most face steps on one model, and the most of them that may fail to lower its gap. */
const MOST_FACES = 30;
const MOST_SETBACKS = 3;

/** The sweeps that a model needs at the least, and that a step by conjugate gradients costs. */
const FEWEST_SWEEPS = 4;
const CONJUGATE_SWEEPS = 60;

/** The minimum of a model, or as near as could be got. */
export interface Solved {
  readonly weights: Float64Array;
  /** Whether the model's gap there is within the target. */
  readonly isReached: boolean;
}

/** What is left to do after the sweeps over columns: the active set, and its slopes. */
interface Remaining {
  readonly weights: Float64Array;
  readonly active: Int32Array;
  readonly slopes: Float64Array;
}

/**
 * Minimises a quadratic model over the simplex of its vertices, in up to three stages: sweeps over
 * columns, sweeps over the Hessian, and Newton steps on the face. Each stage gives way when its
 * remaining work is forecast to cost more than the next stage's set-up.
 */
export function* minimizeModel(
  model: Model,
  start: Float64Array,
  target: number,
  faces = MOST_FACES,
): Task<Solved> {
  const { implicit } = model;
  const remaining = implicit
    ? yield* sweepColumns(implicit, model.slopes, start.slice(), target)
    : fitToLimit(model.slopes, start.slice());
  if ("isReached" in remaining) return remaining;

  const { weights, active, slopes } = remaining;
  const face = gather(weights, active);
  let solved: Solved = { weights: face, isReached: false };
  if (implicit && active.length > DENSE_LIMIT) {
    const next = yield* conjugateFaceStep(implicit, active, face, slopes, target);
    solved = { weights: next, isReached: false };
  } else {
    const hessian = yield* model.hessian(active);
    if (hessian) {
      solved = yield* minimizeDense(new DenseModel(hessian, face, slopes), face, target, faces);
    }
  }
  for (let k = 0; k < active.length; k++) weights[active[k]] = solved.weights[k];
  return { weights, isReached: solved.isReached };
}

/** Sweeps without a Hessian, for as long as that is the cheaper way. */
function* sweepColumns(
  model: ImplicitModel,
  slopes: Float64Array,
  start: Float64Array,
  target: number,
): Task<Solved | Remaining> {
  const all = range(start.length);
  const sweepCost = (over: Int32Array) => over.length * model.cost;
  const setUp = (over: Int32Array) =>
    over.length <= DENSE_LIMIT ? model.hessianCost(over) : CONJUGATE_SWEEPS * sweepCost(over);
  const near = ACTIVE_SHARE * gapOf(slopes);
  let weights = start;
  let active = setUp(all) > NEGLIGIBLE_WORK
    ? select(all, (k) => weights[k] > 0 || slopes[k] < near)
    : all;
  if (setUp(active) > Math.max(NEGLIGIBLE_WORK, FEWEST_SWEEPS * sweepCost(active))) {
    const moving = new Weights(weights);
    const swept = yield* sweepWhileCheap(model, moving, all, target, setUp);
    model.charge(swept.spent);
    weights = moving.values();
    if (swept.end !== "slow") return { weights, isReached: swept.end === "done" };
    active = swept.active.length <= DENSE_LIMIT ? swept.active : supportOf(weights);
  }
  return { weights, active, slopes: Float64Array.from(active, (k) => model.slope(k)) };
}

/** All the vertices if their Hessian fits, or else the support and the best of the rest. */
function fitToLimit(slopes: Float64Array, weights: Float64Array): Solved | Remaining {
  if (weights.length <= DENSE_LIMIT) return { weights, active: range(weights.length), slopes };
  const support = supportOf(weights);
  const room = DENSE_LIMIT - support.length;
  if (room <= 0) return { weights, isReached: false };
  const active = Int32Array.from([...support, ...least(slopes, room, (k) => weights[k] === 0)]);
  return { weights, active, slopes: gather(slopes, active) };
}

/** Alternates sweeps, which find the face, with Newton steps, which minimise on it. */
function* minimizeDense(
  first: DenseModel,
  start: Float64Array,
  target: number,
  faces: number,
): Task<Solved> {
  const all = range(start.length);
  let model = first;
  let weights = start;
  let leastGap = Infinity;
  let setbacks = 0;
  for (let face = 0; face < faces && setbacks <= MOST_SETBACKS; face++) {
    const moving = new Weights(weights.slice());
    const { end, active } = yield* sweepWhileCheap(model, moving, all, target, faceStepCost);
    weights = moving.values();
    if (end === "stopped" || (end === "done" && faceStepCost(active) > 0)) {
      return { weights, isReached: end === "done" };
    }
    const next = yield* faceStep(model, weights);
    model = model.movedBy(next, weights);
    weights = next;
    const gap = gapOf(model.slopes());
    if (gap <= target) return { weights, isReached: true };
    if (gap >= leastGap) setbacks++;
    leastGap = Math.min(leastGap, gap);
  }
  return { weights, isReached: false };
}

/** A face step's cost beyond the negligible, in the multiply-adds of a sweep. */
function faceStepCost({ length }: Int32Array): number {
  const factorisation = length ** 3 / 6 / SIMD_SPEED_UP;
  const copying = COPY_COST * length ** 2;
  return factorisation + copying - NEGLIGIBLE_WORK;
}
