// The engine: the one loop of "auto", for single fits, paths, folds, bounds and products.
import { copyOf, zeroIndices, zeros } from "../../common/allocation.ts";
import type { Task } from "../../common/task.ts";
import { dot } from "../../common/vectors.ts";
import { NO_CHANGE } from "../certificate.ts";
import { FreeVariables } from "./free_variables.ts";
import { Iterate } from "./iterate.ts";
import { Model } from "./model.ts";
import { Models } from "./models.ts";
import type { Region } from "./region.ts";

/** The most Newton steps on one working set. More would polish a set that lacks some variables. */
const MOST_STEPS = 30;

/** The steps without progress after which a working set is solved as well as it can be. */
const PATIENCE = 4;

/** A step that gains less than this share of the target is no progress, unless the violation halves. */
const CRAWL = 0.1;

/** The largest share of its violation that a model's minimiser may leave. Less costs more sweeps. */
const FORCING = 0.03;

/**
 * A model is solved for the proof if it is to be solved within this factor of what that needs, or if
 * the last step gained no more than this multiple of the target.
 */
const NEARLY_FINAL = { violation: 3000, gain: 2e4 };

/** An expected gradient is good to no more than this share of the multiplier. */
const ANTICIPATED = 1e-6;

/** A step that is damped below this length shows that the model misleads. */
const SHORTEST_STEP = 0.3;

/** The shares of the target that the slack of a dual point, and the model's own gap, may take. */
const SHARES = { slack: 0.7, model: 0.5 };

/** The share of a step's cost that is put down to an old Hessian even if the step was needed. */
const STALENESS = 0.25;

/** How far to go on one working set. */
export interface Aim {
  /** The gap that suffices there. */
  readonly target: number;
  /** Whether the Frank-Wolfe gap must be that small, so that a user can check the point by it. */
  readonly isExact?: boolean;
  /** Whether the caller has a better way than more steps, once one misleads or gains nothing. */
  readonly hasFallback?: boolean;
  /** The most Newton steps, and the most steps on a face for each, if models change fast. */
  readonly steps?: number;
  readonly faces?: number;
}

/**
 * The proximal Newton method (Lee, Sun and Saunders, 2014) on a working set. A step minimises a
 * quadratic model and moves toward its minimum, so a costly loss is evaluated once for a model and not
 * once for a vertex. Its Hessian and its factor outlive a working set and a radius, so a path is this
 * loop with its state kept.
 */
export class ProximalNewton extends Iterate {
  readonly #models = new Models(this);
  readonly #solver = this.#models.solver;
  readonly free: FreeVariables = new FreeVariables(this, this.#models);

  /** Whether a change of the working set would throw away a Hessian that took long to store. */
  get hasStoredHessian(): boolean {
    const form = this.#models.hessian?.stored?.form;
    return form === "dense" || form === "sparse";
  }

  /** Whether f may fall far in some direction whose slope is too small to compute. */
  get hasValley(): boolean {
    return this.#solver.factor.hasValley;
  }

  /** Takes new budgets, or a new working set, whose newcomers are 0. The gradient is out of date. */
  focus(region: Region): void {
    const before = this.region;
    this.region = region;
    if (!before || before.ids === region.ids) return;
    const x = zeros(region.ids.length);
    const positions = zeroIndices(before.ids.length);
    for (let k = 0, l = 0; k < positions.length; k++) {
      while (region.ids[l] < before.ids[k]) l++;
      positions[k] = region.ids[l] === before.ids[k] ? l : -1;
      if (positions[k] >= 0) x[l] = this.x[k];
    }
    this.x = x;
    this.#models.refocus(positions);
  }

  /**
   * A better point than `start`, from the old Hessian and the gradient that is `expected` at some
   * point. It finds the variables that enter and leave, and so saves an evaluation of the objective.
   */
  *anticipate(
    start: Float64Array,
    expected: { readonly x: Float64Array; gradient(): Float64Array },
  ): Task<Float64Array> {
    const [hessian, region] = [this.#models.hessian, this.region];
    if (this.f.isQuadratic || !hessian) return start;
    if (!this.#solver.isFactored && hessian.stored?.form !== "dense") return start;
    const model = new Model(this.region, hessian, expected.x, expected.gradient());
    model.x = copyOf(start);
    let isCut = false;
    for (let k = 0; k < start.length && !isCut; k++) {
      isCut = start[k] !== expected.x[k] && !region.isInside(k, start[k]);
    }
    if (isCut) model.update();
    const least = ANTICIPATED * region.multiplier(model.x, model.gradient, region.budgets[0]);
    yield* this.#solver.minimize(model, Math.max(FORCING * model.violation(), least));
    return this.region.confine(model.x) && Number.isFinite(dot(model.x, model.x)) ? model.x : start;
  }

  /** Minimises over the working set. Returns false if it ended because its models mislead. */
  *descend({ target, isExact, hasFallback, steps = MOST_STEPS, faces }: Aim): Task<boolean> {
    const { f } = this;
    if (this.slack > (isExact ? 0 : SHARES.slack * target)) this.differentiate();
    const firstViolation = f.isQuadratic ? Infinity : this.violation();
    let violation = firstViolation;
    let least = violation;
    let lowest = this.value;
    let gain = Infinity;
    for (let step = 1, idle = 0; step <= steps && idle < PATIENCE; step++) {
      const model = this.#models.forStep();
      // The forcing term falls with the violation, which makes the convergence superlinear.
      const forcing = f.isQuadratic ? 0 : Math.min(FORCING, violation / firstViolation || 0);
      const final = SHARES.model * target / this.largestNorm();
      const rough = forcing * violation || 0;
      const isFinal = rough < NEARLY_FINAL.violation * final || gain < NEARLY_FINAL.gain * target;
      const precision = isFinal || (final === 0 && target > 0) ? final : rough;
      const isReached = yield* this.#solver.minimize(model, precision, faces);
      const before = this.value;
      const limit = SHARES.slack * target;
      const mayPredict = !isExact && idle === 0;
      // Where rounding keeps the slopes from falling, only a predicted dual point has a proof.
      const isRounded = idle > 1 || (f.isQuadratic && step > 2);
      const isSolved = isFinal || this.#solver.isFactored;
      const { length, isPredicted } = mayPredict && isSolved && this.takeShortStep(model, limit)
        ? { length: 1, isPredicted: true }
        : this.takeStep(model, { isReached, isSettled: idle > 0, mayPredict, isRounded, limit });
      gain = length === 1 ? before - this.value : Infinity;
      this.#models.age(model, isPredicted ? 0 : step === 1 ? STALENESS : 1, length);
      if (yield) return true;

      if (this.gap() <= target) {
        if (yield* this.free.areLevel()) return true;
        if (!isPredicted) yield* this.free.level();
        if (this.gap() <= target && (yield* this.free.areLevel())) return true;
      }
      const crawls = model.hessian.source.isApproximate && this.violation() > violation / 2;
      if (hasFallback && (length < SHORTEST_STEP || crawls)) return false;
      violation = this.violation();
      const slight = NO_CHANGE * Math.abs(lowest) + (hasFallback ? 0 : CRAWL * target);
      const hasFallen = lowest - this.value > slight;
      lowest = Math.min(lowest, this.value);
      idle = violation < least / 2 || hasFallen ? 0 : idle + 1;
      if (hasFallback && f.isQuadratic && isReached) return true;
      if (hasFallback && idle > 0) return step > 1;
      least = Math.min(least, violation);
    }
    if (this.slack === 0) yield* this.free.level();
    return true;
  }
}
