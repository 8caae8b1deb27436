import { least } from "../../../solvers/auto/least.ts";
import { INTERCEPT, type PathObjective, Variable } from "./objective.ts";

/**
 * A column is watched while its slope is this share of the multiplier or more. It is the strong rule
 * of Tibshirani et al. (2012) for the default grid. Less costs products, and more costs full passes.
 */
const STRONG = 0.8;

/** The most idle variables that are watched: this many, and twice as many as are active. */
const WATCHED = 50;

/** The candidates that share one bound on their slopes. */
const STRETCH = 64;

/**
 * The variables whose slopes are computed at every step: the active ones, and those that may soon
 * be. A full pass checks all the others, and chooses the set anew.
 */
export class WorkingSet {
  /** The intercepts and the free columns. */
  readonly free: Variable[] = [];
  /** All of them, in the order of the candidates. */
  variables: Variable[] = this.free;
  /** The penalised ones by their key, position × width + output. */
  #known = new Map<number, Variable>();
  /** For each stretch of candidates, the largest size × reach from there on. */
  readonly #bounds: Float64Array;

  constructor(
    private readonly objective: PathObjective,
    private readonly isSigned: boolean,
    free: readonly number[],
  ) {
    const { candidates: { columns, sizes }, scaling: { reach }, width } = objective;
    objective.intercepts.forEach((value, output) => {
      this.free.push(new Variable(INTERCEPT, output, 0, 0));
      this.free[output].value = value;
    });
    // Adding one function to all of a row's scores changes nothing, so the last class goes without.
    for (const position of free) {
      for (let output = 0; output < Math.max(1, width - 1); output++) {
        this.free.push(new Variable(position, output, 0, 0));
      }
    }
    this.#bounds = new Float64Array(Math.ceil(columns.length / STRETCH));
    let bound = 0;
    for (let position = columns.length - 1; position >= 0; position--) {
      bound = Math.max(bound, sizes[position] * reach[columns[position]]);
      if (position % STRETCH === 0) this.#bounds[position / STRETCH] = bound;
    }
  }

  /** Whether it is so much of the whole that a pass over it alone would save little. */
  get isMost(): boolean {
    return 2 * this.variables.length >=
      this.objective.candidates.columns.length * this.objective.width;
  }

  /** The rate at which the objective falls as a penalised variable takes up more of the norm. */
  descent({ gradient, penalty }: Variable): number {
    return (this.isSigned ? Math.abs(gradient) : -gradient) / penalty;
  }

  /** The greatest descent among some variables, or 0. */
  steepest(variables: readonly Variable[] = this.variables): number {
    let steepest = 0;
    for (const variable of variables) {
      if (variable.penalty > 0) steepest = Math.max(steepest, this.descent(variable));
    }
    return steepest;
  }

  /** The penalised variable with this key, which joins the set if it is new. */
  include(key: number): Variable {
    if (!this.#known.has(key)) {
      this.#known.set(key, this.#create(key));
      this.variables = [...this.variables, this.#known.get(key)!];
    }
    return this.#known.get(key)!;
  }

  /** Computes the gradient of every variable in the set. */
  differentiate(): void {
    this.objective.differentiate(this.variables);
    for (const variable of this.variables) variable.gradient += variable.ridge * variable.value;
  }

  /**
   * The full pass. Afterwards the set holds the variable of steepest descent, if that exceeds
   * `multiplier`, and all its gradients are up to date.
   */
  survey(active: readonly Variable[], multiplier: number): void {
    const { objective } = this;
    const { width } = objective;
    const count = this.#passLength(active, STRONG * multiplier);
    const gradients = objective.fullPass(count);
    const keys = new Set(this.#strongKeys(gradients, count, STRONG * multiplier, active.length));
    for (const { position, output, penalty } of active) {
      if (penalty > 0) keys.add(position * width + output);
    }

    const known = new Map<number, Variable>();
    for (const key of Int32Array.from(keys).sort()) {
      known.set(key, this.#known.get(key) ?? this.#create(key));
    }
    this.#known = known;
    this.variables = [...this.free, ...known.values()];
    objective.differentiate(this.free.slice(0, objective.intercepts.length));
    for (const variable of this.variables) {
      const { position, output, ridge, value } = variable;
      if (position !== INTERCEPT) variable.gradient = gradients[output][position] + ridge * value;
    }
  }

  /** How many candidates must be read to meet every active one and every descent above `least`. */
  #passLength(active: readonly Variable[], least: number): number {
    const { objective } = this;
    const { columns } = objective.candidates;
    if (!(least > 0) || this.#bounds.length < 2) return columns.length;
    const largest = objective.largestDual();
    const stretch = this.#bounds.findIndex((bound) => bound * largest < least);
    const count = stretch < 0 ? columns.length : stretch * STRETCH;
    return active.reduce((count, { position }) => Math.max(count, position + 1), count);
  }

  /** The keys of the steepest descents above `threshold`. */
  #strongKeys(gradients: Float64Array[], count: number, threshold: number, size: number): number[] {
    const { candidates: { columns }, scaling: { reach }, width } = this.objective;
    const keys: number[] = [];
    const ascents: number[] = [];
    for (let output = 0; output < width; output++) {
      const gradient = gradients[output];
      for (let position = 0; position < count; position++) {
        const slope = this.isSigned ? Math.abs(gradient[position]) : -gradient[position];
        const descent = slope * reach[columns[position]];
        if (descent <= threshold) continue;
        keys.push(position * width + output);
        ascents.push(-descent);
      }
    }
    const room = WATCHED + 3 * size;
    if (keys.length <= room) return keys;
    return least(Float64Array.from(ascents), room, () => true).map((k) => keys[k]);
  }

  #create(key: number): Variable {
    const { candidates: { columns }, scaling: { reach, ridges }, width } = this.objective;
    const position = Math.floor(key / width);
    const j = columns[position];
    return new Variable(position, key % width, 1 / reach[j], ridges ? ridges[j] : 0);
  }
}
