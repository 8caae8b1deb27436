import { numberThat } from "../common/options.ts";
import { describe } from "../common/wording.ts";
import type { Bounds } from "./bounds.ts";
import type { Vertices } from "./vertices.ts";

/**
 * A polytope, from {@linkcode simplex}, {@linkcode l1Ball}, {@linkcode convexHull} or
 * {@linkcode product}.
 */
export interface Polytope {
  /** The number of coordinates of a point. */
  readonly dimension: number;
  /** The number of vertices, or `Infinity` if they are not listed, as in a simplex with bounds. */
  readonly vertexCount: number;
  /** The coordinates of a vertex, counted from 0. */
  vertex(index: number): Float64Array;
}

/** The convex combinations of some vertices, or those whose weights keep within `bounds`. */
export interface Factor {
  readonly vertices: Vertices;
  readonly bounds?: Bounds;
}

/** Every polytope is a product, most often of one factor. Users see only the `Polytope`. */
export class Factored implements Polytope {
  readonly dimension: number;
  readonly vertexCount: number;
  readonly #factors: readonly Factor[];

  constructor(factors: readonly Factor[]) {
    const counts = factors.map(({ vertices, bounds }) => bounds ? Infinity : vertices.count);
    const count = counts.reduce((a, b) => a * b);
    this.dimension = factors.reduce((total, { vertices }) => total + vertices.dimension, 0);
    this.vertexCount = Number.isSafeInteger(count) ? count : Infinity;
    this.#factors = factors;
    Object.freeze(this);
  }

  /** The factors of what a user gave as a polytope. `subject` opens the error message. */
  static factorsOf(polytope: Polytope, subject: string): readonly Factor[] {
    if (polytope instanceof Factored) return polytope.#factors;
    throw new TypeError(
      `${subject} must come from simplex(), l1Ball(), convexHull() or product(), ` +
        `received ${describe(polytope)}`,
    );
  }

  /** The index has a digit for each factor, and the first factor's digit changes fastest. */
  readonly vertex = (index: number): Float64Array => {
    const count = this.vertexCount;
    if (count === Infinity) {
      throw new RangeError("Cannot get a vertex: this polytope's vertices are too many to list");
    }
    const inRange = (i: number) => Number.isInteger(i) && i >= 0 && i < count;
    const rule = numberThat(`a whole number from 0 to ${count - 1}`, inRange);
    rule(index, "Cannot get a vertex: the index");
    const vertex = new Float64Array(this.dimension);
    let offset = 0;
    for (const { vertices } of this.#factors) {
      vertices.addTo(
        index % vertices.count,
        1,
        vertex.subarray(offset, offset + vertices.dimension),
      );
      index = Math.floor(index / vertices.count);
      offset += vertices.dimension;
    }
    return vertex;
  };
}
