// What a function can gain on a face, for an objective that offers only products with its Hessian.
import { finish } from "../common/task.ts";
import { addScaled, dot, EPSILON, maxAbs, rescale } from "../common/vectors.ts";
import { Cholesky } from "../matrix/cholesky.ts";
import { vertexOf, type Vertices } from "../polytopes/vertices.ts";
import type { FaceVertices, Point } from "./problem.ts";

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

/** A move of weight from one vertex of a face to another, and the most that can be moved. */
interface Move {
  readonly from: number;
  readonly to: number;
  readonly room: number;
}

/** The same with the vector between the two. */
interface Edge extends Move {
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
  face: FaceVertices,
  times: (edge: Float64Array, room: number) => HessianProduct,
): number {
  const { dimension } = vertices;
  const moves = movesOn(face, point.weights);
  const work = 2 * moves.length * Math.min(moves.length, dimension) * dimension;
  if (work > MOST_WORK) return Infinity;
  const edges = independentEdges(vertices, moves);
  const products = edges.map(({ vector, room }) => times(vector, room));
  const roots = edges.map(({ vector }, k) => Math.sqrt(dot(vector, products[k].values)));
  const hessian = products.map(({ values }, k) =>
    edges.map(({ vector }, l) => dot(vector, values) / roots[k] / roots[l])
  );

  const { tilt } = face;
  const slopeOf = (i: number) => point.slopes()[i] + (tilt?.slopes[i] ?? 0);
  const errorOf = (i: number) => slopeErrors[i] + (tilt?.errors[i] ?? 0);
  let squaredError = 0;
  let squaredSlope = 0;
  edges.forEach(({ from, to, vector }, l) => {
    const slope = Math.abs(slopeOf(to) - slopeOf(from));
    squaredSlope += ((slope + errorOf(to) + errorOf(from)) / roots[l]) ** 2;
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

/** Moves between each vertex and the one of its factor that has most room, the way that has more. */
function movesOn({ factors, bounds }: FaceVertices, weights: Float64Array): Move[] {
  const toGive = (i: number) => weights[i] - (bounds?.lower[i] ?? 0);
  const toTake = (i: number) => (bounds?.upper[i] ?? Infinity) - weights[i];
  const room = (i: number) => Math.min(toGive(i), toTake(i));
  const move = (from: number, to: number) => ({
    from,
    to,
    room: Math.min(toGive(from), toTake(to)),
  });
  return factors.flatMap((factor) => {
    const pivot = factor.reduce((roomiest, i) => room(i) > room(roomiest) ? i : roomiest);
    return [...factor].filter((i) => i !== pivot).map((i) => {
      const [out, back] = [move(pivot, i), move(i, pivot)];
      return back.room > out.room ? back : out;
    });
  });
}

/** Edges that span the face, chosen by Gram-Schmidt. */
function independentEdges(vertices: Vertices, moves: readonly Move[]): Edge[] {
  const edges: Edge[] = [];
  const basis: Float64Array[] = [];
  for (const move of moves) {
    if (basis.length === vertices.dimension) break;
    const vector = vertexOf(vertices, move.to);
    vertices.addTo(move.from, -1, vector);
    const largest = maxAbs(vector);
    const rest = vector.map((entry) => entry / largest);
    for (const known of [...basis, ...basis]) addScaled(rest, -dot(rest, known), known);
    const length = Math.sqrt(dot(rest, rest));
    if (!(length > DEPENDENT)) continue;
    basis.push(rescale(rest, 1 / length));
    edges.push({ ...move, vector });
  }
  return edges;
}
