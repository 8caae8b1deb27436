import { kind } from "../common/options.ts";
import { Axes } from "./axes.ts";
import { Factored, type Polytope } from "./polytope.ts";
import type { Vertices } from "./vertices.ts";

/**
 * The Cartesian product: a point is a point of each polytope, one after another.
 *
 * @example
 * ```ts
 * import { l1Ball, minimize, product, quadratic, simplex } from "@polycd/polycd";
 * import { assertEquals } from "@std/assert";
 *
 * // Two shares that sum to 1, and a number from −5 to 5.
 * const objective = quadratic([[1, 0, 0], [0, 1, 0], [0, 0, 1]], [0, -3, 9]);
 * const { x } = await minimize(objective, product([simplex(2), l1Ball(1, 5)]));
 * assertEquals([...x], [0, 1, -5]);
 * ```
 */
export function product(polytopes: readonly Polytope[]): Polytope {
  const subject = "Cannot make a product:";
  const isFilled = (value: unknown) => Array.isArray(value) && value.length > 0;
  kind("an array of one or more polytopes", isFilled)(polytopes, `${subject} the argument`);
  const factors = Array.from(
    polytopes,
    (polytope, k) => Factored.factorsOf(polytope, `${subject} the polytope at index ${k}`),
  );
  return new Factored(factors.flat());
}

/**
 * The vertices of all factors in one list, each padded with zeros in the other factors' coordinates.
 * A point of the product is a combination of them in which each factor's weights sum to 1.
 */
export function sideBySide(factors: readonly Vertices[]): Vertices {
  let dimension = 0;
  let count = 0;
  const parts = factors.map((vertices) => {
    const part = { vertices, offset: dimension, first: count };
    dimension += vertices.dimension;
    count += vertices.count;
    return part;
  });
  if (factors.every((vertices) => vertices instanceof Axes && !vertices.signed)) {
    return Axes.simplex(dimension);
  }

  const partOf = parts.flatMap((part) => new Array<typeof part>(part.vertices.count).fill(part));
  const own = (i: number, y: Float64Array) =>
    y.subarray(partOf[i].offset, partOf[i].offset + partOf[i].vertices.dimension);
  return {
    dimension,
    count,
    dot: (i, y) => partOf[i].vertices.dot(i - partOf[i].first, own(i, y)),
    addTo: (i, factor, y) => partOf[i].vertices.addTo(i - partOf[i].first, factor, own(i, y)),
    absoluteDot: (i, y) => partOf[i].vertices.absoluteDot(i - partOf[i].first, own(i, y)),
    magnitudes(weights) {
      const sizes = new Float64Array(dimension);
      for (const { vertices, offset, first } of parts) {
        sizes.set(vertices.magnitudes(weights.subarray(first, first + vertices.count)), offset);
      }
      return sizes;
    },
  };
}
