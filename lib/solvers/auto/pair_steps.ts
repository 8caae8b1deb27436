// The cheap step where the vertices are not listed, as in a simplex with bounds or in a product:
// weight passes between two variables of one budget.
import type { Task } from "../../common/task.ts";
import { EPSILON } from "../../common/vectors.ts";
import { shifted, steepestPair } from "../blocks/moves.ts";
import type { Model } from "./model.ts";
import type { Budget } from "./region.ts";

/** A face of n weights takes as long as about n² / this many pair steps on it. */
const FACE_SPEED = 100;

/** The steps between two pauses. */
const BETWEEN_PAUSES = 256;

/**
 * Sweeps the budgets in turn, for as long as a step on the face would take. The Hessian must be
 * dense, and the variables weights. Returns whether it was stopped.
 */
export function* pairSteps(model: Model, precision: number): Task<boolean> {
  const { region, x } = model;
  model.gradient = model.gradient.slice();
  let steps = 0;
  for (let before = -1; steps > before;) {
    const inside = x.reduce((count, value, k) => count + Number(region.isInside(k, value)), 0);
    if (steps > x.length + inside ** 3 / (FACE_SPEED * x.length)) break;
    before = steps;
    for (const budget of region.budgets) {
      for (let k = budget.from; k < budget.to && pairStep(model, budget, precision); k++) {
        if (++steps % BETWEEN_PAUSES === 0 && (yield)) return true;
      }
    }
  }
  return false;
}

/**
 * One step of sequential minimal optimisation, unless the budget's violation is within `precision`.
 * The donor is the one that promises most for the steepest receiver (Fan, Chen and Lin, 2005).
 */
function pairStep(
  { region, hessian, x, gradient }: Model,
  budget: Budget,
  precision: number,
): boolean {
  const { donor: steepest, receiver, violation } = steepestPair(region, budget, x, gradient);
  if (!(violation > precision)) return false;
  const { diagonal } = hessian;
  const { values, stride } = hessian.stored!;
  const curvature = (k: number) => {
    const size = diagonal[receiver] + diagonal[k];
    return Math.max(size - 2 * values[receiver * stride + k], 4 * EPSILON * Math.abs(size));
  };
  let donor = steepest;
  let most = 0;
  for (let k = budget.from; k < budget.to; k++) {
    const rate = gradient[k] - gradient[receiver];
    if (!(rate > 0 && x[k] > region.lower[k])) continue;
    const gain = rate * (rate / curvature(k));
    if (gain <= most) continue;
    most = gain;
    donor = k;
  }
  const amount = Math.min(
    (gradient[donor] - gradient[receiver]) / curvature(donor),
    x[donor] - region.lower[donor],
    region.upper[receiver] - x[receiver],
  );
  x[receiver] = shifted(region, receiver, x[receiver], amount);
  x[donor] = shifted(region, donor, x[donor], -amount);
  for (let k = 0; k < x.length; k++) {
    gradient[k] += amount * (values[receiver * stride + k] - values[donor * stride + k]);
  }
  return true;
}
