import { checkOptions } from "../common/options.ts";
import { sum } from "../common/vectors.ts";
import { bounding, limitsOf } from "./limits.ts";
import { Factored, type Polytope } from "./polytope.ts";
import { dimensionRule } from "./simplex.ts";
import type { Vertices } from "./vertices.ts";

/** The options of {@linkcode monotone}. */
export interface MonotoneOptions {
  /** The least value of the first coordinate: a finite number. By default 0. */
  readonly lower?: number;
  /** The greatest value of the last coordinate: a finite number. */
  readonly upper: number;
}

/**
 * The rising sequences `lower` ≤ x₁ ≤ … ≤ x_d ≤ `upper`. Each of its d + 1 vertices is one step:
 * vertex k is `lower` in its first k coordinates, and `upper` in the others.
 *
 * @example
 * ```ts
 * import { leastSquares, minimize, monotone } from "@polycd/polycd";
 * import { assertAlmostEquals } from "@std/assert";
 *
 * const distance = leastSquares([[1, 0], [0, 1]], [3, 1]);
 * const { x } = await minimize(distance, monotone(2, { upper: 10 }));
 * assertAlmostEquals(x[0], 2);
 * assertAlmostEquals(x[1], 2);
 * ```
 */
export function monotone(dimension: number, options: MonotoneOptions): Polytope {
  const action = "make a monotone sequence";
  dimensionRule(dimension, `Cannot ${action}: the dimension`);
  checkOptions(action, options ?? {}, { lower: bounding, upper: bounding }, ["upper"]);
  const { lower = 0, upper } = options;
  const limits = limitsOf(action, { lower, upper }, dimension, "coordinate", () => "the sequence");
  return new Factored([{ kind: "monotone", vertices: steps(dimension, lower, upper), limits }]);
}

/** The vertices, whose sums all follow from running totals. */
function steps(dimension: number, lower: number, upper: number): Vertices {
  const combine = (low: number, high: number) => (weights: Float64Array) => {
    const x = new Float64Array(dimension);
    const base = low * sum(weights);
    for (let j = 0, risen = 0; j < dimension; j++) {
      x[j] = base + (high - low) * (risen += weights[j]);
    }
    return x;
  };
  const dots = (low: number, high: number) => (y: Float64Array) => {
    const products = new Float64Array(dimension + 1);
    for (let j = dimension - 1, after = 0; j >= 0; j--) products[j] = high * (after += y[j]);
    for (let j = 0, before = 0; j < dimension; j++) products[j + 1] += low * (before += y[j]);
    return products;
  };
  const dot = (low: number, high: number) => (k: number, y: Float64Array) =>
    low * sum(y.subarray(0, k)) + high * sum(y.subarray(k));
  const [low, high] = [Math.abs(lower), Math.abs(upper)];
  return {
    dimension,
    count: dimension + 1,
    dot: dot(lower, upper),
    dots: dots(lower, upper),
    absoluteDot: dot(low, high),
    absoluteDots: dots(low, high),
    combine: combine(lower, upper),
    magnitudes: combine(low, low + upper - lower),
    addTo(k, factor, y) {
      for (let j = 0; j < dimension; j++) y[j] += factor * (j < k ? lower : upper);
    },
  };
}
