// The built-in objectives, apart from any polytope. Each is φ(Mx) for a linear map M, so that a step
// toward a vertex only mixes the *image* Mx with that of the vertex.
import type { Task } from "../common/task.ts";
import type { Vertices } from "../polytopes/vertices.ts";
import type { Hessian, HessianOperator } from "./hessian.ts";
import type { Bounded, Walker } from "./problem.ts";
import type { Separable } from "./separable.ts";

/** A smooth convex function φ(Mx). */
export interface Composite extends Bounded {
  readonly dimension: number;
  readonly isQuadratic: boolean;
  readonly isDefinedEverywhere: boolean;
  /** Whether it is infinite wherever a coordinate is negative. */
  readonly needsNonnegative?: boolean;
  /** Whether a user wrote some of its derivatives, which must then be tested. */
  readonly needsAudit?: boolean;
  image(x: Float64Array): Float64Array;
  at(image: Float64Array): CompositePoint;
  /** A Lipschitz constant of the gradient, if it has one. */
  smoothness?(): Task<number>;
  /** The same function, if it is a sum with a simple term for each coordinate. */
  separable?(): Separable | undefined;
  /** A few coordinates with whose mean a solve on the simplex starts well. */
  readonly firstSupport?: Int32Array;
  /** The walks on some vertices, where it knows cheaper steps than those through images. */
  walkerOn?(vertices: Vertices): (which: Int32Array, image: Float64Array) => Walker;
}

/** The function at one image. Outside its domain, the value and any slope are ∞. */
export interface CompositePoint {
  readonly value: number;
  /** A new vector, by coordinates. */
  gradient(): Float64Array;
  /** The derivative along a change of the image. */
  slope(change: Float64Array): number;
  /** The Hessian in the coordinates. A list may name one of them twice. */
  hessian(): Hessian & { readonly operator: HessianOperator };
  /** How far rounding can move the value and the gradient, if x is made of terms of these sizes. */
  errors(sizes: Float64Array): { objective: number; gradient: Float64Array };
}
