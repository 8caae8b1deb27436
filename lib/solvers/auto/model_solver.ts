import { joined, zeros } from "../../common/allocation.ts";
import type { Task } from "../../common/task.ts";
import { gather } from "../../common/vectors.ts";
import { Face } from "./face.ts";
import { FaceFactor, FACTOR_COST } from "./face_factor.ts";
import type { Model } from "./model.ts";
import { pairSteps } from "./pair_steps.ts";
import { type Forecast, IDLE_SHARE, Sweeps } from "./sweeps.ts";
import { COST, MOST_DENSE } from "./working_hessian.ts";

/** The nanoseconds that are too few to weigh. A small model goes straight to its factor. */
const NEGLIGIBLE = 4e4;

/** The most variables with a factor, which then takes 36 MB, unless the Hessian is dense already. */
const MOST_FACTORED = 3000;

/** A Hessian without an operator takes longer to write out than to factor, up to so many variables. */
const ALWAYS_FACTORED = 600;

/** Keeping a factor up to date costs about these shares of its rows and of its arithmetic, each model. */
const UPKEEP = { gram: 0.03, factor: 0.2 };

/** Adding a few rows to a factor costs about this many products. */
const PRODUCTS_TO_APPEND = 3;

/** The products that a model is taken to need without a factor, until some have been counted. */
const USUAL_PRODUCTS = 12;

/** Setting up the sweeps, and the fewest that a model needs, cost about this many products. */
const FEWEST_PRODUCTS = 8;

/** Sweeps that each leave more than this share of the violation give way to conjugate gradients. */
const SLOW_RATE = 0.6;

/** Sweeps that were slow before are not watched again while the violation is this many precisions. */
const FAR = 100;

/** The most steps on a face for one model, and the most of them that may fail to make progress. */
const MOST_ROUNDS = 30;
const MOST_SETBACKS = 3;

/** Without sweeps, this many variables may enter a face at once, or as many as it has. */
const FEWEST_ENTERING = 8;

/**
 * Minimises one quadratic model after another. PolyCDwA's sweeps find the face, and finish the job
 * where they are the cheapest way. Otherwise Newton's step on the face does, by conjugate gradients
 * or by a factor, which then serves later models too.
 *
 * The choice is made as in renting skis: a factor is bought once the work done without it, and the
 * work in sight, would have paid for it. All work is counted and none timed, so results repeat.
 */
export class ModelSolver {
  readonly factor: FaceFactor = new FaceFactor();
  /** Whether the factor covers the face, and not just the free variables. */
  isFactored = false;
  /** The work that a factor would have saved, and the products that recent models took without. */
  #rent = 0;
  #products = USUAL_PRODUCTS;
  /** The work that a stored Hessian would have saved in adding rows to the factor. */
  #appended = 0;
  #areSweepsSlow = false;

  /** Notes that the working set has changed, which a stored Hessian does not outlast. */
  refocus(positions: Int32Array): void {
    this.factor.renumber(positions);
    this.#appended /= 4;
  }

