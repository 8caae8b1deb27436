import { difference, dot } from "../../common/vectors.ts";
import { dampedStep } from "../../objectives/line_search.ts";
import type { Smooth } from "../../objectives/smooth.ts";
import { NO_CHANGE } from "../certificate.ts";
import { advanced, balanced, penaltySlope, priceSlope, roomAlong } from "./along_lines.ts";
import type { Model } from "./model.ts";
import type { Region } from "./region.ts";
import { gapOn } from "./region_gap.ts";

/** A full step is worth extending if it gains these shares of what its slope promises, and of f. */
const STILL_STEEP = { ofSlope: 0.61, ofValue: 3e-3 };

/** A full step must gain this share of what its slope promises. */
const ARMIJO = 1e-4;

/** The largest rise of a loss that is put down to rounding. A wild point has wild errors. */
const MOST_RISE = 0.01;

/** A fall is an artefact of rounding if the new error is this many times the old value. */
const SWAMPED = 1e3;

/** A step is tried as a short one if its slope is below this multiple of the slack that it may have. */
const SHORT = 30;

/** What is known before a step. */
export interface StepPlan {
  /** Whether the model was solved to its precision. */
  readonly isReached: boolean;
  /** Whether the objective has settled in its last digits, so that only the slope tells how far to go. */
  readonly isSettled: boolean;
  /** Whether a full step may be proven at the dual point that it predicts, and whether any step must. */
  readonly mayPredict: boolean;
  readonly isRounded: boolean;
  /** The largest slack of such a point. */
  readonly limit: number;
}

/** The engine's point on a working set, with its value, its gradient and its gap. */
export class Iterate {
  region!: Region;
  x!: Float64Array;
  /** The objective at x, with the region's penalty. */
  value = Infinity;
  /** The gradient at the dual point, with the ridge's, and that point's share of the gap. */
  gradient!: Float64Array;
  slack = 0;
  /** Twice what the free variables could gain there, if that has been computed. */
  decrement: number | undefined;
  /** Whether the value is only a bound from above, as after a short step. */
  #isBound = false;

  constructor(readonly f: Smooth) {}

  /** Evaluates the objective at x. The gradient is then out of date. */
  moveTo(x: Float64Array): void {
    this.x = x;
    this.#isBound = false;
    this.value = this.f.moveTo(this.region.ids, x) + this.region.penalty(x);
  }

  /** Makes the objective's derivative the dual point, and takes the gradient there. */
  differentiate(): void {
    if (this.#isBound) this.moveTo(this.x);
    this.f.dual?.reset();
    this.slack = 0;
    this.readGradient();
  }

  /** Takes the gradient at the dual point that has been chosen. */
  readGradient(): void {
    const { f, region: { ids, ridges, hasRidge }, x } = this;
    this.gradient = f.gradient(ids);
    this.decrement = undefined;
    for (let k = 0; hasRidge && k < x.length; k++) this.gradient[k] += ridges[k] * x[k];
  }

  /** An estimate of the multiplier of the first budget. */
  multiplier(): number {
    return this.region.multiplier(this.x, this.gradient, this.region.budgets[0]);
  }

  /**
   * A bound on f(x) − f* if the free variables have nothing to gain, where `outside` is the steepest descent of any
   * variable that is not in the working set.
   */
  gap(outside?: number): number {
    return gapOn(this.region, this.x, this.gradient, this.largestNorm(), outside) + this.slack;
  }

  protected violation(): number {
    return this.region.violation(this.x, this.gradient);
  }

  /** A bound on the norm of the solution. A penalty alone cannot exceed the objective. */
  protected largestNorm(): number {
    let largest = 0;
    for (const { total, price } of this.region.budgets) {
      largest += total < Infinity ? total : this.value / price;
    }
    return largest;
  }

  /**
   * Moves to the model's point and takes the gradient there, without evaluating the objective, if
   * the step is short enough for a slack of at most `limit`. Returns whether it was.
   */
  protected takeShortStep(model: Model, limit: number): boolean {
    const { f, region, x: start } = this;
    if (!f.dual || f.isQuadratic || this.slack > 0 || !region.confine(model.x)) return false;
    const step = difference(model.x, start);
    const slope = dot(this.gradient, step) + priceSlope(region, start, step, 0);
    if (!(Math.abs(slope) < SHORT * limit)) return false;
    const product = model.hessian.storedProduct(step, Math.sqrt(this.value));
    const bound = f.dual.shortStep(region.ids, step, limit, product);
    if (!bound) return false;
    this.x = model.x;
    this.value = bound.value + region.penalty(model.x);
    this.slack = bound.slack;
    this.#isBound = true;
    this.readGradient();
    return true;
  }

  /** Moves toward the model's point, and takes the gradient: at a predicted dual point, if one will do. */
  protected takeStep(model: Model, plan: StepPlan): { length: number; isPredicted: boolean } {
    const { f, region, x: start } = this;
    const length = this.#advance(model, plan);
    const change = plan.isRounded ? model.newtonStep ?? difference(model.x, start) : undefined;
    const slack = change || (length === 1 && plan.mayPredict)
      ? f.dual?.predict(plan.limit, change && [region.ids, change])
      : undefined;
    this.slack = slack ?? 0;
    if (slack === undefined) this.differentiate();
    else this.readGradient();
    return { length, isPredicted: slack !== undefined };
  }

  /** Moves toward the model's point, unless the objective would rise, and returns the step's length. */
  #advance(model: Model, { isReached, isSettled }: StepPlan): number {
    const { f, region, x: start, value: before } = this;
    // Where curvatures differ by hundreds of digits, rounding can empty a whole budget.
    if (!region.confine(model.x)) model.x = start;
    const direction = balanced(region, difference(model.x, start), model.x);
    const slope = dot(this.gradient, direction) + priceSlope(region, start, direction, 0);
    const isNoHigher = (promised = 0) => {
      const rise = this.value - before - this.slack - promised;
      const most = f.isSmoothEverywhere ? MOST_RISE * before : Number.MAX_VALUE;
      const hasHalved = f.isSmoothEverywhere && !f.isQuadratic && this.value < before / 2;
      if (hasHalved && f.rounding() > SWAMPED * before) return false;
      return rise <= NO_CHANGE * Math.abs(before) || (rise <= most && rise <= 2 * f.rounding());
    };
    if (!Number.isFinite(slope)) model.x = start;
    const isTried = f.isQuadratic
      ? f.isSmoothEverywhere || isReached
      : f.isSmoothEverywhere && !(isSettled && slope < 0);
    if (isTried) {
      this.moveTo(model.x);
      const isSteep = !f.isQuadratic && this.value - before < STILL_STEEP.ofSlope * slope &&
        before - this.value > STILL_STEEP.ofValue * before;
      if (isNoHigher(slope < 0 ? ARMIJO * slope : 0) && !isSteep) return 1;
      this.moveTo(start);
    }
    if (!(slope < 0)) return 0;

    const loss = f.line(region.ids, direction);
    const line = (t: number) => loss(t) + penaltySlope(region, start, direction, t);
    let length = dampedStep(line, slope, Math.max(1, roomAlong(region, start, direction)));
    const moveBy = (length: number) => {
      const x = length === 1 ? model.x : advanced(region, start, direction, length);
      region.confine(x);
      this.moveTo(x);
    };
    moveBy(length);
    // Rounding can carry a step onto a barrier.
    if (!(this.value < Infinity)) moveBy(length /= 2);
    if (isNoHigher()) return length;
    this.moveTo(start);
    return 0;
  }
}
