import { kind } from "../common/options.ts";
import { Axes } from "./axes.ts";
import { Factored, type Polytope } from "./polytope.ts";
import { absoluteDotsOf, dotsOf, pointOf, type Vertices } from "./vertices.ts";

/**
 * The Cartesian product: a point is a point of each polytope, one after another. Their linear
 * constraints follow each other in the same order.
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
  const parts = Array.from(
    polytopes,
    (polytope, k) => Factored.partsOf(polytope, `${subject} the polytope at index ${k}`),
  );
  let end = 0;
  const rows = parts.flatMap(({ rows }, k) => {
    const offset = end;
    end += polytopes[k].dimension;
    return rows.map((row) => ({ ...row, columns: row.columns.map((j) => offset + j) }));
  });
  const header = parts.flatMap(({ header }, k) =>
    Array.from({ length: polytopes[k].dimension }, (_, j) => header[j])
  );
  return new Factored(parts.flatMap(({ factors }) => factors), rows, header);
}

/**
 * The vertices of all factors in one list, each padded with zeros in the other factors' coordinates.
 * A point of the product is a combination of them in which each factor's weights sum to 1.
 */
export function sideBySide(factors: readonly Vertices[]): Vertices {
  if (factors.length === 1) return factors[0];
  let dimension = 0;
  let count = 0;
  const parts = factors.map((vertices) => {
    const part = { vertices, offset: dimension, first: count };
    dimension += vertices.dimension;
    count += vertices.count;
    return part;
  });
  if (
    factors.every((vertices) => vertices instanceof Axes && vertices.count === vertices.dimension)
  ) {
    return Axes.simplex(dimension);
  }

  const partOf = parts.flatMap((part) => new Array<typeof part>(part.vertices.count).fill(part));
  const own = (i: number, y: Float64Array) =>
    y.subarray(partOf[i].offset, partOf[i].offset + partOf[i].vertices.dimension);
  const pointBy = (ofFactor: typeof pointOf) => (weights: Float64Array) => {
    const x = new Float64Array(dimension);
    for (const { vertices, offset, first } of parts) {
      x.set(ofFactor(vertices, weights.subarray(first, first + vertices.count)), offset);
    }
    return x;
  };
  const dotsBy = (ofFactor: typeof absoluteDotsOf) => (y: Float64Array) => {
    const products = new Float64Array(count);
    for (const { vertices, first } of parts) products.set(ofFactor(vertices, own(first, y)), first);
    return products;
  };
  return {
    dimension,
    count,
    dot: (i, y) => partOf[i].vertices.dot(i - partOf[i].first, own(i, y)),
    addTo: (i, factor, y) => partOf[i].vertices.addTo(i - partOf[i].first, factor, own(i, y)),
    absoluteDot: (i, y) => partOf[i].vertices.absoluteDot(i - partOf[i].first, own(i, y)),
    magnitudes: pointBy((vertices, weights) => vertices.magnitudes(weights)),
    combine: pointBy(pointOf),
    dots: dotsBy(dotsOf),
    absoluteDots: dotsBy(absoluteDotsOf),
    cancel(given) {
      let weights = given;
      for (const { vertices, first } of parts) {
        const own = given.subarray(first, first + vertices.count);
        const cancelled = vertices.cancel?.(own) ?? own;
        if (cancelled === own) continue;
        if (weights === given) weights = given.slice();
        weights.set(cancelled, first);
      }
      return weights;
    },
    ...factors.every(({ axis }) => axis) && {
      axis: (i) => partOf[i].offset + partOf[i].vertices.axis!(i - partOf[i].first),
      scale: (i) => partOf[i].vertices.scale!(i - partOf[i].first),
    },
  };
}
