import type { Task } from "../../common/task.ts";
import { addScaled, dot, gather, range, rescale, sum } from "../../common/vectors.ts";
import type { BoostPoint } from "./problem.ts";
import { descend } from "../../objectives/line_search.ts";
import { advance, boundary } from "../../solvers/auto/boundary.ts";
import { DenseModel } from "../../solvers/auto/dense_model.ts";
import { faceStep } from "../../solvers/auto/face_step.ts";
import { sweep } from "../../solvers/sweep.ts";
import { Weights } from "../../solvers/weights.ts";

const SWEEPS = 10;

/**
 * One Newton step over some vertices: a few sweeps on the model find a face, and one factorisation
 * minimises on it. The model changes too fast for a second factorisation to pay.
 */
export function* newtonStep(point: BoostPoint, vertices: Int32Array): Task<Float64Array> {
  const all = range(vertices.length), here = gather(point.weights, vertices);
  const model = point.model(vertices), hessian = yield* model.hessian(all);
  if (!hessian) return point.weights;
  const dense = new DenseModel(hessian, here, model.slopes), moving = new Weights(here.slice());
  for (let round = 0; round < SWEEPS; round++) {
    if (yield* sweep(dense, moving, all, true)) return point.weights;
  }
  let next = yield* faceStep(dense, moving.values());

  const direction = addScaled(rescale(next, 1 / sum(next)).slice(), -1, here);
  addScaled(direction, -sum(direction), here);
  const slope = dot(model.slopes, direction), slopeAt = point.line(vertices, direction);
  if (!(slope < 0)) return point.weights;
  // The full step keeps the model's exact zeros, so it is taken if it is nearly the best.
  const room = Math.max(1, Math.min(boundary(here, direction).length, 64));
  const length = descend(slopeAt, slope, room);
  if (length > 1.5 || (length < 1 && slopeAt(1) + slopeAt(0.5) > 0)) {
    next = advance(here, direction, length);
  }
  const weights = new Float64Array(point.weights.length);
  vertices.forEach((i, k) => weights[i] = next[k]);
  return weights;
}
