import type { Point } from "../objectives/problem.ts";
import type { Axes } from "../polytopes/axes.ts";

/** An unused share of the radius that is only the rounding of the weights. */
const ROUNDING = 1e-9;

/**
 * Whether an ℓ1 ball binds at a solution, which is to say that its Lagrange multiplier is positive.
 *
 * The multiplier is the rate at which f falls along the steepest axis. It is read where that axis
 * meets the boundary, not at the solution: in a ball that gains less than the tolerance, any point
 * passes as a solution, even the centre. A ball of radius 0 always binds.
 */
export function binds(ball: Axes, point: Point): boolean {
  if (ball.semiAxes.every((length) => length === 0)) return true;
  const { weights } = point;
  const slopes = point.slopes();
  let best = 0;
  let unused = ball.origin === undefined ? 0 : weights[ball.origin];
  for (let i = 0; i < (ball.origin ?? ball.count); i++) {
    if (slopes[i] < slopes[best]) best = i;
    if (ball.signed) unused += Math.min(weights[i], weights[i ^ 1]);
  }
  // Half of the way from a vertex's opposite to the vertex equals the way from the origin.
  const [from, share] = ball.signed ? [best ^ 1, 1 / 2] : [ball.origin!, 1];
  if (unused <= ROUNDING) return slopes[best] < slopes[from];
  return point.line(Int32Array.of(best, from), Float64Array.of(share, -share))(unused) < 0;
}
