import { numberThat } from "../common/options.ts";
import { describe } from "../common/wording.ts";
import { vertexOf, type Vertices } from "./vertices.ts";

const hidden = new WeakMap<object, Vertices>();

/** A polytope with listed vertices, from {@linkcode simplex}, {@linkcode l1Ball} or {@linkcode convexHull}. */
export interface Polytope {
  /** The number of coordinates of a point. */
  readonly dimension: number;
  /** The number of vertices. */
  readonly vertexCount: number;
  /** The coordinates of a vertex, counted from 0. */
  vertex(index: number): Float64Array;
}

/** The public face of a list of vertices. */
export function polytopeOf(vertices: Vertices): Polytope {
  const { dimension, count } = vertices;
  const inRange = (i: number) => Number.isInteger(i) && i >= 0 && i < count;
  const rule = numberThat(`a whole number from 0 to ${count - 1}`, inRange);
  const polytope = Object.freeze({
    dimension,
    vertexCount: count,
    vertex(index: number) {
      rule(index, "Cannot get a vertex: the index");
      return vertexOf(vertices, index);
    },
  });
  hidden.set(polytope, vertices);
  return polytope;
}

/** The list behind a public polytope. */
export function verticesOf(action: string, polytope: Polytope): Vertices {
  const vertices = hidden.get(polytope);
  if (vertices) return vertices;
  throw new TypeError(
    `Cannot ${action}: the polytope must come from simplex(), l1Ball() or convexHull(), ` +
      `received ${describe(polytope)}`,
  );
}
