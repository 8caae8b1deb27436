import type { Task } from "../../common/task.ts";
import { addScaled, dot, rescale, sum, weighted } from "../../common/vectors.ts";
import type { ImplicitModel } from "../../objectives/problem.ts";
import { ConjugateGradients } from "../conjugate_gradients.ts";
import { advance, boundary } from "./boundary.ts";

/** The most products with the Hessian in one step. More gain little once the face changes. */
const MOST_PRODUCTS = 150;

/** The curvature that stands in for none in the preconditioner, as a share of the least other. */
const FLAT = 1e-6;

/** The shortest clipped step that is tried. Each halving costs a product. */
const SHORTEST = 1e-4;

/**
 * Newton's step on a face too large for its Hessian, by conjugate gradients in the plane Σλ = 1 with
 * a diagonal preconditioner. Weights that turn negative are clipped; the step is halved until the
 * model falls, down to the length at which nothing is clipped.
 */
export function* conjugateFaceStep(
  model: ImplicitModel,
  positions: Int32Array,
  weights: Float64Array,
  slopes: Float64Array,
  target: number,
): Task<Float64Array> {
  const diagonal = Float64Array.from(positions, (k) => model.diagonal(k));
  const least = diagonal.reduce((a, b) => b > 0 ? Math.min(a, b) : a, Infinity);
  const inverse = diagonal.map((entry) => 1 / (entry > 0 ? entry : FLAT * least));
  const total = sum(inverse);
  /** Removes the multiplier of Σλ = 1 from the residual, and returns it preconditioned. */
  const precondition = (residual: Float64Array) => {
    const level = dot(residual, inverse) / total;
    for (let k = 0; k < residual.length; k++) residual[k] -= level;
    return weighted(residual, inverse);
  };

  const step = new Float64Array(weights.length);
  const residual = rescale(slopes.slice(), -1);
  const descent = new ConjugateGradients(residual, precondition);
  for (let products = 0; products < MOST_PRODUCTS; products++) {
    const { direction } = descent;
    const length = descent.step(model.times(positions, direction));
    if (length === undefined) break;
    addScaled(step, length, direction);
    if (yield) return weights;
    if (residual.every((entry) => Math.abs(entry) <= target / 2)) break;
  }

  const safe = Math.min(1, boundary(weights, step).length);
  for (let length = 1; length > Math.max(safe, SHORTEST); length /= 2) {
    const trial = advance(weights, step, length);
    const change = addScaled(rescale(trial, 1 / sum(trial)).slice(), -1, weights);
    if (dot(slopes, change) + dot(change, model.times(positions, change)) / 2 < 0) return trial;
  }
  return advance(weights, step, safe);
}
