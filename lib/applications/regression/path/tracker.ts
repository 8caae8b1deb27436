import { copyOf } from "../../../common/allocation.ts";
import type { Status } from "../../../common/run.ts";
import type { Task } from "../../../common/task.ts";
import { select } from "../../../common/vectors.ts";
import { CANCELLED } from "../../../objectives/gap.ts";
import { ProximalNewton } from "../../../solvers/auto/proximal_newton.ts";
import { targetOn } from "../../../solvers/auto/working_set.ts";
import { hasCertainRow, modelOf } from "../in_data_units.ts";
import { type Bound, LARGEST_LOSS, type Model, type Solution } from "../solution.ts";
import { Candidates } from "./candidates.ts";
import { Coefficients, type Limits } from "./coefficients.ts";
import type { PathData } from "./path_data.ts";
import { Trail } from "./trail.ts";
import type { Training, TrainingLoss } from "./training.ts";

/** A new bound takes in the columns down to this share of its multiplier: the strong rule. */
const STRONG = 0.95;

/** A step along a path that brings in no more than this share of new variables is solved in full. */
const WARM_TURNOVER = 20;

/** The share of the gap that suffices to aim for along a path, where a miss costs little. */
const WARM_AIM = 0.95;

/** Where the working set's own gap sufficed and the proof did not, the next aim is this share of it. */
const POLISH = 1e-4;

/** A start whose objective is this many times the last has been extrapolated wildly, and is dropped. */
const WILD = 1e3;

/** A sampled start needs this many rows and columns. It takes one in so many, to this share of its gap. */
const SAMPLE = { least: 1000, spacing: 40, accuracy: 0.03 };

/** A point that the engine has reached. */
export interface Reached {
  readonly objective: number;
  readonly gap: number;
  /** How far rounding can move the objective, and how much more the gap. */
  readonly error: number;
  readonly gapError: number;
  /** The part of `error` that is not the slopes', and so is finite without a radius too. */
  readonly lossError: number;
  readonly support: number;
  solution(status: Status): Solution;
}

/** Keeps the engine on the right working set, as the bound moves along a path. */
export class Tracker {
  /** The point that was reached last. */
  latest: Reached | undefined;
  readonly candidates: Candidates;
  readonly #engine: ProximalNewton;
  readonly #coefficients: Coefficients;
  readonly #trail = new Trail();
  #limits!: Limits;
  #isWarm = false;
  #hasDescended = false;
  /** The turnover of the working set for the next iteration, if that has been chosen already. */
  #turnover: number | "sample" | undefined;

