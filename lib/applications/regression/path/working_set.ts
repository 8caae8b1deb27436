import { least } from "../../../solvers/auto/least.ts";
import type { Model } from "../solution.ts";
import { INTERCEPT, type PathObjective, Variable } from "./objective.ts";

/**
 * A column is watched while its slope is this share of the multiplier or more. It is the strong rule
 * of Tibshirani et al. (2012) for the default grid. Less costs products, and more costs full passes.
 */
const STRONG = 0.83;

/** The most variables that are watched: this many, and so many for each active one. */
const WATCHED = { fixed: 50, perActive: 3 };

/** With no more variables than this in all, every one is always watched. */
const FEW = 128;

/** The candidates that share one bound on their slopes. */
const STRETCH = 64;

/**
 * The variables whose slopes are computed at every step: the active ones, and those that may soon
 * be. A full pass checks all the others, and chooses the set anew.
 */
export class WorkingSet {
  /** The intercepts and the free columns. */
  readonly free: Variable[] = [];
  /** The free ones, and then the penalised ones by their key, position × width + output. */
  variables: Variable[];
  /** After a full pass: a bound on the descent of every variable outside the set. */
  outside = 0;
  readonly #freePositions: ReadonlySet<number>;
  readonly #watchesAll: boolean;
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
    this.#freePositions = new Set(free);
    this.#watchesAll = columns.length * width <= FEW;
    this.variables = [...this.free];
    if (this.#watchesAll) this.#watch(this.#keysWhere(() => true));

    this.#bounds = new Float64Array(Math.ceil(columns.length / STRETCH));
    let bound = 0;
    for (let position = columns.length - 1; position >= 0; position--) {
      bound = Math.max(bound, sizes[position] * reach[columns[position]]);
      if (position % STRETCH === 0) this.#bounds[position / STRETCH] = bound;
    }
  }

  /** Whether it is so much of the whole that a pass over it alone would save little. */
  get isMost(): boolean {
    const { candidates, width } = this.objective;
    return this.#watchesAll || 2 * this.variables.length >= candidates.columns.length * width;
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

  /** Gives the variables the values of a model, but for its intercepts. */
  load({ places, values }: Pick<Model, "places" | "values">): void {
    const { candidates: { columns }, scaling: { reach }, width } = this.objective;
    const given = new Map(Array.from(places, (place, k) => [place, values[k]]));
    const valueAt = (position: number, output: number) =>
      given.get(output * reach.length + columns[position]) ?? 0;
    if (!this.#watchesAll) this.#watch(this.#keysWhere((...place) => valueAt(...place) !== 0));
    for (const variable of this.variables) {
      const { position, output, penalty } = variable;
      if (position === INTERCEPT) continue;
      const base = penalty === 0 && width > 1 ? valueAt(position, width - 1) : 0;
      const value = valueAt(position, output) - base;
      variable.value = this.isSigned ? value : Math.max(0, value);
    }
  }

  /** Computes the gradients of some variables in the set. */
  differentiate(variables: readonly Variable[] = this.variables): void {
    this.objective.differentiate(variables);
    for (const variable of variables) variable.gradient += variable.ridge * variable.value;
  }

  /**
   * The full pass, after which all gradients in the set are up to date. `isFresh` if they are
   * already, and the pass then needs only bounds on the slopes of the others.
   */
  survey(size: number, multiplier: number, isFresh: boolean): void {
    if (this.#watchesAll) return this.differentiate();
    const { objective } = this;
    const threshold = STRONG * multiplier;
    const count = this.#passLength(threshold);
    const bounds = isFresh && this.isSigned && multiplier > 0
      ? objective.slopeBounds(count)
      : undefined;
    if (bounds) {
      const keys = this.#strongKeys(bounds, count, threshold, size);
      if (this.outside <= multiplier) return this.differentiate(this.#watch(keys));
    }

    const gradients = objective.fullPass(count);
    this.#watch(this.#strongKeys(gradients, count, threshold, size));
    objective.differentiate(this.free.slice(0, objective.intercepts.length));
    for (const variable of this.variables) {
      const { position, output, ridge, value } = variable;
      if (position !== INTERCEPT) variable.gradient = gradients[output][position] + ridge * value;
    }
  }

  /** How many candidates must be read to meet every active one and every descent above `least`. */
  #passLength(least: number): number {
    const { objective } = this;
    const { columns } = objective.candidates;
    if (!(least > 0) || objective.candidates.isDense) return columns.length;
    const largest = objective.largestDual();
    const stretch = this.#bounds.findIndex((bound) => bound * largest < least);
    let count = stretch < 0 ? columns.length : stretch * STRETCH;
    for (const { position, sign, penalty } of this.variables) {
      if (sign !== 0 || penalty === 0) count = Math.max(count, position + 1);
    }
    return count;
  }

  /** The keys of the steepest descents above `threshold`, ascending. It notes what is left outside. */
  #strongKeys(slopes: Float64Array[], count: number, threshold: number, size: number): number[] {
    const { candidates: { columns }, scaling: { reach }, width } = this.objective;
    const keys: number[] = [];
    const ascents: number[] = [];
    slopes.forEach((own, output) => {
      const { isSigned } = this;
      for (let position = 0; position < count; position++) {
        const descent = (isSigned ? Math.abs(own[position]) : -own[position]) *
          reach[columns[position]];
        if (descent <= threshold || this.#freePositions.has(position)) continue;
        keys.push(position * width + output);
        ascents.push(-descent);
      }
    });
    this.outside = threshold;
    const room = WATCHED.fixed + WATCHED.perActive * size;
    let kept = keys;
    if (keys.length > room) {
      const chosen = least(Float64Array.from(ascents), room, () => true);
      this.outside = chosen.reduce((lowest, k) => Math.min(lowest, -ascents[k]), Infinity);
      kept = chosen.map((k) => keys[k]);
    }
    return width > 1 ? kept.sort((a, b) => a - b) : kept;
  }

  /** The keys of the penalised variables that pass a test, ascending. */
  #keysWhere(test: (position: number, output: number) => boolean): number[] {
    const { candidates: { columns }, scaling: { reach }, width } = this.objective;
    const keys: number[] = [];
    for (let position = 0; position < columns.length; position++) {
      if (reach[columns[position]] === 0 || this.#freePositions.has(position)) continue;
      for (let output = 0; output < width; output++) {
        if (test(position, output)) keys.push(position * width + output);
      }
    }
    return keys;
  }

  /** Makes the set that of these ascending keys and the active variables. Returns the newcomers. */
  #watch(keys: readonly number[]): Variable[] {
    const { candidates: { columns }, scaling: { reach, ridges }, width } = this.objective;
    const old = this.variables;
    const keyAt = (k: number) =>
      k < old.length ? old[k].position * width + old[k].output : Infinity;
    const variables = [...this.free];
    const newcomers: Variable[] = [];
    let next = variables.length;
    for (let k = 0; k <= keys.length; k++) {
      const key = k < keys.length ? keys[k] : Infinity;
      for (; keyAt(next) < key; next++) if (old[next].sign !== 0) variables.push(old[next]);
      if (key === Infinity) break;
      if (keyAt(next) === key) {
        variables.push(old[next++]);
        continue;
      }
      const position = Math.floor(key / width);
      const j = columns[position];
      const variable = new Variable(position, key % width, 1 / reach[j], ridges ? ridges[j] : 0);
      variables.push(variable);
      newcomers.push(variable);
    }
    this.variables = variables;
    return newcomers;
  }
}
