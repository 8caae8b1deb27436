import type { Task } from "../../common/task.ts";
import { gather, range, select, supportOf } from "../../common/vectors.ts";
import type { Model } from "../../objectives/problem.ts";
import { gapOf } from "../certificate.ts";
import { Weights } from "../weights.ts";
import { conjugateFaceStep } from "./conjugate_face_step.ts";
import { DenseModel } from "./dense_model.ts";
import { faceStep } from "./face_step.ts";
import { sweepWhileCheap } from "./sweep_while_cheap.ts";
import { least } from "./least.ts";

/** The most vertices whose Hessian is written out: 50 MB. */
const DENSE_LIMIT = 2500;

/** Work too small to weigh, in multiply-adds. Small problems go straight to Newton's step. */
const NEGLIGIBLE_WORK = 3e5;

/** The most face steps on one model. */
const FACES = 30;

/** The minimum of a model, or as near as could be got. */
export interface Solved {
  readonly weights: Float64Array;
  readonly isReached: boolean;
}

/**
 * Minimises a quadratic model over the simplex of its vertices, in up to three stages: sweeps over
 * columns, sweeps over the Hessian, and Newton steps on the face. Each stage gives way when its
 * remaining work is forecast to cost more than the next stage's set-up.
 */
export function* minimizeModel(model: Model, start: Float64Array, target: number): Task<Solved> {
  const { implicit } = model, all = range(start.length);
  let weights: Float64Array = start.slice(), slopes = model.slopes, positions = all;

  if (implicit) {
    const sweeps = (count: number, over: Int32Array) => count * over.length * implicit.cost;
    const setUp = (over: Int32Array) =>
      over.length <= DENSE_LIMIT ? implicit.hessianCost(over) : sweeps(60, over);
    const near = gapOf(slopes) / 4;
    if (setUp(all) > NEGLIGIBLE_WORK) {
      positions = select(all, (k) => weights[k] > 0 || slopes[k] < near);
    }
    if (setUp(positions) > Math.max(NEGLIGIBLE_WORK, sweeps(4, positions))) {
      const moving = new Weights(weights);
      const { end, active, spent } = yield* sweepWhileCheap(implicit, moving, all, target, setUp);
      implicit.charge(spent);
      weights = moving.values();
      if (end !== "slow") return { weights, isReached: end === "done" };
      positions = active.length <= DENSE_LIMIT ? active : supportOf(weights);
    }
    slopes = new Float64Array(all.length);
    for (const k of positions) slopes[k] = implicit.slope(k);
  }

  if (positions.length > DENSE_LIMIT && !implicit) {
    const support = supportOf(weights), room = DENSE_LIMIT - support.length;
    if (room <= 0) return { weights, isReached: false };
    positions = Int32Array.from([...support, ...least(slopes, room, (k) => weights[k] === 0)]);
  }
  const face = gather(weights, positions), faceSlopes = gather(slopes, positions);
  let solved: Solved = { weights: face, isReached: false };
  if (implicit && positions.length > DENSE_LIMIT) {
    const weights = yield* conjugateFaceStep(implicit, positions, face, faceSlopes, target);
    solved = { weights, isReached: false };
  } else {
    const hessian = yield* model.hessian(positions);
    if (hessian) {
      solved = yield* minimizeDense(new DenseModel(hessian, face, faceSlopes), face, target);
    }
  }
  positions.forEach((k, index) => weights[k] = solved.weights[index]);
  return { weights, isReached: solved.isReached };
}

/** Alternates sweeps, which find the face, with Newton steps, which minimise on it. */
function* minimizeDense(first: DenseModel, start: Float64Array, target: number): Task<Solved> {
  // The factorisation runs on the SIMD kernels, about four times as fast as these sweeps.
  const all = range(start.length),
    setUp = ({ length }: Int32Array) => length ** 2 * (length / 24 + 10) - NEGLIGIBLE_WORK;
  let model = first, weights = start, leastGap = Infinity, setbacks = 0;
  for (let face = 0; face < FACES; face++) {
    const moving = new Weights(weights.slice());
    const { end, active } = yield* sweepWhileCheap(model, moving, all, target, setUp);
    weights = moving.values();
    if (end === "stopped" || (end === "done" && setUp(active) > 0)) {
      return { weights, isReached: end === "done" };
    }
    const next = yield* faceStep(model, weights);
    model = model.movedBy(next, weights);
    weights = next;
    const gap = gapOf(model.slopes());
    if (gap <= target) return { weights, isReached: true };
    if (gap >= leastGap && ++setbacks > 3) break;
    leastGap = Math.min(leastGap, gap);
  }
  return { weights, isReached: false };
}
