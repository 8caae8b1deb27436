// The weights w₀, …, wₘ of a Bernstein density pass their shape on to it. The weights of one shape
// form a cone, and its extreme rays, scaled to sum to 1, are the vertices of that shape's polytope.
import { rescale, sum } from "../../common/vectors.ts";

/** A restriction on the shape of a density. */
export type DensityShape =
  | "increasing"
  | "decreasing"
  | "convex"
  | "concave"
  | "increasing-convex"
  | "increasing-concave"
  | "decreasing-convex"
  | "decreasing-concave"
  | "unimodal";

/** Every shape but the unimodal one, which is a union of polytopes. */
export type ConvexShape = Exclude<DensityShape, "unimodal">;

/** The vertices of each shape, for a degree m ≥ 1. */
export const SHAPES: Record<ConvexShape, (m: number) => Float64Array[]> = {
  increasing: (m) => riseAndFall(m, m, m + 1),
  decreasing: (m) => riseAndFall(m, -1, 0),
  convex: (m) => [...hinges(m), ...mirrored(hinges(m))],
  // Tents, with the top at j.
  concave: (m) => rays(m, 0, m, (j, k) => k === j ? 1 : k < j ? k / j : (m - k) / (m - j)),
  "increasing-convex": (m) => [...flat(m), ...hinges(m)],
  "increasing-concave": (m) => [...flat(m), ...rays(m, 1, m, Math.min)],
  "decreasing-convex": (m) => mirrored(SHAPES["increasing-convex"](m)),
  "decreasing-concave": (m) => mirrored(SHAPES["increasing-concave"](m)),
};

/**
 * The m + 1 vertices of the weights that rise up to index `p`, fall from index `q` > `p` on, and
 * are free in between. With q = p + 1 they are unimodal, and all unimodal weights are of that form.
 */
export function riseAndFall(m: number, p: number, q: number): Float64Array[] {
  return rays(m, 0, m, (j, k) => {
    if (j <= p) return Number(j <= k && k <= p);
    return Number(j >= q ? q <= k && k <= j : k === j);
  });
}

function flat(m: number): Float64Array[] {
  return rays(m, 0, 0, () => 1);
}

/** Zero up to j, then a straight rise. */
function hinges(m: number): Float64Array[] {
  return rays(m, 0, m - 1, (j, k) => Math.max(0, k - j));
}

function mirrored(vertices: Float64Array[]): Float64Array[] {
  return vertices.map((vertex) => vertex.reverse());
}

/** For each j from `first` to `last`, the weights in proportion to `height(j, k)`. */
function rays(
  m: number,
  first: number,
  last: number,
  height: (j: number, k: number) => number,
): Float64Array[] {
  return Array.from({ length: last - first + 1 }, (_, index) => {
    const ray = new Float64Array(m + 1).map((_, k) => height(first + index, k));
    return rescale(ray, 1 / sum(ray));
  });
}
