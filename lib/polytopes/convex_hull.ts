import { absoluteDot, addScaled, dot } from "../common/vectors.ts";
import { type Data, numericMatrix } from "../data/dataset.ts";
import { requireDenseSize } from "../matrix/dense_size.ts";
import { Factored, type Polytope } from "./polytope.ts";
import type { Vertices } from "./vertices.ts";

/** Vertices that are written out. */
export function listed(points: readonly Float64Array[]): Vertices {
  return {
    dimension: points[0].length,
    count: points.length,
    dot: (i, y) => dot(points[i], y),
    addTo: (i, factor, y) => void addScaled(y, factor, points[i]),
    absoluteDot: (i, y) => absoluteDot(points[i], y),
    magnitudes(weights) {
      const sizes = new Float64Array(points[0].length);
      weights.forEach((weight, i) => weight && addScaled(sizes, weight, points[i].map(Math.abs)));
      return sizes;
    },
  };
}

/**
 * The convex hull of some points, one in each row. Repeated and interior points do no harm.
 *
 * @example
 * ```ts
 * import { convexHull } from "@polycd/polycd";
 * import { assertEquals } from "@std/assert";
 *
 * const triangle = convexHull([[0, 0], [2, 0], [0, 1]]);
 * assertEquals([triangle.dimension, triangle.vertexCount], [2, 3]);
 * ```
 */
export function convexHull(vertices: Data): Polytope {
  const matrix = numericMatrix("make a convex hull", vertices, "the vertices");
  const { rows, columns } = matrix;
  requireDenseSize("make a convex hull", matrix);
  const flat = new Float64Array(rows * columns);
  const column = new Float64Array(rows);
  for (let j = 0; j < columns; j++) {
    matrix.read(j, column);
    for (let i = 0; i < rows; i++) flat[i * columns + j] = column[i];
  }
  const row = (i: number) => flat.subarray(i * columns, (i + 1) * columns);
  return new Factored([{
    kind: "hull",
    vertices: listed(Array.from({ length: rows }, (_, i) => row(i))),
  }]);
}
