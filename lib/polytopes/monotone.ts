import { checkOptions } from "../common/options.ts";
import { clamp, sum } from "../common/vectors.ts";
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
  return new Factored([{ kind: "monotone", vertices: new Steps(dimension, lower, upper), limits }]);
}

/**
 * The vertices, whose sums all follow from running totals. With the origin listed after them, a small
 * sequence between wide bounds is no difference of large numbers.
 */
export class Steps implements Vertices {
  readonly count: number;
  readonly origin?: number;

  constructor(
    readonly dimension: number,
    private readonly lower: number,
    private readonly upper: number,
    hasOrigin = false,
  ) {
    this.count = dimension + 1 + Number(hasOrigin);
    if (hasOrigin) this.origin = dimension + 1;
  }

  /** The same polytope, which lists the origin if that lies between its bounds. */
  centred(): Steps {
    const { dimension, lower, upper } = this;
    return lower < 0 && upper > 0 ? new Steps(dimension, lower, upper, true) : this;
  }

  dot(k: number, y: Float64Array, low = this.lower, high = this.upper): number {
    return k === this.origin ? 0 : low * sum(y.subarray(0, k)) + high * sum(y.subarray(k));
  }

  dots(y: Float64Array, low = this.lower, high = this.upper): Float64Array {
    const products = new Float64Array(this.count);
    for (let j = y.length - 1, after = 0; j >= 0; j--) products[j] = high * (after += y[j]);
    for (let j = 0, before = 0; j < y.length; j++) products[j + 1] += low * (before += y[j]);
    return products;
  }

  absoluteDot(k: number, y: Float64Array): number {
    return this.dot(k, y, Math.abs(this.lower), Math.abs(this.upper));
  }

  absoluteDots(y: Float64Array): Float64Array {
    return this.dots(y, Math.abs(this.lower), Math.abs(this.upper));
  }

  addTo(k: number, factor: number, y: Float64Array): void {
    if (k === this.origin) return;
    for (let j = 0; j < this.dimension; j++) y[j] += factor * (j < k ? this.lower : this.upper);
  }

  combine(weights: Float64Array): Float64Array {
    const base = clamp(0, this.lower, this.upper);
    return this.#sums(weights, base, this.lower - base, this.upper - base);
  }

  magnitudes(weights: Float64Array): Float64Array {
    const base = clamp(0, this.lower, this.upper);
    return this.#sums(weights, Math.abs(base), base - this.lower, this.upper - base);
  }

  /** The weights of x, with none for a fall. */
  weightsOf(x: Float64Array): Float64Array {
    const { dimension, lower, upper, origin } = this;
    const weights = new Float64Array(this.count);
    const first = clamp(x[0], lower, upper);
    let last = first;
    for (let j = 1; j < dimension; j++) {
      const next = clamp(x[j], last, upper);
      weights[j] = (next - last) / (upper - lower) || 0;
      last = next;
    }
    if (origin === undefined) {
      weights[0] = (first - lower) / (upper - lower) || 0;
      weights[dimension] = (upper - last) / (upper - lower) || 0;
      return weights;
    }
    const level = first - lower * sum(weights);
    if (level > 0) weights[0] = level / upper;
    else weights[dimension] = Math.abs(level / lower);
    weights[origin] = Math.max(0, 1 - sum(weights));
    return weights;
  }

  /** The two constant vertices point opposite ways, and the origin gets what they share. */
  cancel(given: Float64Array): Float64Array {
    const { dimension, lower, upper, origin } = this;
    if (origin === undefined || given[0] === 0 || given[dimension] === 0) return given;
    const weights = given.slice();
    const level = upper * given[0] + lower * given[dimension];
    weights[0] = Math.max(0, level / upper);
    weights[dimension] = Math.max(0, level / lower);
    weights[origin] += (given[0] - weights[0]) + (given[dimension] - weights[dimension]);
    return weights;
  }

  /** The weights of the d + 1 vertices alone. */
  withoutOrigin(weights: Float64Array): Float64Array {
    const { dimension, lower, upper, origin } = this;
    if (origin === undefined) return weights;
    const own = weights.slice(0, origin);
    own[0] -= weights[origin] * lower / (upper - lower);
    own[dimension] += weights[origin] * upper / (upper - lower);
    return own;
  }

  /** For each coordinate: `base`, and `low` and `high` times the weights of the steps after and before it. */
  #sums(weights: Float64Array, base: number, low: number, high: number): Float64Array {
    const x = new Float64Array(this.dimension).fill(base * sum(weights));
    for (let j = 0, risen = 0; j < x.length; j++) x[j] += high * (risen += weights[j]);
    for (let j = x.length - 1, rest = 0; j >= 0; j--) x[j] += low * (rest += weights[j + 1]);
    return x;
  }
}
