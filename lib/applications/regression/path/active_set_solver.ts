// The solver of a path: an active-set Newton method that keeps its factor from one fit to the next.
//
// Its proof is a duality gap. For any θ that is orthogonal to the free columns, with G = Xᵀθ,
//
//   f(β) − f* ≤ slack(θ) + Gᵀβ + radius × max |Gⱼ| / penaltyⱼ.
//
// If θ is the loss's derivative, the slack is 0 and this is the Frank-Wolfe gap, which shrinks only
// like the distance to the solution. If θ is the derivative that the last Newton step predicted, the
// other two terms cancel, and the slack shrinks like the square of that distance. That holds even if
// the step used an old Hessian, so one Hessian serves many fits, and most fits take two steps.
import type { Task } from "../../../common/task.ts";
import type { Model, Solution } from "../solution.ts";
import { type Entering, Pricing } from "./entering.ts";
import type { Constraint, Face } from "./face.ts";
import { FACTOR_COST, FactoredFace } from "./factored_face.ts";
import { ImplicitFace, PRODUCTS_PER_FIT } from "./implicit_face.ts";
import { INTERCEPT, type PathObjective, type Variable } from "./objective.ts";
import { WorkingSet } from "./working_set.ts";

/** The most active variables with a factor, which then takes 36 MB. */
const MOST_FACTORED = 3000;

/** A fit costs about this share of a factorisation, in updates and in new factors. */
const FACTORISATIONS_PER_FIT = 0.7;

/** The steps without progress, and in all, after which the general solver takes over. */
const PATIENCE = 6;
const MOST_STEPS = 200;

/** The halvings of a step that raises the objective. */
const MOST_HALVINGS = 30;

/** A relative change of the objective below this is taken for rounding error. */
const NOISE = 1e-12;

/** What the free variables may still have to gain, relative to the objective, at a proof. */
const FREE_DECREMENT = 1e-20;

/** The share of the gap that the slack may take. */
const SLACK_SHARE = 0.7;

/** An exact fit is proven one step after its Frank-Wolfe gap is within this many tolerances. */
const NEARLY_EXACT = 3;

/**
 * A quadratic that takes more steps than this has collinear columns. Rounding its coefficients then
 * moves its gradient by more than the tolerance, and only a predicted dual point has a proof.
 */
const QUADRATIC_STEPS = 2;

/**
 * Other losses meet that limit, after this many steps without progress, where a column has very large
 * units. Their dual point is then predicted from the step itself, which costs one more product.
 */
const ROUNDED_STEPS = 2;

/** The steps that a fit takes before its last, even with a new Hessian. */
const LEAST_STEPS = { usual: 1, exact: 3 };

export interface Settings {
  /** Whether coefficients may be negative. */
  readonly isSigned: boolean;
  /** The positions of the candidates that are not penalised. */
  readonly free: readonly number[];
  readonly tolerance: number;
  /** Whether the Frank-Wolfe gap must be small too, so that a user can check the fit by it. */
  readonly isExact: boolean;
}

/** What a full pass has proven. */
export interface Proof {
  readonly objective: number;
  readonly gap: number;
  readonly support: number;
}

export class ActiveSetSolver {
  readonly #workingSet: WorkingSet;
  readonly #pricing: Pricing;
  #face: Face;
  /** Whether the face is yet to be made from the values of the variables. */
  #isCold = true;
  /** The objective at the current point, less the penalty on the norm. */
  #value = Infinity;

  constructor(readonly objective: PathObjective, readonly settings: Settings) {
    this.#workingSet = new WorkingSet(objective, settings.isSigned, settings.free);
    this.#pricing = new Pricing(objective, this.#workingSet);
    this.#face = new FactoredFace(objective);
  }

  /** The number of active variables. */
  get size(): number {
    return this.#face.active.length;
  }

  /** Starts the next solve from these coefficients. */
  load(model: Pick<Model, "places" | "values">): void {
    this.#workingSet.load(model);
    this.#isCold = true;
  }

