import { gather, scatter } from "../common/vectors.ts";

/** A polytope as the solvers see it: a list of vertices v₀, v₁, …. */
export interface Vertices {
  readonly dimension: number;
  readonly count: number;
  /** The index of the origin, in a ball that lists it to hold the unused part of the radius. */
  readonly origin?: number;
  /** Whether vertices 2j and 2j + 1 are opposite, on axis j. */
  readonly signed?: boolean;
  /** vᵢᵀy. */
  dot(i: number, y: Float64Array): number;
  /** y += factor × vᵢ. */
  addTo(i: number, factor: number, y: Float64Array): void;
  /** Σⱼ |vᵢⱼ| yⱼ, for bounds on rounding. */
  absoluteDot(i: number, y: Float64Array): number;
  /** Σᵢ λᵢ |vᵢ|: the size of the terms in each coordinate of a point. */
  magnitudes(weights: Float64Array): Float64Array;
  /** Where every vertex lies on a coordinate axis: that axis, and the coordinate there. */
  axis?(i: number): number;
  scale?(i: number): number;
  /** The same sums over all vertices at once, where those cost far less than one vertex after another. */
  combine?(weights: Float64Array): Float64Array;
  dots?(y: Float64Array): Float64Array;
  absoluteDots?(y: Float64Array): Float64Array;
  /** The weights of the same point in which no two opposite vertices cancel, and so lose digits. */
  cancel?(weights: Float64Array): Float64Array;
  /** Stands for vᵢ in every list that has it, so that what was computed from it can be kept. */
  identity?(i: number): object;
  /** Coordinates for projected gradient steps, where there are better ones than the weights. */
  chart?(): Chart;
}

/** Coordinates in which a polytope has a cheap projection. */
export interface Chart {
  coordinates(weights: Float64Array): Float64Array;
  /** The gradient in these coordinates, from the slopes of the vertices. */
  gradient(slopes: Float64Array): Float64Array;
  weights(coordinates: Float64Array): Float64Array;
  project(coordinates: Float64Array): Float64Array;
}

/** Σₖ weights[k] × vertex `which[k]`; over all vertices without `which`. */
export function pointOf(
  vertices: Vertices,
  weights: Float64Array,
  which?: Int32Array,
): Float64Array {
  if (vertices.combine) {
    return vertices.combine(
      which ? scatter(weights, which, new Float64Array(vertices.count)) : weights,
    );
  }
  const x = new Float64Array(vertices.dimension);
  for (let k = 0; k < weights.length; k++) {
    if (weights[k] !== 0) vertices.addTo(which ? which[k] : k, weights[k], x);
  }
  return x;
}

/** vᵢᵀy for the vertices `which`, or for all. */
export function dotsOf(vertices: Vertices, y: Float64Array, which?: Int32Array): Float64Array {
  const all = vertices.dots?.(y);
  if (all) return which ? gather(all, which) : all;
  const products = new Float64Array(which?.length ?? vertices.count);
  for (let k = 0; k < products.length; k++) products[k] = vertices.dot(which ? which[k] : k, y);
  return products;
}

/** Σⱼ |vᵢⱼ| yⱼ for all vertices. */
export function absoluteDotsOf(vertices: Vertices, y: Float64Array): Float64Array {
  return vertices.absoluteDots?.(y) ??
    new Float64Array(vertices.count).map((_, i) => vertices.absoluteDot(i, y));
}

/** (1 − α)x + αvᵢ, in a new vector. */
export function toward(
  vertices: Vertices,
  x: Float64Array,
  i: number,
  alpha: number,
): Float64Array {
  const moved = new Float64Array(x.length);
  for (let j = 0; j < x.length; j++) moved[j] = (1 - alpha) * x[j];
  vertices.addTo(i, alpha, moved);
  return moved;
}

/** Vertex `i`, written out. */
export function vertexOf(vertices: Vertices, i: number): Float64Array {
  const vertex = new Float64Array(vertices.dimension);
  vertices.addTo(i, 1, vertex);
  return vertex;
}
