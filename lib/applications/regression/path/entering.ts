// Which idle variables enter the face.
import type { Constraint, Face } from "./face.ts";
import type { PathObjective, Variable } from "./objective.ts";
import type { WorkingSet } from "./working_set.ts";

/** The variables that may enter at once: this many, or as many as are active. */
const FEWEST_ENTERING = 8;

/** The forecast looks this share of the way ahead. More saves steps, and admits more in vain. */
const CAUTION = 0.75;

/** Descents that differ by less than this share are tied. */
const TIE = 1e-12;

/** The most variables with equal slopes whose columns are compared. Others wait for a later step. */
const MOST_COMPARED = 200;

export interface Entering {
  /** The steepest first. */
  readonly variables: readonly Variable[];
  /** The steepest, if it is steeper than all active ones, which a mere copy of one of them is not. */
  readonly essential?: Variable;
}

/** Chooses entering variables, by a forecast at the start of a fit and by the KKT conditions after. */
export class Pricing {
  /** The steepest descent at the last solution, and at the one before. */
  steepest = 0;
  #steepestBefore = 0;

  constructor(private readonly objective: PathObjective, private readonly workingSet: WorkingSet) {}

  /** Remembers the gradients of a solution. */
  note(): void {
    for (const variable of this.workingSet.variables) {
      variable.trend = variable.gradient - variable.lastGradient || 0;
      variable.lastGradient = variable.gradient;
    }
    this.#steepestBefore = this.steepest;
    this.steepest = this.workingSet.steepest();
  }

  /** Those that will have entered by the next solution, if the multiplier and their slopes keep their trend. */
  forecast(face: Face, { multiplier, radius }: Constraint): Entering {
    if (radius === 0) return { variables: [] };
    const { steepest } = this;
    const lastFall = this.#steepestBefore - steepest;
    const ratio = lastFall > 0 ? (steepest / this.#steepestBefore) ** CAUTION : 1;
    const threshold = multiplier ?? ratio * steepest * (1 - TIE);
    const stretch = lastFall > 0 ? Math.min(1, (steepest - threshold) / lastFall) : 0;
    const descent = (variable: Variable) => {
      const { isDependent, trend, gradient, penalty } = variable;
      const own = this.workingSet.descent(variable);
      return isDependent || own <= 0 ? 0 : own + stretch * trend * Math.sign(gradient) / penalty;
    };
    return { variables: this.#steepestIdle(face, descent, threshold) };
  }

  /** Those that violate the KKT conditions. */
  violators(face: Face, { radius }: Constraint): Entering {
    if (radius === 0) return { variables: [] };
    const active = this.workingSet.steepest(face.active) * (1 + TIE);
    const descent = (variable: Variable) => {
      const own = this.workingSet.descent(variable);
      return variable.isDependent && own <= active ? 0 : own;
    };
    const variables = this.#steepestIdle(face, descent, face.multiplier * (1 + TIE));
    const isEssential = variables.length > 0 && descent(variables[0]) > active;
    return { variables, essential: isEssential ? variables[0] : undefined };
  }

  /** As many idle variables as may enter, of those whose `descent` exceeds `threshold`. */
  #steepestIdle(
    { active }: Face,
    descent: (variable: Variable) => number,
    threshold: number,
  ): Variable[] {
    const { rows, width, scaling: { ridges } } = this.objective;
    const toFullRank = ridges ? Infinity : Math.max(1, rows * width - active.length);
    const found: Variable[] = [];
    for (const variable of this.workingSet.variables) {
      if (variable.sign === 0 && variable.penalty > 0 && descent(variable) > threshold) {
        found.push(variable);
      }
    }
    const room = Math.min(Math.max(FEWEST_ENTERING, active.length), toFullRank);
    found.sort((a, b) => descent(b) - descent(a));
    return (ridges ? found : this.#withoutCopies(found)).slice(0, room);
  }

  /**
   * Marks and leaves out those whose columns repeat an earlier one, as two words do that share their
   * only text. Copies have equal slopes, but so have words in different texts that are fitted alike.
   */
  #withoutCopies(sorted: Variable[]): Variable[] {
    const isTie = (k: number) => sorted[k]?.gradient === sorted[k - 1]?.gradient;
    const tied = sorted.filter((_, k) => isTie(k) || isTie(k + 1));
    if (tied.length === 0) return sorted;
    const compared = tied.slice(0, MOST_COMPARED);
    const hessian = this.objective.hessianRows(compared, 0);
    const entry = (k: number, l: number) => hessian[k * compared.length + l];
    const repeats = (k: number) => {
      for (let l = k - 1; l >= 0 && tied[l].gradient === tied[k].gradient; l--) {
        if (k >= MOST_COMPARED || entry(k, l) >= (1 - TIE) * entry(k, k)) return true;
      }
      return false;
    };
    const copies = new Set(tied.filter((_, k) => repeats(k)));
    for (const copy of copies) copy.isDependent = true;
    return sorted.filter((variable) => !copies.has(variable));
  }
}
