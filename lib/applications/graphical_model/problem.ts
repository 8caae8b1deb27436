import type { Task } from "../../common/task.ts";
import { EPSILON, range, rescale } from "../../common/vectors.ts";
import type { Point, Problem, Rounding, Walker } from "../../objectives/problem.ts";
import { Axes } from "../../polytopes/axes.ts";
import { pointOf } from "../../polytopes/vertices.ts";
import { profileDiagonal } from "./diagonal.ts";
import { dualBound } from "./dual_bound.ts";
import { Estimate, type Setting } from "./estimate.ts";
import { walkerFrom } from "./walker.ts";

/** The optimum without a ball, R⁻¹, and the lower bound that it gives in every ball. */
export interface Unconstrained {
  readonly estimate: Estimate;
  readonly bound: number;
}

/** Nothing if R is singular, as far as double precision can tell, or if the task is stopped. */
export function* unconstrainedOptimum(setting: Setting): Task<Unconstrained | undefined> {
  const { algebra, correlations } = setting;
  const logDeterminant = algebra.logDeterminant(correlations);
  if (logDeterminant === -Infinity || (yield)) return undefined;
  const inverse = algebra.inverse(correlations);
  if (yield) return undefined;
  const estimate = new Estimate(setting, inverse);
  const bound = logDeterminant + algebra.order - estimate.rounding;
  return estimate.isSound ? { estimate, bound } : undefined;
}

/**
 * f(K) over the ball of the pairs. The diagonal is no part of the polytope: it is
 * profiled out, unless the weights come from `offer`. The gap is a duality gap.
 */
export class PrecisionProblem implements Problem<PrecisionPoint> {
  readonly isQuadratic = false;
  readonly isDefinedEverywhere = false;
  readonly vertices: Axes;
  /** R⁻¹, if it exists and lies in the ball. It is then the optimum. */
  readonly interiorOptimum: Estimate | undefined;
  /** The best dual bound so far. Each evaluation may raise it. */
  lowerBound: number;
  readonly #setting: Setting;
  #latest: { readonly weights?: Float64Array; readonly estimate: Estimate };

  constructor(start: Estimate, readonly absoluteTolerance: number, unconstrained?: Unconstrained) {
    const { setting } = start;
    const free = unconstrained?.estimate.within(setting);
    this.vertices = new Axes(setting.semiAxes.subarray(setting.algebra.order), true, true);
    this.interiorOptimum = free && free.norm <= 1 ? free : undefined;
    this.lowerBound = unconstrained?.bound ?? -Infinity;
    this.#setting = setting;
    this.#latest = { estimate: start };
  }

  /** The weights of an estimate in the ball. At these the problem takes its diagonal too. */
  offer(estimate: Estimate): Float64Array {
    const weights = this.vertices.weightsOf(estimate.matrix.subarray(this.#setting.algebra.order));
    this.#latest = { weights, estimate };
    return weights;
  }

  at(weights: Float64Array): PrecisionPoint {
    if (weights !== this.#latest.weights) {
      const matrix = this.#latest.estimate.matrix.slice();
      matrix.set(pointOf(this.vertices, weights), this.#setting.algebra.order);
      this.#latest = { weights, estimate: profileDiagonal(this.#setting, matrix) };
    }
    const { estimate } = this.#latest;
    const bound = estimate.value < Infinity ? dualBound(estimate) : -Infinity;
    if (bound > this.lowerBound) this.lowerBound = bound;
    return new PrecisionPoint(weights, estimate.value, estimate, this.vertices, this.lowerBound);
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
    const { estimate } = this;
    const { order, size } = estimate.setting.algebra;
    // Each pair stands for two entries of the matrix.
    this.#slopes ??= this.ball.slopes(
      rescale(estimate.gradient(range(size)).subarray(order), 2),
      estimate.outwardSlope(),
    );
    return this.#slopes;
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

  /** Along the line the diagonal stays as it is. Each evaluation costs an inverse. */
  line(vertices: Int32Array, direction: Float64Array): (t: number) => number {
    const { algebra } = this.estimate.setting;
    const all = range(algebra.size);
    const change = new Float64Array(algebra.size);
    change.set(pointOf(this.ball, direction, vertices), algebra.order);
    return (t) => {
      const there = this.estimate.moved(all, change, t);
      return there.value < Infinity ? algebra.inner(there.gradient(all), change) : NaN;
    };
  }
}