  constructor(
    private readonly data: PathData,
    training: Training,
    readonly loss: TrainingLoss,
    private readonly isExact: boolean,
    private readonly start?: Pick<Model, "places" | "values">,
  ) {
    this.#engine = new ProximalNewton(loss);
    this.#coefficients = new Coefficients(data, training, loss);
    this.candidates = new Candidates(data, training, loss, this.#coefficients);
  }

  /** Moves to where the fit at a bound starts. */
  *begin(bound: Bound): Task<Reached> {
    const engine = this.#engine;
    this.#limits = this.#coefficients.limitsOf(bound);
    this.#isWarm = this.candidates.hasSurvey;
    this.loss.resume(this.#isWarm);
    if (!this.#isWarm) return yield* this.#beginCold();

    engine.focus(this.#coefficients.region(engine.region, this.#limits));
    this.#turnover = this.#chooseSet(STRONG * this.#trail.multiplierAt(this.#limits));
    const { x: last, value } = engine;
    const { start, ahead } = this.#trail.extrapolate(engine.region, last);
    engine.moveTo(ahead ? yield* engine.anticipate(start, ahead) : start);
    const worst = Math.min(LARGEST_LOSS, WILD * value);
    if (!(engine.value <= worst)) engine.moveTo(this.#inside(copyOf(last)));
    // Shrinking some columns can leave free ones, which they had cancelled, to overflow.
    if (!(engine.value < Infinity)) return yield* this.#beginCold();
    engine.differentiate();
    return this.#reached(Infinity);
  }

  /** Solves a working set, and makes the full pass. `gap` is that of the current point. */
  *iterate(gap: number, tolerance: number): Task<Reached> {
    const engine = this.#engine;
    const { ids } = engine.region;
    const turnover = this.#turnover ?? this.#chooseSet(engine.multiplier());
    const isRepeat = this.#turnover === undefined;
    // On the same set again, it may be damping that has held the steps back.
    if (isRepeat && this.#hasDescended && engine.region.ids === ids && this.loss.sharpen?.()) {
      engine.moveTo(engine.x);
      engine.differentiate();
    } else if (isRepeat) engine.readGradient();
    this.#hasDescended = true;
    this.#turnover = undefined;
    const allowed = Math.max(tolerance * engine.value, this.loss.negligible);
    const enough = Math.max(allowed - this.latest!.error, allowed / 2);
    const targetAt = (turnover: number) => {
      if (this.#isWarm && turnover < WARM_TURNOVER) return WARM_AIM * enough;
      const set = { ids: engine.region.ids, turnover };
      return targetOn(set, this.#coefficients.count, Math.min(gap, engine.value), enough);
    };
    const target = turnover === "sample" ? SAMPLE.accuracy * engine.gap(0) : targetAt(turnover);
    const own = isRepeat ? engine.gap() : Infinity;
    yield* engine.descend({ target: own <= target ? POLISH * own : target, isExact: this.isExact });
    return yield* this.#certify();
  }

  /** Takes the current point for the solution at this bound. */
  finish(): void {
    const { region, x } = this.#engine;
    const [budget] = region.budgets;
    const multiplier = region.fills(x, budget) ? this.candidates.steepest : budget.price;
    this.#trail.add({
      x: { places: region.ids, values: x },
      gradient: this.candidates.gradient,
      norm: region.norm(x, budget),
      multiplier,
    });
  }

  heldOutScores(): number[] {
    return this.loss.heldOutScores(this.#engine.region.ids, this.#engine.x);
  }

  *#beginCold(): Task<Reached> {
    const engine = this.#engine;
    const coefficients = this.#coefficients;
    const moveTo = (given: Map<number, number>) => {
      const held = [...given.keys()].filter((place) => coefficients.semiAxes[place] > 0);
      const ids = coefficients.withUnpenalised(Int32Array.from(held).sort());
      const x = Float64Array.from(ids, (place) => given.get(place) ?? 0);
      x.set(this.loss.intercepts);
      engine.focus(coefficients.region(ids, this.#limits));
      engine.moveTo(this.#inside(x));
    };
    this.#turnover = undefined;
    if (this.start) moveTo(coefficients.valuesOf(this.start));
    if (!this.start || !(engine.value < LARGEST_LOSS)) moveTo(new Map());
    engine.differentiate();
    yield* engine.free.level();
    return this.start || !this.#takeSample() ? yield* this.#certify() : this.#reached(Infinity);
  }

  /**
   * Columns that share a strong factor drown the first gradient, so that a full pass would say little
   * about the support. Any sample of them can fit the factor, for a small part of a pass. The sample
   * also gives it away: each column alone promises the same gain, and together more than there is.
   */
  #takeSample(): boolean {
    const engine = this.#engine;
    const coefficients = this.#coefficients;
    const { all, scoreCount } = this.data.regression.design;
    const { total, price } = this.#limits;
    if (Math.min(coefficients.count, scoreCount) < SAMPLE.least || total === 0) return false;
    const sample = select(
      all,
      (place) => place % SAMPLE.spacing === 0 && coefficients.semiAxes[place] > 0,
    );
    const diagonal = coefficients.roughDiagonal();
    const promised = this.loss.gradient(sample).reduce((promised, slope, k) => {
      const descent = coefficients.descent(sample[k], slope) - price;
      return descent > 0 ? promised + descent / diagonal(sample[k]) * descent / 2 : promised;
    }, 0);
    if (!(promised > engine.value && promised < Infinity)) return false;
    engine.focus(coefficients.region(coefficients.withUnpenalised(sample), this.#limits));
    engine.readGradient();
    this.#turnover = "sample";
    return true;
  }

  /** Has the engine take the places whose descent is near `level` or above it. Returns their turnover. */
  #chooseSet(level: number): number {
    const engine = this.#engine;
    const { ids, turnover } = this.candidates.workingSet(engine, level, this.#isWarm);
    if (ids !== engine.region.ids) engine.focus(this.#coefficients.region(ids, this.#limits));
    return turnover;
  }

  /** The full pass, and the proof that it gives. */
  *#certify(): Task<Reached> {
    const engine = this.#engine;
    const { count, unpenalised } = this.#coefficients;
    const { total, price } = this.#limits;
    const isLevel = yield* engine.free.areLevel();
    this.candidates.survey(engine);
    // Without a penalty the proof is usually left to the careful point, but that knows no limits.
    const isBare = engine.region.isCapped && total === Infinity && price === 0;
    if (isBare && this.#hasDescended && engine.x.length === count + unpenalised.length) {
      return this.#reached(yield* engine.free.gapWithoutBudget());
    }
    return this.#reached(isLevel ? engine.gap(this.candidates.steepestOutside) : Infinity);
  }

  #reached(computed: number): Reached {
    const { loss, loss: { value }, data: { regression }, candidates } = this;
    const { region, x, value: objective, decrement } = this.#engine;
    const [budget] = region.budgets;
    const { total, price } = budget;
    const norm = region.norm(x, budget);
    const { steepest } = candidates;
    const slopeError = loss.slopeError();
    // The slopes' errors count along a valley, and in a Gram matrix. So they do where the slopes have
    // cancelled, if a careful point can then tell a near copy from a copy. It knows no limits.
    const hasCancelled = !regression.spec.limits &&
      steepest <= CANCELLED * this.#coefficients.widest * slopeError;
    const isBare = price === 0 && computed < Infinity && !hasCancelled;
    const largest = total < Infinity ? total : isBare ? norm : objective / price;
    const perSlope = this.#coefficients.widest * largest;
    const gapError = slopeError * perSlope || 0;
    // Were the free variables exactly at their best, the other slopes could differ by this much.
    const shift = computed < Infinity && decrement
      ? Math.sqrt(decrement * loss.meanCurvature())
      : 0;
    const lag = Math.max(0, shift - 2 * slopeError);
    const isFromRows = loss.dual !== undefined;
    const areSlopesSure = isFromRows && !this.#engine.hasValley && !hasCancelled;
    const isSeparated = this.isExact && isFromRows &&
      hasCertainRow(regression.spec, this.data.rows.derivatives);
    const binds = region.fills(x, budget) || candidates.wouldUse(total - norm);
    const { intercepts: { length } } = loss;
    const lossError = loss.rounding();
    return this.latest = {
      objective,
      gap: computed + (lag * perSlope || 0) + (isFromRows ? 0 : gapError + lossError),
      error: lossError + (areSlopesSure ? 0 : gapError),
      gapError,
      lossError,
      support: region.support(x),
      solution(status) {
        const model = modelOf(regression, region.ids, x, x.subarray(0, length), value);
        const isSlack = !binds && status === "converged";
        return {
          places: model.places,
          values: model.values,
          intercepts: model.intercepts,
          loss: value,
          isSeparated,
          radius: total === Infinity ? norm : total,
          multiplier: total === Infinity ? price : isSlack ? 0 : steepest,
        };
      },
    };
  }

  /** x, scaled into the ball in place. */
  #inside(x: Float64Array): Float64Array {
    const { region } = this.#engine;
    const ratio = this.#limits.total / region.norm(x, region.budgets[0]);
    if (ratio < 1) region.rescale(x, ratio);
    return x;
  }
}
