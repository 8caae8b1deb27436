// What a function can gain on a face, for an objective that offers only products with its Hessian.
import { finish } from "../common/task.ts";
import { addScaled, dot, EPSILON, maxAbs, rescale } from "../common/vectors.ts";
import { Cholesky } from "../matrix/cholesky.ts";
import { vertexOf, type Vertices } from "../polytopes/vertices.ts";
import type { Point } from "./problem.ts";

/** The most multiply-adds for one check, which cannot be interrupted: about a second. */
export const MOST_WORK = 2e9;

/** A vector depends on others if they explain all but this share of it: its last few digits. */
export const DEPENDENT = 16 * EPSILON;

/** The bounds on the least eigenvalue that are tried. Finer steps cost more factorisations. */
const FIRST_EIGENVALUE = 0.1;
const EIGENVALUE_STEP = 30;

/** The Hessian times a vector, and a bound on the error of each entry. */
export interface HessianProduct {
  readonly values: Float64Array;
  readonly errors: Float64Array;
}

/** The vector from the face's heaviest vertex to another. */
interface Edge {
  readonly vertex: number;
  readonly vector: Float64Array;
}

/**
 * A bound on the fall of f over the affine hull of `face`, or ∞. If the Hessian along the edges,
 * scaled to a unit diagonal, has no eigenvalue below σ, the fall is at most ‖slopes‖² / 2σ in the same
 * scale. σ is proven by a Cholesky factorisation, and must stand clear of the Hessian's own error.
 *
 * `times` gets an edge, and the longest step along it that is sure to stay in the polytope.
 */
export function gainByCurvature(
  vertices: Vertices,
  point: Point,
  slopeErrors: Float64Array,
  face: Int32Array,
  times: (edge: Float64Array, room: number) => HessianProduct,
): number {
  const { weights } = point;
  const { dimension } = vertices;
  if (2 * face.length * Math.min(face.length, dimension) * dimension > MOST_WORK) return Infinity;
  const pivot = face.reduce((heaviest, i) => weights[i] > weights[heaviest] ? i : heaviest);
  const edges = independentEdges(vertices, face, pivot);
  const products = edges.map(({ vector }) => times(vector, weights[pivot]));
  const roots = edges.map(({ vector }, k) => Math.sqrt(dot(vector, products[k].values)));
  const hessian = products.map(({ values }, k) =>
    edges.map(({ vector }, l) => dot(vector, values) / roots[k] / roots[l])
  );

  const slopes = point.slopes();
  let squaredError = 0;
  let squaredSlope = 0;
  edges.forEach(({ vertex, vector }, l) => {
    const slope = Math.abs(slopes[vertex] - slopes[pivot]);
    squaredSlope += ((slope + slopeErrors[vertex] + slopeErrors[pivot]) / roots[l]) ** 2;
    const sizes = vector.map(Math.abs);
    products.forEach(({ errors }, k) => {
      squaredError += (dot(sizes, errors) / roots[k] / roots[l]) ** 2;
    });
  });
  const error = Math.max(Math.sqrt(squaredError), DEPENDENT * (edges.length + 1));
  for (let sigma = FIRST_EIGENVALUE; sigma >= error; sigma /= EIGENVALUE_STEP) {
    const shifted = (k: number, l: number) =>
      k === l ? 1 - sigma - error : (hessian[k][l] + hessian[l][k]) / 2;
    const isProven = finish(Cholesky.of(edges.length, shifted)) !== "indefinite";
    if (isProven) return squaredSlope / (2 * sigma);
  }
  return Infinity;
}

/** Edges that span the face, chosen by Gram-Schmidt. */
function independentEdges(vertices: Vertices, face: Int32Array, pivot: number): Edge[] {
  const edges: Edge[] = [];
  const basis: Float64Array[] = [];
  for (const vertex of face) {
    if (basis.length === vertices.dimension) break;
    const vector = vertexOf(vertices, vertex);
    vertices.addTo(pivot, -1, vector);
    const largest = maxAbs(vector);
    const rest = vector.map((entry) => entry / largest);
    for (const known of [...basis, ...basis]) addScaled(rest, -dot(rest, known), known);
    const length = Math.sqrt(dot(rest, rest));
    if (!(length > DEPENDENT)) continue;
    basis.push(rescale(rest, 1 / length));
    edges.push({ vertex, vector });
  }
  return edges;
}
