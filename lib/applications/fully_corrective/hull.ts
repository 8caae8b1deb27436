import { gather, supportOf } from "../../common/vectors.ts";
import type { Vertices } from "../../polytopes/vertices.ts";

/** A vertex by its nonzeros. Those of matchings, paths and trees are few. */
export interface Vertex {
  readonly places: Int32Array;
  readonly values: Float64Array;
}

/** The nonzeros of a point. */
export function compressed(point: Float64Array): Vertex {
  const places = supportOf(point);
  return { places, values: gather(point, places) };
}

/** The vertices that an oracle has given so far. An operation costs a vertex's nonzeros. */
export class Hull implements Vertices {
  readonly count: number;

  constructor(readonly dimension: number, readonly list: readonly Vertex[]) {
    this.count = list.length;
  }

  /** The hull that also has `vertex`, last unless it is here already, and the vertex's index. */
  with(vertex: Vertex): { hull: Hull; index: number } {
    const index = this.list.findIndex(({ places, values }) =>
      places.length === vertex.places.length &&
      places.every((j, p) => j === vertex.places[p] && values[p] === vertex.values[p])
    );
    if (index >= 0) return { hull: this, index };
    return { hull: new Hull(this.dimension, [...this.list, vertex]), index: this.count };
  }

  /** The hull of the listed vertices. */
  only(which: Int32Array): Hull {
    return new Hull(this.dimension, Array.from(which, (i) => this.list[i]));
  }

  /** Weights of the first vertices, with 0 for the rest. */
  padded(weights: Float64Array): Float64Array {
    const all = new Float64Array(this.count);
    all.set(weights);
    return all;
  }

  identity(i: number): Vertex {
    return this.list[i];
  }

  dot(i: number, y: Float64Array): number {
    const { places, values } = this.list[i];
    let total = 0;
    for (let p = 0; p < places.length; p++) total += values[p] * y[places[p]];
    return total;
  }

  addTo(i: number, factor: number, y: Float64Array): void {
    const { places, values } = this.list[i];
    for (let p = 0; p < places.length; p++) y[places[p]] += factor * values[p];
  }

  absoluteDot(i: number, y: Float64Array): number {
    const { places, values } = this.list[i];
    return places.reduce((total, j, p) => total + Math.abs(values[p]) * y[j], 0);
  }

  magnitudes(weights: Float64Array): Float64Array {
    const sizes = new Float64Array(this.dimension);
    this.list.forEach(({ places, values }, i) => {
      for (let p = 0; p < places.length; p++) sizes[places[p]] += weights[i] * Math.abs(values[p]);
    });
    return sizes;
  }
}