  /**
   * Solves from the last solution, and tells `record` of the start and of each full pass, which
   * answers whether to go on. Returns whether the last of them met the tolerance.
   */
  *solve(constraint: Constraint, record: (proof: Proof) => boolean): Task<boolean> {
    const { objective, settings: { isExact } } = this;
    const workingSet = this.#workingSet;
    objective.resume();
    if (this.#isCold && !(yield* this.#coldStart(constraint))) return false;
    if (!record(this.#proof(constraint, Infinity))) return false;
    let entering = this.#pricing.forecast(this.#face, constraint);
    let slack = Infinity;
    let gap = Infinity;
    let least = { gap, merit: Infinity };
    let isRounded = false;

    for (let steps = 1, idle = 0; steps <= MOST_STEPS && idle < PATIENCE; steps++) {
      const predicts = !objective.isQuadratic || steps > QUADRATIC_STEPS;
      const allowedRise = slack < Infinity ? slack : 0;
      if (!(yield* this.#step(constraint, entering, allowedRise, predicts))) return false;
      const target = this.#target;
      isRounded ||= idle >= ROUNDED_STEPS;
      const needsSmallGap = (isExact && !isRounded) || !objective.hasSecondOrderGap;
      const mustWait = !objective.isQuadratic && needsSmallGap && gap > NEARLY_EXACT * target;
      slack = this.#chooseDual(constraint, mustWait ? 0 : SLACK_SHARE * target, isRounded);
      if (objective.isQuadratic && slack === Infinity) return false;

      // An early full pass finds the variables outside the working set, and so saves steps.
      const isPassCheap = this.#face.hasCostlySteps;
      const goesStraightOn = slack < Infinity && (isPassCheap || workingSet.isMost);
      if (!goesStraightOn) {
        if (isPassCheap && steps === 1) workingSet.survey(this.size, this.#face.multiplier, false);
        else workingSet.differentiate();
        gap = this.#gap(constraint, workingSet.steepest());
      }
      if (goesStraightOn || Math.min(slack + gap, this.#merit(constraint)) <= target) {
        workingSet.survey(this.size, this.#face.multiplier, !goesStraightOn);
        gap = this.#gap(constraint, Math.max(workingSet.steepest(), workingSet.outside));
        const proof = this.#proof(constraint, slack + gap + objective.rounding(this.#face.active));
        const goesOn = record(proof);
        if (proof.gap <= target && !(goesOn && idle === 0 && this.#mayBind(constraint))) {
          this.#pricing.note();
          return true;
        }
        if (!goesOn) return false;
      }

      const merit = this.#merit(constraint);
      idle = gap < least.gap / 2 || merit < least.merit * (1 - NOISE) ? 0 : idle + 1;
      least = { gap: Math.min(gap, least.gap), merit: Math.min(merit, least.merit) };
      const wasNeeded = steps <= (isExact ? LEAST_STEPS.exact : LEAST_STEPS.usual);
      if (slack === Infinity && !(yield* this.#face.refresh(wasNeeded))) return false;
      entering = this.#pricing.violators(this.#face, constraint);
      if (yield) return false;
    }
    return false;
  }

  /** The current point, in the units of the data. */
  solution(constraint: Constraint): Solution {
    const { objective } = this;
    const { candidates: { columns }, scaling: { reach } } = objective;
    const { active, norm, multiplier } = this.#face;
    const terms = active.filter(({ position, value }) => position !== INTERCEPT && value !== 0)
      .map(({ position, output, value }) => [output * reach.length + columns[position], value])
      .sort((a, b) => a[0] - b[0]);
    const binds = multiplier > 0 || constraint.radius === 0;
    return {
      places: terms.map(([place]) => place),
      values: terms.map(([, value]) => value),
      intercepts: objective.interceptsAt(active),
      loss: objective.value,
      radius: constraint.radius ?? norm,
      multiplier: constraint.multiplier ?? (binds ? this.#pricing.steepest : 0),
    };
  }

  /** The measures of the current point on the held-out rows. It must follow `solve` at once. */
  heldOutScores(): number[] {
    return this.objective.heldOutScores(this.#face.active);
  }

  /** The gap that suffices. */
  get #target(): number {
    return Math.max(this.settings.tolerance * this.#value, this.objective.negligible);
  }

  /** Makes the face and the working set at the variables' values. */
  *#coldStart(constraint: Constraint): Task<boolean> {
    const start = this.#workingSet.variables.filter(({ penalty, value }) =>
      penalty === 0 || value !== 0
    );
    this.#evaluate(start);
    this.#face = this.#outgrowsFactor(start) ? new ImplicitFace(this.objective) : this.#face;
    if (!(yield* this.#face.reset(start))) return false;
    if (this.#face.norm > (constraint.radius ?? Infinity)) {
      this.#face.confine(constraint);
      this.#evaluate(start);
    }
    this.objective.chooseDual(start, 0, 0);
    this.#workingSet.survey(start.length, 0, false);
    this.#pricing.note();
    this.#face.multiplier = this.#pricing.steepest;
    this.#isCold = false;
    return Number.isFinite(this.#value + this.#pricing.steepest);
  }

  /** Whether conjugate gradients would now cost less than the factor in use. */
  #outgrowsFactor(active: readonly Variable[]): boolean {
    const factoring = FACTORISATIONS_PER_FIT * FACTOR_COST * active.length ** 3 / 6;
    return this.#face instanceof FactoredFace && (active.length > MOST_FACTORED ||
      factoring > PRODUCTS_PER_FIT * this.objective.costs(active).product);
  }

  /** Newton's step, halved until the objective rises by no more than `allowedRise`. */
  *#step(
    constraint: Constraint,
    { variables, essential }: Entering,
    allowedRise: number,
    predicts: boolean,
  ): Task<boolean> {
    const face = this.#face;
    if (!(yield* face.admit(variables, essential))) return false;
    const moved = [...face.active];
    for (const variable of moved) {
      variable.before = variable.value;
      variable.change = 0;
    }
    const merit = this.#merit(constraint);
    const highest = merit * (1 + NOISE) + allowedRise + this.objective.negligible;
    const slope = (1 - SLACK_SHARE) * this.#target / this.#radiusOf(constraint);
    if (!(yield* face.step(constraint, { slope, decrement: FREE_DECREMENT * merit }))) return false;
    this.#evaluate(face.active, predicts ? moved : undefined);

    // The values of a quadratic may be too rough to show a gain that its gradient does.
    const isAccepted = this.objective.isQuadratic || this.#merit(constraint) <= highest;
    for (let halvings = 0; !isAccepted && halvings < MOST_HALVINGS; halvings++) {
      for (const variable of moved) variable.value = (variable.value + variable.before) / 2;
      this.#evaluate(moved);
      if (this.#merit(constraint, moved) <= highest) break;
      if (yield) return false;
    }
    if (variables.length > 0 && this.#outgrowsFactor(moved)) {
      for (const variable of moved) variable.sign = 0;
      this.#face = new ImplicitFace(this.objective);
      this.#face.multiplier = face.multiplier;
      this.#evaluate(moved);
    }
    if (!(this.#value < Infinity)) return false;
    return (isAccepted && this.#face === face) || (yield* this.#face.reset(moved));
  }

  /**
   * Whether a ball that the face leaves slack might bind after all. In a ball that gains less than
   * the tolerance any point has a proof, and only further steps can find its multiplier.
   */
  #mayBind(constraint: Constraint): boolean {
    return this.settings.isExact && this.#face.multiplier === 0 &&
      this.#value > this.objective.negligible &&
      this.#pricing.violators(this.#face, constraint).variables.length > 0;
  }

  #evaluate(active: readonly Variable[], moved?: readonly Variable[]): void {
    this.objective.evaluate(active, moved);
    this.#addRidge(active);
  }

  #addRidge(active: readonly Variable[]): void {
    this.#value = this.objective.value;
    for (const { ridge, value } of active) this.#value += ridge * value * value / 2;
  }

  #chooseDual(constraint: Constraint, limit: number, isRounded: boolean): number {
    const { active } = this.#face;
    const slack = this.objective.chooseDual(active, this.#radiusOf(constraint), limit, isRounded);
    this.#addRidge(active);
    return slack;
  }

  /** The objective with its penalty. */
  #merit({ multiplier = 0 }: Constraint, active = this.#face.active): number {
    let merit = this.#value;
    for (const { penalty, value } of active) merit += multiplier * penalty * Math.abs(value);
    return merit;
  }

  /** A bound on the norm of the solution. With a penalty, that alone cannot exceed the objective. */
  #radiusOf(constraint: Constraint): number {
    return constraint.radius ?? this.#merit(constraint) / constraint.multiplier;
  }

  /** The duality gap but for its slack, if no descent exceeds `steepest`. */
  #gap(constraint: Constraint, steepest: number): number {
    const { multiplier = 0 } = constraint;
    let gap = this.#radiusOf(constraint) * Math.max(0, steepest - multiplier);
    for (const { penalty, gradient, value } of this.#face.active) {
      if (penalty > 0) gap += gradient * value + multiplier * penalty * Math.abs(value);
    }
    return Math.max(0, gap);
  }

  /** No loss is negative, so the objective itself is a gap. */
  #proof(constraint: Constraint, gap: number): Proof {
    const objective = this.#merit(constraint);
    const isProven = gap < objective && this.#face.freeDecrement <= FREE_DECREMENT * objective;
    const support = this.size - this.objective.intercepts.length;
    return { objective, gap: isProven ? gap : objective, support };
  }
}
