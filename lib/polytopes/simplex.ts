import { checkOptions, numberThat, type Rule } from "../common/options.ts";
import { Axes } from "./axes.ts";
import { boundRules, boundsOf } from "./bounds.ts";
import { Factored, type Polytope } from "./polytope.ts";

/** The rule for the dimension of a polytope on the axes. */
export const dimensionRule: Rule = numberThat(
  "a whole number from 1 to 100,000,000",
  (d) => Number.isInteger(d) && d >= 1 && d <= 1e8,
);

/** The options of {@linkcode simplex}. A coordinate at its bound equals it exactly. */
export interface SimplexOptions {
  /** The least value: one number, or one for each coordinate. By default 0. */
  readonly lower?: number | ArrayLike<number>;
  /** The greatest value: one number, or one for each coordinate. By default 1. */
  readonly upper?: number | ArrayLike<number>;
}

/**
 * The unit simplex: x ≥ 0 with Σ xⱼ = 1. Its vertices are e₁, e₂, …. With bounds, it is the part
 * with `lower` ≤ x ≤ `upper`, whose vertices are too many to list.
 *
 * @example
 * ```ts
 * import { minimize, quadratic, simplex } from "@polycd/polycd";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals([...simplex(3).vertex(1)], [0, 1, 0]);
 *
 * const { x } = await minimize(quadratic([[1, 0], [0, 3]]), simplex(2, { upper: 0.6 }));
 * assertEquals(x[0], 0.6);
 * ```
 */
export function simplex(dimension: number, options: SimplexOptions = {}): Polytope {
  const action = "make a simplex";
  dimensionRule(dimension, `Cannot ${action}: the dimension`);
  // In [2, 3].map(simplex), an index and the array take the place of the options.
  if (Array.isArray(arguments[2])) options = {};
  checkOptions(action, options, boundRules);
  const bounds = boundsOf(action, options, dimension);
  return new Factored([{ kind: "simplex", vertices: Axes.simplex(dimension), bounds }]);
}
