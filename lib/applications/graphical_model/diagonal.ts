import { finish } from "../../common/task.ts";
import { dot, maxAbs, range } from "../../common/vectors.ts";
import { Cholesky } from "../../matrix/cholesky.ts";
import { packedIndex } from "./symmetric.ts";
import { Estimate, type Setting } from "./estimate.ts";

/** The factor between the shifts that are tried. Less costs factorisations; more, a worse start. */
const SHIFT_GROWTH = 4;

/** The most Newton steps. From a warm start, two or three suffice. */
const MOST_STEPS = 30;

/** The Newton decrement below which the next step would gain only rounding. */
const LAST_DECREMENT = 1e-10;

/** The first shift of an indefinite matrix, as a share of its largest entry. */
const FIRST_SHIFT = 1e-3;

/**
 * Profiles out the diagonal: the estimate with the pairs of `matrix` and the best diagonal for them,
 * by Newton's method from the one that it has. The Hessian is W ∘ W, and a step costs O(p³).
 */
export function profileDiagonal(setting: Setting, matrix: Float64Array): Estimate {
  const { order } = setting.algebra;
  const diagonal = range(order);
  let estimate = madeDefinite(new Estimate(setting, matrix));
  for (let step = 0; step < MOST_STEPS; step++) {
    const { inverse } = estimate;
    const gradient = estimate.gradient(diagonal);
    const hessian = finish(Cholesky.of(order, (i, j) => inverse[packedIndex(order, i, j)] ** 2));
    if (typeof hessian === "string") break;
    const direction = hessian.solve(gradient.map((entry) => -entry));
    const before = estimate;
    estimate = finish(estimate.descend(diagonal, direction));
    if (estimate === before || -dot(gradient, direction) < LAST_DECREMENT) break;
  }
  return estimate;
}

/** Adds ever more to the diagonal until the matrix is positive definite. */
function madeDefinite(estimate: Estimate): Estimate {
  if (estimate.value < Infinity) return estimate;
  const { order } = estimate.setting.algebra;
  const ones = new Float64Array(order).fill(1);
  const largest = maxAbs(estimate.matrix);
  let shifted = estimate;
  // By Gershgorin's theorem, p times the largest entry is enough.
  for (
    let share = FIRST_SHIFT;
    shifted.value === Infinity && share < 2 * SHIFT_GROWTH * order;
    share *= SHIFT_GROWTH
  ) {
    shifted = estimate.moved(range(order), ones, share * largest);
  }
  return shifted;
}
