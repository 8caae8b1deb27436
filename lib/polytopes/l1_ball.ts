import { nonNegative } from "../common/options.ts";
import { Axes } from "./axes.ts";
import { Factored, type Polytope } from "./polytope.ts";
import { dimensionRule } from "./simplex.ts";

/**
 * The ball Σ |xⱼ| ≤ `radius`. Its vertices are `radius` times +e₁, −e₁, +e₂, ….
 *
 * @example
 * ```ts
 * import { l1Ball } from "@polycd/polycd";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals([...l1Ball(2, 5).vertex(1)], [-5, 0]);
 * ```
 */
export function l1Ball(dimension: number, radius: number): Polytope {
  dimensionRule(dimension, "Cannot make an l1 ball: the dimension");
  nonNegative(radius, "Cannot make an l1 ball: the radius");
  return new Factored([{
    kind: "ball",
    vertices: new Axes(new Float64Array(dimension).fill(radius), true, false),
  }]);
}
