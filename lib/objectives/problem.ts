// What a solver asks of a problem. Solvers work with the weights λ of the vertices alone: the point
// is x = Σ λᵢvᵢ, and the *slope* of vertex i is ⟨∇f(x), vᵢ − x⟩, negative if the vertex attracts.
import type { Task } from "../common/task.ts";
import type { Vertices } from "../polytopes/vertices.ts";

/** An objective on a polytope. */
export interface Problem<P extends Point = Point> {
  readonly vertices: Vertices;
  /** Whether f is quadratic, so that its model is exact. */
  readonly isQuadratic?: boolean;
  /** Whether f may be evaluated outside the polytope. */
  readonly isDefinedEverywhere?: boolean;
  /** Whether a model on a few vertices costs far less than a full pass, which is itself costly. */
  readonly isLarge?: boolean;
  /** A bound on the rank of the Hessian. Some optimum needs at most one vertex more. */
  readonly rank?: number;
  /** A value below which f cannot fall. */
  readonly lowerBound?: number;
  /** A gap that counts as zero, for optima at or near zero. It scales with the data. */
  readonly negligible?: number;
  /** Evaluates f afresh. The point keeps `weights`, which nobody changes afterwards. */
  at(weights: Float64Array): P;
  /** A Lipschitz constant of ∇f, for the gradient step rule. */
  smoothness?(): Task<number>;
  /** Cleans the weights after an iteration of `"auto"`, without raising f. */
  tidy?(weights: Float64Array): Float64Array;
}

/** The problem at one point, which never changes. */
export interface Point {
  readonly weights: Float64Array;
  readonly objective: number;
  /** What variables outside the polytope could still gain. It is added to the gap. */
  readonly remainder?: number;
  /**
   * The slopes of all vertices: the full pass, computed once. The least is exact, for it gives the
   * gap. With `"auto"`, one that is proven not to be the least may be an estimate.
   */
  slopes(): Float64Array;
  /** The rounding errors here. It is asked for only once f has stopped falling. */
  rounding(): Rounding;
  /** A walk from here, with steps toward the listed vertices. */
  walker(vertices: Int32Array): Walker;
  /** The second-order model of f on the listed vertices, which include all that have weight. */
  model?(vertices: Int32Array): Model;
  /** Estimates vᵢᵀ∇²f vᵢ for any vertex i, without reading the data. */
  stiffness?(): (vertex: number) => number;
  /** The derivative of t ↦ f(λ + t × direction), for a direction over `vertices` that sums to 0. */
  line(vertices: Int32Array, direction: Float64Array): (t: number) => number;
}

/** How far rounding can move the computed values. */
export interface Rounding {
  readonly objective: number;
  readonly slopes: Float64Array;
}

/**
 * A moving point, with what makes one step cheap. It names vertices by their position `k` in its
 * list. `bestStep(k, …)` and `move(k, …)` always follow `slope(k)`.
 */
export interface Walker {
  /** Roughly the multiply-adds in one step. */
  readonly cost: number;
  slope(k: number): number;
  /** The α in [`lowest`, 1] that minimises f(x + α(vₖ − x)). `slope` is not 0. */
  bestStep(k: number, slope: number, lowest: number): number;
  /** x += α(vₖ − x). */
  move(k: number, alpha: number): void;
  /** Moves the best amount in [`lowest`, `highest`] of weight from `l` to `k`, and returns it. */
  exchange?(k: number, l: number, lowest: number, highest: number): number;
}

/** A quadratic model in the weights of some vertices, which it names by position. */
export interface Model {
  /** The slopes at the point where the model was made. */
  readonly slopes: Float64Array;
  /**
   * The rows of (vₖ − c)ᵀ∇²f (vₗ − c) for k and l among `positions`, with any one centre c; or
   * nothing if the task is stopped.
   */
  hessian(positions: Int32Array): Task<Float64Array[] | undefined>;
  /** Whether the Hessian comes from differences, which overrate a curvature that is vanishing. */
  readonly isApproximate?: boolean;
  /** The same model without its Hessian, if it has such a form. */
  readonly implicit?: ImplicitModel;
}

/** A quadratic model that steps and multiplies at the cost of its columns. */
export interface ImplicitModel extends Walker {
  /** What `hessian(positions)` would cost, in the units of `cost`. */
  hessianCost(positions: Int32Array): number;
  /** Notes work that a Hessian would have saved. One that is kept for reuse gets cheaper by it. */
  charge(cost: number): void;
  diagonal(k: number): number;
  /** The Hessian on `positions` times `direction`. */
  times(positions: Int32Array, direction: Float64Array): Float64Array;
}
