import type { Task } from "../../common/task.ts";
import { EPSILON, range } from "../../common/vectors.ts";
import { Axes } from "../../polytopes/axes.ts";
import { pointOf } from "../../polytopes/vertices.ts";
import type { Point, Problem, Rounding, Walker } from "../../objectives/problem.ts";
import { withBestDiagonal } from "./diagonal.ts";
import { dualBound } from "./dual_bound.ts";
import { Estimate, type Setting } from "./estimate.ts";
import { walkerFrom } from "./walker.ts";

/**
 * f(K) + `offset` over the ball of the pairs. The diagonal is no part of the polytope: it is
 * minimised out, unless the weights come from `offer`. The gap rests on dual bounds alone.
 */
export class PrecisionProblem implements Problem<PrecisionPoint> {
  readonly isQuadratic = false;
  readonly isDefinedEverywhere = false;
  readonly vertices: Axes;
  /** R⁻¹, the optimum if it exists and lies in the ball, once `invertCorrelations` has run. */
  unconstrained: Estimate | undefined;
  /** The best dual bound so far. Each evaluation may raise it. */
  lowerBound = -Infinity;
  #latest: { readonly weights?: Float64Array; readonly estimate: Estimate };

  readonly setting: Setting;

  constructor(start: Estimate, readonly offset: number, readonly absoluteTolerance: number) {
    const { algebra, reach } = this.setting = start.setting;
    this.vertices = new Axes(reach.subarray(algebra.order), true, true);
    this.#latest = { estimate: start };
  }

  /** Solves the problem without its ball. That bounds it from below, and may be the answer. */
  *invertCorrelations(): Task<void> {
    const { algebra, correlations } = this.setting;
    const logDeterminant = algebra.logDeterminant(correlations);
    if (logDeterminant === -Infinity || (yield)) return;
    const inverse = algebra.inverse(correlations);
    if (yield) return;
    const free = new Estimate(this.setting, inverse);
    if (!free.isSound) return;
    this.#raiseBound(logDeterminant + algebra.order - free.rounding);
    if (free.norm <= 1) this.unconstrained = free;
  }

  /** The weights of an estimate in the ball. At these the problem takes its diagonal too. */
  offer(estimate: Estimate): Float64Array {
    const weights = this.vertices.weightsOf(estimate.matrix.subarray(this.setting.algebra.order));
    this.#latest = { weights, estimate };
    return weights;
  }

  at(weights: Float64Array): PrecisionPoint {
    if (weights !== this.#latest.weights) {
      const matrix = this.#latest.estimate.matrix.slice();
      matrix.set(pointOf(this.vertices, weights), this.setting.algebra.order);
      this.#latest = { weights, estimate: withBestDiagonal(this.setting, matrix) };
    }
    const { estimate } = this.#latest;
    if (estimate.value < Infinity) this.#raiseBound(dualBound(estimate));
    const objective = estimate.value + this.offset;
    return new PrecisionPoint(weights, objective, estimate, this.vertices, this.lowerBound);
  }

  #raiseBound(bound: number): void {
    if (bound + this.offset > this.lowerBound) this.lowerBound = bound + this.offset;
  }
}

/** The problem at one estimate. */
export class PrecisionPoint implements Point {
  #slopes: Float64Array | undefined;

  constructor(
    readonly weights: Float64Array,
    readonly objective: number,
    readonly estimate: Estimate,
    private readonly ball: Axes,
    private readonly dualBound: number,
  ) {}

  slopes(): Float64Array {
    if (this.#slopes) return this.#slopes;
    const { setting: { algebra: { order }, correlations, reach }, matrix, inverse } = this.estimate;
    const slopes = new Float64Array(this.ball.count);
    const here = this.estimate.outwardSlope();
    for (let e = order, k = 0; e < matrix.length; e++) {
      const there = 2 * (correlations[e] - inverse[e]) * reach[e];
      slopes[k++] = there - here;
      slopes[k++] = -there - here;
    }
    slopes[this.ball.origin!] = -here;
    return this.#slopes = slopes;
  }

  /** The duality gap. The slopes know nothing of the diagonal, so they prove nothing. */
  gap(): number {
    return Math.max(0, this.objective - this.dualBound);
  }

  rounding(): Rounding {
    const objective = this.estimate.rounding + 2 * EPSILON * Math.abs(this.objective);
    return { objective, gap: this.gap() };
  }

  walker(vertices: Int32Array): Walker {
    return walkerFrom(this.estimate, this.ball, vertices);
  }

  /** Along the line the diagonal stays as it is.  */
  line(vertices: Int32Array, direction: Float64Array): (t: number) => number {
    const { algebra } = this.estimate.setting, all = range(algebra.size);
    const change = new Float64Array(algebra.size);
    change.set(pointOf(this.ball, direction, vertices), algebra.order);
    return this.estimate.line(all, change);
  }
}
