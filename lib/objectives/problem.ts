// What a solver asks of a problem, in three steps:
//
// | A problem that is a | has points that are | and can be solved by                          |
// | ------------------- | ------------------- | --------------------------------------------- |
// | `Certifiable`       | `Evaluation`s       | the driver, with an iteration of its own      |
// | `Problem`           | `Point`s            | also the paper's methods and the baselines    |
// | `NewtonProblem`     | `NewtonPoint`s      | also `"auto"`, which is the engine            |
//
// Solvers work with the weights λ of the vertices alone: the point is x = Σ λᵢvᵢ, and the *slope* of
// vertex i is ⟨∇f(x), vᵢ − x⟩, negative if a step toward the vertex lowers f.
import type { Task } from "../common/task.ts";
import type { Hessian } from "./hessian.ts";
import type { Bounds } from "../polytopes/bounds.ts";
import type { Vertices } from "../polytopes/vertices.ts";

/** What a certificate needs to know of a problem. */
export interface Bounded {
  /** A value below which f cannot fall, or −∞. The driver reads it after each evaluation. */
  readonly lowerBound: number;
  /** A gap that is small enough however near 0 the objective is, or 0. It scales with the data. */
  readonly absoluteTolerance: number;
}

/** A convex problem that can prove how near a point is to the optimum. It needs no vertices. */
export interface Certifiable<E extends Evaluation = Evaluation> extends Bounded {
  /** Evaluates f afresh. The result keeps `weights`, which nobody changes afterwards. */
  at(weights: Float64Array): E;
}

/** The objective and its certificate at one point, which never changes. */
export interface Judged {
  readonly objective: number;
  /** An upper bound on f(x) − f*: the Frank-Wolfe gap, or any duality gap. */
  gap(): number;
  /** Whether it breaks a linear constraint. Its gap is true all the same, but ends no solve. */
  readonly isInfeasible?: boolean;
  /** Whether the step to it made progress that neither the objective nor the gap need show. */
  readonly hasAdvanced?: boolean;
  /** Whether its rounding comes from multipliers that have run away, and so excuses no gap. */
  readonly isSwamped?: boolean;
  /** The rounding errors here. Every solve ends by reading that of the objective. */
  rounding(): Rounding;
}

/** The same, with the point itself. */
export interface Evaluation extends Judged {
  /** The variables: the weights of the vertices, where those are listed. */
  readonly weights: Float64Array;
}

/** What rounding can account for at one point. */
export interface Rounding {
  /** How far it can move the objective. */
  readonly objective: number;
  /** A bound on f(x) − f* that leaves out what is provably only rounding. It may be costly to read. */
  readonly gap: number;
  /** A gap that is no more than its own error, and so as small as can be proven here. */
  readonly floor?: number;
  /** How much larger than `gap()` the true gap may be. It may be costly to read. */
  readonly gapError?: number;
  /** Whether `gap()` is the Frank-Wolfe gap. For a duality gap, that error is far too generous. */
  readonly isFrankWolfe?: boolean;
  /** Whether that error is so large that a small gap can only have come of slopes that cancelled. */
  readonly isInDoubt?: boolean;
  /** What that would be without a proof by curvature, if it rests on one. */
  readonly excused?: number;
  /** The part of `gap()` that does not come from the slopes. */
  readonly remainder?: number;
  /** How far it can move each slope, where the objective knows that. */
  readonly slopes?: Float64Array;
  /** A bound by curvature on how far f falls on the affine hull of a face, or ∞. It is costly. */
  gainOn?(face: FaceVertices): number;
}

/** Some vertices whose weights may move. */
export interface FaceVertices {
  /** Those of each factor of the polytope. Their weights keep their sum. */
  readonly factors: readonly Int32Array[];
  /** The bounds of all weights, if they have others than 0 and 1. */
  readonly bounds?: Bounds;
  /** The slopes of a linear function of x that is added to f, as in a Lagrangian, and their errors. */
  readonly tilt?: { readonly slopes: Float64Array; readonly errors: Float64Array };
}

/** An objective on a polytope with listed vertices. */
export interface Problem<P extends Point = Point> extends Certifiable<P> {
  readonly vertices: Vertices;
  /** Whether f is quadratic, so that its second-order model is exact. */
  readonly isQuadratic: boolean;
  /** Whether f may be evaluated outside the polytope. */
  readonly isDefinedEverywhere: boolean;
  /** A Lipschitz constant of ∇f, for the gradient step rule. Without it the user must give one. */
  smoothness?(): Task<number>;
}

/** A point from which steps toward vertices can be taken. */
export interface Point extends Evaluation {
  /** The slopes of all vertices: the full pass, computed once. */
  slopes(): Float64Array;
  /** A walk from here, with steps toward the listed vertices. */
  walker(vertices: Int32Array): Walker;
  /** The derivative of t ↦ f(λ + t × direction), for a direction over `vertices` that sums to 0. */
  line(vertices: Int32Array, direction: Float64Array): (t: number) => number;
}

/** A problem with second derivatives. */
export interface NewtonProblem<P extends NewtonPoint = NewtonPoint> extends Problem<P> {
  /** The same point, or one no worse, with fewer vertices. */
  tidy?(weights: Float64Array): Float64Array;
}

/** A point with second derivatives. */
export interface NewtonPoint extends Point {
  /** The part of `gap()` that does not come from the slopes, and so holds on any part of the polytope. */
  readonly remainder?: number;
  /** A new vector with the slopes of some vertices, for less than a full pass where it can. */
  slopesOf(vertices: Int32Array): Float64Array;
  /** The Hessian in the weights. It costs nothing until it is used. */
  hessian(): Hessian;
  /** What is known of the Hessian without reading the data. It sizes the working set. */
  hessianEstimate?(): HessianEstimate;
}

/** A rough picture of the Hessian in the weights. */
export interface HessianEstimate {
  /** A bound on its rank. Some optimum needs at most one vertex more. */
  readonly rank: number;
  /** About vᵢᵀ∇²f vᵢ. */
  diagonal(vertex: number): number;
}

/**
 * A moving point, with what makes one step cheap. It names vertices by their position `k` in its
 * list. `bestStep`, `line` and `move` always follow `slope(k)`.
 */
export interface Walker {
  /** Roughly the multiply-adds in one step. */
  readonly cost: number;
  slope(k: number): number;
  /** The α in [`lowest`, 1] that minimises f(x + α(vₖ − x)). `slope` is not 0. */
  bestStep(k: number, slope: number, lowest: number): number;
  /** The derivative of that function of α, so that the walks of two objectives can be added. */
  line?(k: number, slope: number): (alpha: number) => number;
  /** x += α(vₖ − x). */
  move(k: number, alpha: number): void;
  /** Moves the best amount in [`lowest`, `highest`] of weight from `l` to `k`, and returns it. */
  exchange?(k: number, l: number, lowest: number, highest: number): number;
}
