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
import { type Constraint, Face } from "./face.ts";
import { INTERCEPT, type PathObjective, type Variable } from "./objective.ts";
import { WorkingSet } from "./working_set.ts";

/** The most active variables. Their factor takes 64 MB, and a step through it some 10 ms. */
const MOST_ACTIVE = 4000;

/** The variables that may enter at once: this many, or as many as are active. */
const FEWEST_ENTERING = 8;

/** The steps without progress after which the general solver takes over. */
const PATIENCE = 6;
const MOST_STEPS = 200;

/** The halvings of a step that raises the objective. */
const MOST_HALVINGS = 30;

/** Relative differences below this are taken for rounding error. */
const NOISE = 1e-12;

/** What the free variables may still have to gain, relative to the objective, at a proof. */
const FREE_DECREMENT = 1e-20;

/** The share of the gap that the slack may take. */
const SLACK_SHARE = 0.9;

/** An exact fit is proven one step after its Frank-Wolfe gap is within this many tolerances. */
const NEARLY_EXACT = 3;

/** The share of a step's cost that is put down to an old Hessian even if the step was needed. */
const STALENESS = 0.25;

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
  readonly #face: Face;
  readonly #workingSet: WorkingSet;
  /** The variables to start from, while the face has no factor. */
  #start: Variable[] | undefined;
  /** The objective at the current point, less the penalty on the norm. */
  #value = Infinity;
  /** The steepest descent at the last solution, and at the one before. */
  #steepest = 0;
  #steepestBefore = 0;
  /** The nanoseconds that a new Hessian might have saved. It is bought when they equal its cost. */
  #waste = 0;

  constructor(readonly objective: PathObjective, readonly settings: Settings) {
    this.#face = new Face(objective);
    this.#workingSet = new WorkingSet(objective, settings.isSigned, settings.free);
    this.#start = this.#workingSet.free;
  }

  /** The number of active variables. */
  get size(): number {
    return this.#face.active.length;
  }

  /** Starts the next solve from these coefficients. */
  load({ places, values }: Pick<Model, "places" | "values">): void {
    const { candidates: { columns }, scaling: { reach }, width } = this.objective;
    const { free, variables } = this.#workingSet;
    const given = new Map(Array.from(places, (place, k) => [place, values[k]]));
    const valueAt = (position: number, output: number) =>
      given.get(output * reach.length + columns[position]) ?? 0;
    for (const variable of variables) {
      const { position, output, penalty } = variable;
      if (penalty > 0) variable.value = 0;
      else if (position !== INTERCEPT) {
        variable.value = valueAt(position, output) - (width > 1 ? valueAt(position, width - 1) : 0);
      }
    }
    this.#start = [...free];
    const isFree = new Set(this.settings.free);
    for (let position = 0; position < columns.length; position++) {
      if (reach[columns[position]] === 0 || isFree.has(position)) continue;
      for (let output = 0; output < width; output++) {
        if (valueAt(position, output) === 0) continue;
        const variable = this.#workingSet.include(position * width + output);
        variable.value = valueAt(position, output);
        this.#start.push(variable);
      }
    }
  }

  /**
   * Solves from the last solution, and tells `record` of the start and of each full pass, which answers whether to
   * go on. Returns whether the last of them met the tolerance.
   */
  *solve(constraint: Constraint, record: (proof: Proof) => boolean): Task<boolean> {
    const { objective } = this;
    objective.resume();
    if (this.#start && !(yield* this.#restart(this.#start, constraint))) return false;
    const start = this.#merit(constraint);
    if (!record({ objective: start, gap: start, support: this.#support })) return false;
    let entering = this.#forecast(constraint);
    let essential: Variable | undefined;
    let slack = Infinity;
    let gap = Infinity;
    let least = { gap, merit: Infinity };

    for (let steps = 1, idle = 0; steps <= MOST_STEPS && idle < PATIENCE; steps++) {
      const allowedRise = Number.isFinite(slack) ? slack : 0;
      if (!(yield* this.#step(constraint, entering, essential, allowedRise))) return false;
      const target = Math.max(this.settings.tolerance * this.#value, objective.negligible);
      const mustWait = !objective.isQuadratic && gap > NEARLY_EXACT * target &&
        (this.settings.isExact || !objective.hasSecondOrderGap);
      slack = this.#chooseDual(constraint, mustWait ? 0 : SLACK_SHARE * target);
      if (objective.isQuadratic && slack === Infinity) return false;

      const isWorthChecking = slack < Infinity && this.#workingSet.isMost;
      if (!isWorthChecking) gap = this.#gapOnWorkingSet(constraint);
      if (isWorthChecking || slack + gap <= target) {
        gap = this.#gapOnAll(constraint);
        const proof = this.#proof(constraint, slack + gap);
        const goesOn = record(proof);
        if (proof.gap <= target && (!goesOn || idle > 0 || !this.#mayBind(constraint))) {
          return this.#finish();
        }
        if (!goesOn) return false;
      }

      const merit = this.#merit(constraint);
      idle = gap < least.gap / 2 || merit < least.merit * (1 - NOISE) ? 0 : idle + 1;
      least = { gap: Math.min(gap, least.gap), merit: Math.min(merit, least.merit) };
      if (slack === Infinity && !(yield* this.#refreshIfDue(steps))) return false;
      [entering, essential] = this.#violators(constraint);
      if (yield) return false;
    }
    return false;
  }

  /** The current point, in the units of the data. It must follow `solve` at once. */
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
      multiplier: constraint.multiplier ?? (binds ? this.#steepest : 0),
    };
  }

  /** The measures of the current point on the held-out rows. It must follow `solve` at once. */
  heldOutScores(): number[] {
    return this.objective.heldOutScores(this.#face.active);
  }

  /** Factors the Hessian at a start, and makes its working set. */
  *#restart(start: readonly Variable[], constraint: Constraint): Task<boolean> {
    this.#evaluate(start, false);
    if (!(yield* this.#face.refactor(start))) return false;
    if (this.#face.norm > (constraint.radius ?? Infinity)) {
      this.#face.confine(constraint);
      this.#evaluate(start, false);
    }
    this.objective.chooseDual(start, 0, 0);
    this.#workingSet.survey(start, 0);
    this.#steepest = this.#workingSet.steepest();
    this.#steepestBefore = this.#steepest;
    this.#face.multiplier = this.#steepest;
    this.#start = undefined;
    return Number.isFinite(this.#value + this.#steepest);
  }

  /** The variables that will have entered by the next solution, if their gradients keep their trend. */
  #forecast({ multiplier, radius }: Constraint): Variable[] {
    if (radius === 0) return [];
    const steepest = this.#steepest;
    const ratio = Math.min(1, steepest / this.#steepestBefore) || 1;
    const threshold = multiplier ?? ratio * steepest * (1 - NOISE);
    const stretch = ratio < 1
      ? Math.min(1, (steepest - threshold) / (steepest / ratio - steepest))
      : 0;
    const forecast = (variable: Variable) =>
      this.#workingSet.descent(variable) +
      stretch * variable.trend * Math.sign(variable.gradient) / variable.penalty;
    return this.#steepestIdle(
      (variable) => variable.isDependent ? 0 : forecast(variable),
      threshold,
    );
  }

  /**
   * The idle variables that violate the KKT conditions. The steepest is essential if it is steeper
   * than all active ones, which a mere copy of one of them is not.
   */
  #violators({ radius }: Constraint): [entering: Variable[], essential?: Variable] {
    if (radius === 0) return [[]];
    const workingSet = this.#workingSet;
    const active = workingSet.steepest(this.#face.active) * (1 + NOISE);
    const descent = (variable: Variable) => {
      const own = workingSet.descent(variable);
      return variable.isDependent && own <= active ? 0 : own;
    };
    const entering = this.#steepestIdle(descent, this.#face.multiplier * (1 + NOISE));
    return entering.length > 0 && descent(entering[0]) > active
      ? [entering, entering[0]]
      : [entering];
  }

  /**
   * Whether a ball that the face leaves slack might bind after all. In a ball that gains less than
   * the tolerance any point has a proof, and only further steps can find its multiplier.
   */
  #mayBind(constraint: Constraint): boolean {
    return this.settings.isExact && this.#face.multiplier === 0 &&
      this.#value > this.objective.negligible && this.#violators(constraint)[0].length > 0;
  }

  /** As many idle variables as may enter, of those whose `descent` exceeds `threshold`. */
  #steepestIdle(descent: (variable: Variable) => number, threshold: number): Variable[] {
    const { rows, width } = this.objective;
    const toFullRank = Math.max(1, rows * width - this.size);
    const hasRidge = this.objective.scaling.ridges !== undefined;
    const room = Math.min(Math.max(FEWEST_ENTERING, this.size), hasRidge ? Infinity : toFullRank);
    return this.#workingSet.variables
      .filter((variable) =>
        variable.sign === 0 && variable.penalty > 0 && descent(variable) > threshold
      )
      .sort((a, b) => descent(b) - descent(a))
      .slice(0, room);
  }

  /** Newton's step, halved until the objective rises by no more than `allowedRise`. */
  *#step(
    constraint: Constraint,
    entering: readonly Variable[],
    essential: Variable | undefined,
    allowedRise: number,
  ): Task<boolean> {
    const face = this.#face;
    if (this.size + entering.length > MOST_ACTIVE) return false;
    if (!(yield* face.admit(entering, essential))) return false;
    const moved = [...face.active];
    const before = moved.map(({ value }) => value);
    const highest = this.#merit(constraint) * (1 + NOISE) + allowedRise + this.objective.negligible;
    if (!(yield* face.step(constraint))) return false;
    this.#evaluate(face.active, true);
    // The values of a quadratic may be too rough to show a gain that its gradient does.
    if (this.objective.isQuadratic || this.#merit(constraint) <= highest) {
      return this.#value < Infinity;
    }

    for (let halvings = 0; halvings < MOST_HALVINGS; halvings++) {
      moved.forEach((variable, k) => variable.value = (variable.value + before[k]) / 2);
      this.#evaluate(moved, false);
      if (this.#merit(constraint, moved) <= highest) break;
      if (yield) return false;
    }
    this.#waste = 0;
    return yield* face.refactor(moved);
  }

  /** Takes a new Hessian once the old one has cost as much. */
  *#refreshIfDue(steps: number): Task<boolean> {
    const { active } = this.#face;
    const costs = this.objective.costs(active);
    const needed = this.settings.isExact ? 3 : 1;
    this.#waste += costs.step * (steps > needed ? 1 : STALENESS);
    if (this.#waste < costs.hessian) return true;
    this.#waste = 0;
    return yield* this.#face.refactor([...active]);
  }

  #evaluate(active: readonly Variable[], isNewtonStep: boolean): void {
    this.objective.evaluate(active, isNewtonStep);
    this.#addRidge(active);
  }

  #addRidge(active: readonly Variable[]): void {
    this.#value = this.objective.value;
    for (const { ridge, value } of active) this.#value += ridge * value * value / 2;
  }

  #chooseDual(constraint: Constraint, limit: number): number {
    const { active } = this.#face;
    const slack = this.objective.chooseDual(active, this.#radiusOf(constraint), limit);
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

  #gapOnWorkingSet(constraint: Constraint): number {
    this.#workingSet.differentiate();
    return this.#gap(constraint);
  }

  #gapOnAll(constraint: Constraint): number {
    this.#workingSet.survey(this.#face.active, constraint.radius === 0 ? 0 : this.#face.multiplier);
    return this.#gap(constraint);
  }

  /** The duality gap but for its slack, from the gradients in hand. */
  #gap(constraint: Constraint): number {
    const { multiplier = 0 } = constraint;
    let gap = multiplier * this.#face.norm;
    for (const { penalty, gradient, value } of this.#face.active) {
      if (penalty > 0) gap += gradient * value;
    }
    // What a pass leaves out is less steep than the face's multiplier.
    const steepest = Math.max(this.#workingSet.steepest(), this.#face.multiplier * (1 - NOISE));
    return Math.max(0, gap + this.#radiusOf(constraint) * Math.max(0, steepest - multiplier));
  }

  /** No loss is negative, so the objective itself is a gap. */
  #proof(constraint: Constraint, gap: number): Proof {
    const objective = this.#merit(constraint);
    const isOrthogonal = this.#face.freeDecrement <= FREE_DECREMENT * objective;
    const proven = isOrthogonal && gap < objective ? gap : objective;
    return { objective, gap: proven, support: this.#support };
  }

  get #support(): number {
    return this.size - this.objective.intercepts.length;
  }

  #finish(): true {
    for (const variable of this.#workingSet.variables) {
      variable.trend = variable.gradient - variable.lastGradient || 0;
      variable.lastGradient = variable.gradient;
    }
    this.#steepestBefore = this.#steepest;
    this.#steepest = this.#workingSet.steepest();
    return true;
  }
}
