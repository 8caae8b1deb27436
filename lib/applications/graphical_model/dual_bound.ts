// Lower bounds on the optimum, by duality. For any positive definite V with a unit diagonal,
// −log det K ≥ log det V + p − tr(VK), and so everywhere in the ball, whatever the diagonal of K,
//
//   f(K) ≥ log det V + p − max 2 reachₑ |Vₑ − Rₑ|.
import { clamp } from "../../common/vectors.ts";
import type { Estimate } from "./estimate.ts";

/** The share of the radius from which the estimate's multiplier is worth a factorisation. */
const NEAR_BOUNDARY = 0.99;

/** A multiplier of this many rounding errors costs the bound next to nothing. */
const TOKEN_MULTIPLIER = 100;

/** The better of two bounds that close on the optimum as the estimate does. */
export function dualBound(estimate: Estimate): number {
  const { norm, rounding, setting: { algebra, semiAxes } } = estimate;
  // Inside the ball the multiplier is 0, but a token one excuses the pairs that cannot move at all.
  const token = TOKEN_MULTIPLIER * rounding;
  let isPinned = false;
  for (let e = algebra.order; e < semiAxes.length; e++) isPinned ||= semiAxes[e] < token;
  const multiplier = norm > NEAR_BOUNDARY ? estimate.multiplier : isPinned ? token : 0;
  const second = multiplier > 0 ? complementaryBound(estimate, multiplier) : -Infinity;
  return Math.max(rescaledBound(estimate), second) - rounding;
}

/**
 * V is K⁻¹ scaled to a unit diagonal, which is always positive definite. Where the diagonal of K is
 * optimal, the distance to this bound is the Frank-Wolfe gap.
 */
function rescaledBound({ setting, inverse, logDeterminant }: Estimate): number {
  const { algebra: { order, rows, columns }, correlations, semiAxes } = setting;
  const scales = inverse.slice(0, order).map((variance) => 1 / Math.sqrt(variance));
  let bound = order - logDeterminant;
  let penalty = 0;
  for (let i = 0; i < order; i++) bound += 2 * Math.log(scales[i]);
  for (let e = order; e < inverse.length; e++) {
    const entry = inverse[e] * scales[rows[e]] * scales[columns[e]];
    const term = 2 * semiAxes[e] * Math.abs(entry - correlations[e]);
    if (!(term <= penalty)) penalty = term;
  }
  return bound - penalty;
}

/**
 * V is K⁻¹ made to meet the KKT conditions: it differs from R by the full penalty on the
 * support, and by no more elsewhere. The distance to this bound is of second order in the error of
 * K, and does not grow with the semi-axis, so columns in very different units do not spoil it.
 */
function complementaryBound({ setting, matrix, inverse }: Estimate, multiplier: number): number {
  const { algebra, correlations, semiAxes } = setting;
  const dual = correlations.slice();
  for (let e = algebra.order; e < dual.length; e++) {
    const penalty = multiplier / (2 * semiAxes[e]);
    dual[e] += matrix[e] === 0
      ? clamp(inverse[e] - dual[e], -penalty, penalty)
      : Math.sign(matrix[e]) * penalty;
  }
  return algebra.logDeterminant(dual) + algebra.order - multiplier;
}
