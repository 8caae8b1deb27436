import { checkOptions } from "../common/options.ts";
import { Axes } from "./axes.ts";
import type { Bounds } from "./bounds.ts";
import { bounding, type Limit, limitRule, limitsOf } from "./limits.ts";
import { Factored, type Polytope } from "./polytope.ts";
import { dimensionRule } from "./simplex.ts";

/** The options of {@linkcode box}. A coordinate at its bound equals it exactly. */
export interface BoxOptions {
  /** The least value: one finite number, or one for each coordinate. By default 0. */
  readonly lower?: Limit;
  /** The greatest value: one finite number, or one for each coordinate. */
  readonly upper: Limit;
}

/**
 * The box `lower` ≤ x ≤ `upper`: a product of segments.
 *
 * @example
 * ```ts
 * import { box, leastSquares, minimize } from "@polycd/polycd";
 * import { assertEquals } from "@std/assert";
 *
 * const distance = leastSquares([[1, 0], [0, 1]], [-3, 0.5]);
 * const { x } = await minimize(distance, box(2, { lower: -1, upper: 1 }));
 * assertEquals([...x], [-1, 0.5]);
 * ```
 */
export function box(dimension: number, options: BoxOptions): Polytope {
  const action = "make a box";
  dimensionRule(dimension, `Cannot ${action}: the dimension`);
  const rule = limitRule(bounding);
  checkOptions(action, options ?? {}, { lower: rule, upper: rule }, ["upper"]);
  const { lower = 0, upper } = options;
  const limits = limitsOf(action, { lower, upper }, dimension, "coordinate");
  // The box is the part within bounds of a ball that is too large to bind. So a small coordinate is
  // no difference of large numbers, and a semi-axis that is a power of 2 keeps each bound exact.
  const semiAxes = limits.lower.map((lower, j) => {
    const size = 4 * dimension * Math.max(Math.abs(lower), Math.abs(limits.upper[j]));
    return 2 ** Math.ceil(Math.log2(size)) || 1;
  });
  if (semiAxes.includes(Infinity)) {
    throw new RangeError(`Cannot ${action}: its bounds are so large that they overflow`);
  }
  const vertices = new Axes(semiAxes, limits.lower.some((lower) => lower < 0), true);
  return new Factored([{
    kind: "box",
    vertices,
    bounds: boundsOnWeights(vertices, limits),
    limits,
  }]);
}

/** The bounds on the weights of a ball with its centre that keep its coordinates within `limits`. */
export function boundsOnWeights(ball: Axes, limits: Bounds): Bounds {
  const lower = new Float64Array(ball.count);
  const upper = new Float64Array(ball.count).fill(1);
  for (let i = 0; i < ball.origin!; i++) {
    const [j, scale] = [ball.axis(i), ball.scale(i)];
    if (scale === 0) continue;
    const ends = [limits.lower[j] / scale, limits.upper[j] / scale];
    lower[i] = Math.max(0, Math.min(...ends));
    upper[i] = Math.min(1, Math.max(0, ...ends));
  }
  return { lower, upper };
}
