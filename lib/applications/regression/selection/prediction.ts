// Where the solution at the next radius will be. The lasso's path is piecewise linear, and the
// logistic one smooth, so coefficients and gradient continue along their last stretch.
import type { Coefficients } from "../../../objectives/linear/gradient.ts";

/** What is kept of a solution. */
export interface Landmark {
  readonly radius: number;
  /** Whether it uses its whole radius. */
  readonly binds: boolean;
  readonly x: Coefficients;
  readonly gradient: Float64Array;
}

/** The coefficients and the gradient at `radius`. A coefficient that reaches 0 stays there. */
export function predict(
  radius: number,
  last: Landmark,
  before: Landmark = last,
): { x: Float64Array; gradient: Float64Array } {
  const stretch = last.binds && before.radius < last.radius
    ? Math.min(3, (radius - last.radius) / (last.radius - before.radius))
    : 0;
  const x = new Float64Array(last.gradient.length), gradient = new Float64Array(x.length);
  for (let j = 0; j < x.length; j++) {
    gradient[j] = last.gradient[j] + stretch * (last.gradient[j] - before.gradient[j]);
  }
  const { columns, values } = before.x,
    earlier = new Map(Array.from(columns, (j, k) => [j, values[k]]));
  last.x.columns.forEach((j, k) => {
    const value = last.x.values[k], next = value + stretch * (value - (earlier.get(j) ?? 0));
    x[j] = next > 0 === value > 0 ? next : 0;
  });
  return { x, gradient };
}
