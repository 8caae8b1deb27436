// The engine: the one loop of "auto", for single fits, paths, folds, bounds and products.
import { copyOf, joined, zeroIndices, zeros } from "../../common/allocation.ts";
import type { Task } from "../../common/task.ts";
import { dot, gather, range, rescale, select } from "../../common/vectors.ts";
import { NO_CHANGE } from "../certificate.ts";
import { FACTOR_COST } from "./face_factor.ts";
import { Iterate } from "./iterate.ts";
import { type FreeStep, looseStep } from "./loose.ts";
import { Model } from "./model.ts";
import { ModelSolver } from "./model_solver.ts";
import type { Region } from "./region.ts";
import { WalkMemory } from "./walk_memory.ts";
import { MOST_DENSE, WorkingHessian } from "./working_hessian.ts";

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

/** The squared Newton decrement of the free variables, relative to the objective, at a proof. */
const FREE_DECREMENT = 1e-20;

/** The most steps in the free variables alone, and the fall of that decrement that spares a new Hessian. */
const LEVELLING = { steps: 40, fall: 0.05 };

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
  readonly #solver = new ModelSolver();
  readonly #memory = new WalkMemory();
  #hessian: WorkingHessian | undefined;
  #isStale = true;
  #hasLeapt = false;
  /** The nanoseconds that a new Hessian might have saved. It is bought when they equal its price. */
  #waste = 0;

  /** Whether a change of the working set would throw away a Hessian that took long to store. */
  get hasStoredHessian(): boolean {
    const form = this.#hessian?.stored?.form;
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
    if (!this.#hessian) return;
    this.#solver.refocus(positions);
    const { source } = this.#hessian;
    this.#hessian = source.operator && new WorkingHessian(source, region, this.#memory);
  }

  /**
   * A better point than `start`, from the old Hessian and the gradient that is `expected` at some
   * point. It finds the variables that enter and leave, and so saves an evaluation of the objective.
   */
  *anticipate(
    start: Float64Array,
    expected: { readonly x: Float64Array; gradient(): Float64Array },
  ): Task<Float64Array> {
    const [hessian, region] = [this.#hessian, this.region];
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
      const model = this.#model();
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
      this.#age(model, isPredicted ? 0 : step === 1 ? STALENESS : 1, length);
      if (yield) return true;

      if (this.gap() <= target) {
        if (yield* this.isLevel()) return true;
        if (!isPredicted) yield* this.level();
        if (this.gap() <= target && (yield* this.isLevel())) return true;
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
    if (this.slack === 0) yield* this.level();
    return true;
  }

  /** Minimises over the free variables alone, by Newton steps that read no other column. */
  *level(): Task<void> {
    const { f, region: { ids, free } } = this;
    const freeIds = joined(free.map((k) => ids[k]));
    let slopes = gather(this.gradient, free);
    let last = Infinity;
    let steps = 0;
    for (; steps < LEVELLING.steps && f.dual && !(yield); steps++) {
      let found = yield* this.#freeStep(slopes);
      if (!found || this.#isSlight(found.decrement) || !(found.decrement < last)) break;
      if (found.decrement > LEVELLING.fall * last && !f.isQuadratic) {
        this.#isStale = true;
        this.#model();
        found = yield* this.#freeStep(slopes);
        if (!found) break;
      }
      const { step, decrement } = found;
      last = decrement > FREE_DECREMENT ** 0.5 * this.value ? decrement * 2 : decrement;
      const change = rescale(step, -1);
      const { length, value } = f.dual.nudge(freeIds, change, -dot(slopes, change));
      if (!(value < Infinity)) {
        this.moveTo(this.x);
        return this.differentiate();
      }
      this.#hasLeapt = length > 1;
      this.x = copyOf(this.x);
      free.forEach((k, index) => this.x[k] += length * change[index]);
      this.value = value + this.region.penalty(this.x);
      slopes = f.gradient(freeIds);
    }
    if (steps > 0) this.differentiate();
  }

  /** Whether the variables that no budget holds have nothing to gain, as a gap needs. */
  *isLevel(): Task<boolean> {
    const { region: { free, hasLoose, sizes }, gradient } = this;
    if (this.decrement === undefined) {
      if (hasLoose || free.length > 0) this.#checkHessian();
      const positions = hasLoose && select(range(sizes.length), (k) => sizes[k] === 0);
      this.decrement = this.#provenGain(
        positions
          ? yield* looseStep(this.#nearModel(), positions)
          : yield* this.#freeStep(gather(gradient, free)),
      );
    }
    return this.#isSlight(this.decrement) && (hasLoose || this.#solver.factor.isFreeIndependent);
  }

  /** The gap on the working set where there is neither a radius nor a price, or ∞. */
  *gapWithoutBudget(): Task<number> {
    if (this.x.length > MOST_DENSE) return Infinity;
    this.#checkHessian();
    const decrement = this.#provenGain(yield* looseStep(this.#nearModel(), range(this.x.length)));
    return this.f.isQuadratic || this.#isSlight(decrement) ? decrement + this.slack : Infinity;
  }

  /** A step by too old a Hessian can be a leap, even at its own length. */
  #checkHessian(): void {
    this.#hasLeapt ||= this.f.dual?.hasFlattened() ?? false;
  }

  #isSlight(decrement: number): boolean {
    return decrement <= FREE_DECREMENT * Math.abs(this.value);
  }

  /** A step's decrement, or ∞ if it is slight only because one row holds all the curvature for now. */
  #provenGain(found: FreeStep | undefined): number {
    if (!found) return Infinity;
    const { positions, step, decrement } = found;
    const { f: { dual }, region: { ids } } = this;
    const isSure = !dual || !this.#isSlight(decrement) ||
      dual.keepsCurvature(joined(positions.map((k) => ids[k])), step);
    return isSure ? decrement : Infinity;
  }

  /** H⁻¹g for the free variables, and gᵀH⁻¹g. */
  *#freeStep(slopes: Float64Array): Task<FreeStep | undefined> {
    const { region: { free: positions } } = this;
    if (slopes.length === 0) return { positions, step: slopes, decrement: 0 };
    const { factor } = this.#solver;
    if (this.#hasLeapt || factor.members.length < slopes.length) {
      if (!(yield* factor.add(this.#nearModel(), []))) return undefined;
    }
    const step = factor.solveFree(copyOf(slopes));
    return { positions, step, decrement: dot(slopes, step) };
  }

  /** The model at x, with the Hessian of this point unless an older one is still worth keeping. */
  #model(): Model {
    if (this.#isStale || this.#hasLeapt || !this.#hessian) {
      this.#hessian = new WorkingHessian(this.f.hessian(), this.region, this.#memory);
      this.#solver.factor.clear();
      this.#isStale = this.#hasLeapt = false;
      this.#waste = 0;
    }
    return this.#modelOf(this.#hessian);
  }

  /** The same with any older one. But after a long step that may be far too high, and hide a gain. */
  #nearModel(): Model {
    return this.#hessian && !this.#hasLeapt ? this.#modelOf(this.#hessian) : this.#model();
  }

  #modelOf(hessian: WorkingHessian): Model {
    return new Model(this.region, hessian, this.x, this.gradient, this.value);
  }

  /** Decides whether the next step gets a new Hessian. A new one might have saved this `share` of it. */
  #age(model: Model, share: number, length: number): void {
    const { operator } = model.hessian.source;
    if (this.f.isQuadratic) return;
    this.#hasLeapt = length > 1;
    const isDense = model.hessian.stored?.form === "dense";
    if (!this.f.dual || !operator || !(this.#solver.isFactored || isDense) || length !== 1) {
      this.#isStale = true;
      return;
    }
    if (share === 0) return;
    const { ids } = this.region;
    const face = joined(this.#solver.factor.members);
    for (let index = 0; index < face.length; index++) face[index] = ids[face[index]];
    const step = 1.5 * operator.costs(ids).product + 3 * FACTOR_COST * face.length ** 2;
    this.#waste += share * step;
    const stored = isDense ? ids : face;
    this.#isStale = this.#waste >= operator.costs(stored).gram + FACTOR_COST * face.length ** 3 / 6;
  }
}
