import { numberThat, type Rule } from "../common/options.ts";
import { Axes } from "./axes.ts";
import { type Polytope, polytopeOf } from "./polytope.ts";

/** The rule for the dimension of a polytope on the axes. */
export const dimensionRule: Rule = numberThat(
  "a whole number from 1 to 100,000,000",
  (d) => Number.isInteger(d) && d >= 1 && d <= 1e8,
);

/**
 * The unit simplex: x ≥ 0 with Σ xⱼ = 1. Its vertices are e₁, e₂, ….
 *
 * @example
 * ```ts
 * import { simplex } from "@polycd/polycd";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals([...simplex(3).vertex(1)], [0, 1, 0]);
 * ```
 */
export function simplex(dimension: number): Polytope {
  dimensionRule(dimension, "Cannot make a simplex: the dimension");
  return polytopeOf(Axes.simplex(dimension));
}
