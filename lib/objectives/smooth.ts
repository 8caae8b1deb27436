import type { Hessian } from "./hessian.ts";
import type { Line } from "./line_search.ts";

/** A smooth convex function as the engine sees it: at a current point, which it moves. */
export interface Smooth {
  /** Whether the Hessian is constant. */
  readonly isQuadratic: boolean;
  /** Whether it has a finite gradient at every point, so that a step may be tried without a search. */
  readonly isSmoothEverywhere?: boolean;
  /** Moves to the point where these variables have these values, and returns the objective there. */
  moveTo(ids: Int32Array, values: Float64Array): number;
  /** How far rounding can move that objective. */
  rounding(): number;
  /** A new vector of slopes along these variables, at the dual point if there is one. */
  gradient(ids: Int32Array): Float64Array;
  /** The Hessian here. It voids the last one. */
  hessian(): Hessian;
  /** The line from here along a direction over these variables. */
  line(ids: Int32Array, direction: Float64Array): Line;
  /** A loss may take its gradient at a dual point of its choice. */
  readonly dual?: DualPoint;
}

/**
 * The θ at which a loss h(Xβ) takes its gradient G = Xᵀθ. If θ is orthogonal to the free columns,
 *
 *   f(β) − f* ≤ slack(θ) + Gᵀβ + radius × max |Gⱼ| / sizeⱼ.
 *
 * If θ is the loss's derivative, the slack is 0 and this is the Frank-Wolfe gap, which shrinks only
 * like the distance to the solution. If θ is the derivative that the last Newton step predicted, the
 * other two terms cancel, and the slack shrinks like the square of that distance. That holds even if
 * the step used an old Hessian, so one Hessian serves many fits.
 */
export interface DualPoint {
  /** Makes θ the derivative. */
  reset(): void;
  /**
   * Takes Newton's step in a few variables, which reads only their columns, and then resets θ. The
   * step is damped by its `decrement`, −gᵀd. Returns its length, and the new objective.
   */
  nudge(ids: Int32Array, step: Float64Array, decrement: number): { length: number; value: number };
  /** Whether the last Hessian overrates some curvature so far that it could hide a gain. */
  hasFlattened(): boolean;
  /** Whether the curvature holds along this step, so that a quadratic model bounds what it can gain. */
  keepsCurvature(ids: Int32Array, step: Float64Array): boolean;
  /**
   * Makes θ what the Newton step to this point has predicted, and returns its slack; or nothing if
   * that exceeds `limit`, and `reset` must follow. Given the `step` itself, it keeps the digits that
   * a difference of two points would lose, at the cost of a product.
   */
  predict(limit: number, step?: [ids: Int32Array, change: Float64Array]): number | undefined;
  /**
   * Takes a short Newton step without evaluating the loss, if θ is the derivative. It predicts θ, and
   * returns a bound from above on the new loss, with a slack that allows for that. If the slack
   * would exceed `limit`, it stays and returns nothing. `product` is H times the step, if it is at
   * hand, which spares reading those slopes. `moveTo` must come before the next `reset`.
   */
  shortStep(
    ids: Int32Array,
    step: Float64Array,
    limit: number,
    product?: Float64Array,
  ): { value: number; slack: number } | undefined;
}
