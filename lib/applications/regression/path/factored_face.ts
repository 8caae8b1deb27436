import type { Task } from "../../../common/task.ts";
import { addScaled, dot, EPSILON, rescale } from "../../../common/vectors.ts";
import { Cholesky } from "../../../matrix/cholesky.ts";
import { GRAM_ROWS } from "../../../matrix/panelled.ts";
import { type Constraint, Face } from "./face.ts";
import type { Variable } from "./objective.ts";
import { Reusable } from "./reusable.ts";

/** The least squared pivot, as a share of its diagonal entry. Less would be rounding error. */
const PIVOT_FLOOR = 64 * EPSILON;

/** A column with less than this share of its square unexplained by the active ones is dependent. */
const DEPENDENT = 1e-11;

/** The share of a step's cost that is put down to an old Hessian even if the step was needed. */
const STALENESS = 0.25;

/** Roughly the nanoseconds of one multiply-add in a factorisation or a triangular solve. */
export const FACTOR_COST = 0.3;

/** A face with a Cholesky factor, which is updated as variables enter and leave along the path. */
export class FactoredFace extends Face {
  readonly hasCostlySteps = false;
  readonly #factor = new Cholesky();
  /** The nanoseconds that a new Hessian might have saved. It is bought when they equal its cost. */
  #waste = 0;
  /** The normal a of the face and L⁻¹a, which hold until the face changes. */
  readonly #normal = new Reusable(Float64Array);
  readonly #whitenedNormal = new Reusable(Float64Array);
  #hasNormal = false;
  readonly #residual = new Reusable(Float64Array);
  readonly #direction = new Reusable(Float64Array);

  /** Where a variable would change its sign, the step is cut, and goes on in the smaller face. */
  *step(constraint: Constraint): Task<boolean> {
    const { active } = this;
    this.multiplier = constraint.multiplier ?? this.multiplier;
    // The model's KKT residual g + λa. It shrinks with the steps, and so do the errors of solving.
    let residual = this.#residual.take(active.length);
    for (let k = 0; k < active.length; k++) {
      const { gradient, sign, penalty } = active[k];
      residual[k] = gradient + this.multiplier * sign * penalty;
    }
    while (true) {
      const direction = this.#newtonDirection(residual, constraint.radius);
      let length = 1;
      for (let k = 0; k < active.length; k++) {
        if (!Number.isFinite(direction[k])) return false;
        const { sign, value } = active[k];
        if (sign * direction[k] < 0) length = Math.min(length, -value / direction[k]);
      }
      rescale(residual, 1 - length);
      for (let k = active.length - 1; k >= 0; k--) {
        const variable = active[k];
        const { sign, value } = variable;
        const next = value + length * direction[k];
        const leaves = sign * direction[k] < 0 &&
          (-value / direction[k] <= length || sign * next <= 0);
        variable.change += length * direction[k];
        variable.value = leaves ? 0 : next;
        if (!leaves) continue;
        this.#remove(k);
        residual = residual.copyWithin(k, k + 1).subarray(0, active.length);
      }
      if (length === 1) break;
      if (yield) return false;
    }
    this.confine(constraint);
    return true;
  }

  *refresh(wasNeeded: boolean): Task<boolean> {
    const size = this.active.length;
    const { step, hessian } = this.objective.costs(this.active);
    this.#waste += (step + 3 * FACTOR_COST * size ** 2) * (wasNeeded ? STALENESS : 1);
    const isDue = this.#waste >= hessian + FACTOR_COST * size ** 3 / 6;
    return !isDue || (yield* this.reset([...this.active]));
  }

  protected *build(free: Variable[], signed: Variable[]): Task<boolean> {
    // Small coefficients are the likeliest to leave, and the last rows the cheapest to remove.
    signed.sort((a, b) =>
      a.output - b.output || b.penalty * Math.abs(b.value) - a.penalty * Math.abs(a.value)
    );
    this.#factor.clear();
    this.#hasNormal = false;
    this.#waste = 0;
    return (yield* this.#append([...free, ...signed])) !== undefined;
  }

  /**
   * Variables whose columns depend on the others are marked and left out. With an essential one the
   * face has a flat direction, and the next step follows it until another variable leaves.
   */
  protected *extend(entering: readonly Variable[], essential?: Variable): Task<boolean> {
    const first = this.active.length;
    const diagonal = yield* this.#append(entering);
    if (!diagonal) return false;
    entering.forEach((variable, k) => {
      variable.isDependent = this.curvature(first + k) < DEPENDENT * diagonal[k];
    });
    for (let k = entering.length - 1; k >= 0; k--) {
      if (entering[k].isDependent && entering[k] !== essential) this.#remove(first + k);
    }
    return true;
  }

  protected curvature(k: number): number {
    return this.#factor.pivot(k) ** 2;
  }

  /**
   * The direction −H⁻¹(g + λa). In a ball, λ and the residual are first changed so that the
   * direction ends on the boundary, unless that needs a λ below 0.
   */
  #newtonDirection(residual: Float64Array, radius: number | undefined): Float64Array {
    const { active } = this;
    const whitened = this.#direction.take(active.length);
    whitened.set(residual);
    this.#factor.solveLower(whitened);
    if (radius !== undefined) {
      const normal = this.#normal.take(active.length);
      const whitenedNormal = this.#whitenedNormal.take(active.length);
      if (!this.#hasNormal) {
        for (let k = 0; k < active.length; k++) normal[k] = active[k].sign * active[k].penalty;
        whitenedNormal.set(normal);
        this.#factor.solveLower(whitenedNormal);
        this.#hasNormal = true;
      }
      const overshoot = this.norm - dot(whitenedNormal, whitened) - radius;
      const wanted = overshoot / dot(whitenedNormal, whitenedNormal);
      const change = wanted > -this.multiplier ? wanted : -this.multiplier;
      this.multiplier += change;
      addScaled(residual, change, normal);
      addScaled(whitened, change, whitenedNormal);
    }
    return rescale(this.#factor.solveUpper(whitened), -1);
  }

  /** Extends the factor, and returns the new diagonal entries of the Hessian. */
  *#append(variables: readonly Variable[]): Task<number[] | undefined> {
    const { active } = this;
    const diagonal: number[] = [];
    for (let from = 0; from < variables.length; from += GRAM_ROWS) {
      if (from > 0 && (yield)) return undefined;
      const first = active.length;
      active.push(...variables.slice(from, from + GRAM_ROWS));
      const block = this.objective.hessianRows(active, first);
      const fill = (row: Float64Array, k: number) => {
        const start = (k - first) * active.length;
        row.set(block.subarray(start, start + k + 1));
        row[k] += active[k].ridge;
        diagonal.push(row[k]);
      };
      this.#hasNormal = false;
      if (!this.#factor.append(active.length - first, fill, PIVOT_FLOOR)) return undefined;
    }
    return diagonal;
  }

  #remove(index: number): void {
    const [variable] = this.active.splice(index, 1);
    variable.sign = 0;
    this.#factor.remove(index);
    this.#hasNormal = false;
  }
}