  /**
   * Moves the model's point until no KKT violation exceeds `precision`. Returns whether it is known
   * to have got there. With a factor and no stored Hessian it takes one step: the next evaluation of
   * the objective finds the next violators, at the price of a product.
   */
  *minimize(model: Model, precision: number, rounds = MOST_ROUNDS): Task<boolean> {
    if (!(yield* this.#prepare(model, precision))) return false;
    const isReached = yield* this.#descend(model, precision, rounds);
    if (model.work > 0 && !this.isFactored) {
      const face = model.inside();
      this.#products = (this.#products + model.work / model.hessian.costs(face).product) / 2;
      this.#rent = Math.max(0, this.#rent + model.work - upkeep(model, face));
    }
    return isReached;
  }

  /** Gives up a factor that has grown too costly, and stores the Hessian where that pays. */
  *#prepare(model: Model, precision: number): Task<boolean> {
    const { hessian } = model;
    if (!hessian.source.operator) {
      this.isFactored ||= hessian.all.length <= ALWAYS_FACTORED;
      return !!hessian.stored || (yield* hessian.storeDense());
    }
    const face = model.inside();
    if (precision === 0 && hessian.all.length <= MOST_FACTORED) {
      // No iteration is exact, as a fit without a radius or a penalty must be.
      this.isFactored = true;
    } else if (this.isFactored) {
      const { product, overlap = Infinity } = hessian.costs(face);
      const iterating = Math.min(this.#products, overlap) * product;
      this.isFactored = upkeep(model, face) <= NEGLIGIBLE + iterating;
      if (!this.isFactored) this.factor.clear();
      this.#rent = 0;
    } else if (hessian.all.length <= MOST_FACTORED) {
      // Tall data, and small, are quicker to factor than to sweep a few times.
      const { product } = hessian.costs(hessian.all);
      this.isFactored = price(model, hessian.all) <= NEGLIGIBLE + FEWEST_PRODUCTS * product;
    }
    if (this.isFactored) return yield* this.#storeIfCheap(model, face);
    if (!hessian.stored) hessian.storeSparse();
    return true;
  }

  /** Stores the Hessian densely if that costs little more than the factor's own rows do. */
  *#storeIfCheap({ hessian, region }: Model, face: Int32Array): Task<boolean> {
    const { all, stored } = hessian;
    if (stored?.form === "dense" || all.length > MOST_DENSE) return true;
    const isNew = this.factor.members.length <= region.free.length;
    const saved = this.#appended + (isNew ? 2 * hessian.costs(face).gram : 0);
    const cost = hessian.costs(all).gram + COST.copy * all.length ** 2;
    // Where there are bounds, only steps on a dense Hessian can find the face.
    if (cost > NEGLIGIBLE / 4 + saved && region.hasVertices) return true;
    this.#appended /= 2;
    return yield* hessian.storeDense();
  }

  *#descend(model: Model, precision: number, rounds: number): Task<boolean> {
    const { region, hessian } = model;
    let leastViolation = Infinity;
    for (let round = 0, setbacks = 0; round < rounds && setbacks <= MOST_SETBACKS; round++) {
      const isDense = hessian.stored?.form === "dense";
      // Where Newton's step on the face finishes the job, sweeps are only for letting variables in.
      let entering = this.isFactored || this.#areSweepsSlow
        ? violatorsOf(model, precision)
        : undefined;
      const isSwept = !entering || (entering.length > 0 && (isDense || !this.isFactored));
      const sweeps = isSwept ? Sweeps.on(model) : undefined;
      if (sweeps) {
        entering = [];
        const ending = yield* sweeps.run(precision, (forecast) => this.#sweepsPay(model, forecast));
        if (ending === "stopped") return false;
        this.#areSweepsSlow = ending === "slow";
        const isCheap = this.isFactored || price(model, model.inside()) <= NEGLIGIBLE;
        if (ending === "done" && !isCheap) return yield* this.#levelFree(model);
        if (ending === "done") model.update();
      } else if (isDense && region.budgets[0]?.isExact && !region.hasVertices) {
        entering = [];
        if (yield* pairSteps(model, precision)) return false;
      }
      entering ??= violatorsOf(model, precision);
      if (setbacks > 0) entering = outOfCorner(model, entering);

      if (!(yield* this.#stepOnFace(model, entering, precision))) return false;
      if (this.isFactored && hessian.stored?.form !== "dense") return false;
      model.update();
      const violation = model.violation();
      if (violation <= precision) return this.isFactored || (yield* this.#levelFree(model));
      if (violation >= leastViolation) setbacks++;
      leastViolation = Math.min(leastViolation, violation);
    }
    if (!this.isFactored) yield* this.#levelFree(model);
    return false;
  }

  #sweepsPay(model: Model, { rate, excess, work, active }: Forecast): boolean {
    if (this.isFactored || (this.#areSweepsSlow && rate > 0 && excess > FAR)) return false;
    const isDense = model.hessian.stored?.form === "dense";
    const face = isDense ? model.inside() : active;
    return rate < SLOW_RATE && this.#rent + model.work + work < price(model, face);
  }

  /** Newton's step on the face of the point, with some variables more. Returns false if it failed. */
  *#stepOnFace(model: Model, entering: number[], precision: number): Task<boolean> {
    const { region, hessian, x } = model;
    const { factor } = this;
    const inside = model.inside();
    if (!this.isFactored) {
      const face = joined(inside, entering);
      const inSight = USUAL_PRODUCTS * hessian.costs(face).product;
      this.isFactored = price(model, face) <= NEGLIGIBLE + this.#rent + model.work + inSight;
      if (this.isFactored && !(yield* this.#storeIfCheap(model, face))) return false;
    }

    const missing = factor.fitTo(inside, region);
    if (!this.isFactored) {
      if (!(yield* factor.add(model, []))) return false;
      const face = new Face(model, factor, joined(factor.members, missing, entering));
      if (yield* face.stepByConjugateGradients(precision)) return false;
      this.isFactored = face.isFlat && inside.length <= MOST_FACTORED;
      return !this.isFactored || (yield* this.#storeIfCheap(model, inside));
    }
    // Variables near a bound are the likeliest to leave, and the last rows the cheapest to remove.
    const distance = (k: number) =>
      region.sizes[k] * Math.min(Math.abs(x[k]), x[k] - region.lower[k], region.upper[k] - x[k]);
    if (missing.length > 1) missing.sort((k, l) => distance(l) - distance(k));
    const added = missing.length + entering.length;
    if (added > 0 && added < factor.members.length && hessian.stored?.form !== "dense") {
      const { product, gram } = hessian.costs(inside);
      this.#appended += PRODUCTS_TO_APPEND * product + 2 * gram * added / factor.members.length;
    }
    if (!(yield* factor.add(model, missing.concat(entering)))) return false;
    return !(yield* new Face(model, factor, joined(factor.members)).stepByFactor());
  }

  /** Minimises over the free variables alone. A proof needs their slopes to vanish exactly. */
  *#levelFree(model: Model): Task<boolean> {
    const { free } = model.region;
    if (free.length === 0) return true;
    if (!(yield* this.factor.add(model, []))) return false;
    const step = this.factor.solveFree(gather(model.gradient, free));
    free.forEach((k, index) => model.x[k] -= step[index]);
    return true;
  }
}

/** Roughly the nanoseconds of a new factor on these positions. */
function price({ hessian }: Model, face: Int32Array): number {
  if (face.length > MOST_FACTORED && hessian.source.operator) return Infinity;
  return hessian.costs(face).gram + FACTOR_COST * face.length ** 3 / 6;
}

/** The same for keeping it up to date, for one model. */
function upkeep({ hessian }: Model, face: Int32Array): number {
  if (face.length > MOST_FACTORED) return Infinity;
  return UPKEEP.gram * hessian.costs(face).gram +
    UPKEEP.factor * FACTOR_COST * face.length ** 3 / 6;
}

/** The variables at a bound that most violate the KKT conditions, the worst first. */
function violatorsOf(model: Model, precision: number): number[] {
  const { region, x, gradient } = model;
  const slopes = zeros(x.length);
  region.violation(x, gradient, slopes);
  const violators: number[] = [];
  for (let k = 0; k < slopes.length; k++) {
    if (slopes[k] < -IDLE_SHARE * precision) violators.push(k);
  }
  if (violators.length > 1) violators.sort((k, l) => slopes[k] - slopes[l]);
  if (violators.length <= FEWEST_ENTERING) return violators;
  return violators.slice(0, Math.max(FEWEST_ENTERING, model.inside().length));
}

/**
 * In a corner, where limits fill the ball, one variable must shrink for another to grow. A step in all
 * the violators may push all of one kind against their bounds, so only the worst of each is kept.
 */
function outOfCorner(model: Model, violators: number[]): number[] {
  const { region: { sizes, isCapped }, x } = model;
  if (!isCapped || model.inside().some((k) => sizes[k] > 0)) return violators;
  const worst = (isZero: boolean) => violators.find((k) => sizes[k] > 0 && (x[k] === 0) === isZero);
  const pair = [worst(true), worst(false)].filter((k) => k !== undefined);
  return pair.length === 2 ? pair : violators;
}
