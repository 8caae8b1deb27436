import type { Task } from "../../../common/task.ts";
import { addScaled, dot, EPSILON, rescale } from "../../../common/vectors.ts";
import { Cholesky } from "../../../matrix/cholesky.ts";
import { GRAM_ROWS } from "../../../matrix/panelled.ts";
import type { PathObjective, Variable } from "./objective.ts";

/** The least squared pivot, as a share of its diagonal entry. Less would be rounding error. */
const PIVOT_FLOOR = 64 * EPSILON;

/** A column with less than this share of its square unexplained by the active ones is dependent. */
const DEPENDENT = 1e-11;

/** The ball's radius, or the multiplier of the norm in the penalised form. */
export type Constraint =
  | { readonly radius: number; readonly multiplier?: undefined }
  | { readonly multiplier: number; readonly radius?: undefined };

/**
 * A face of the ball: the active variables, each with its sign, and a Cholesky factor of the
 * Hessian on them. The factor is updated as variables enter and leave, along the whole path.
 */
export class Face {
  /** In the order of the factor. The free ones come first, and never leave. */
  readonly active: Variable[] = [];
  /** The multiplier of the norm at the end of the last step. */
  multiplier = 0;
  readonly #factor = new Cholesky();
  /** L⁻¹a for the normal a of the face, until the face changes. */
  #whitenedNormal: Float64Array | undefined;

  constructor(private readonly objective: PathObjective) {}

  /** Σ penalty × |value|. */
  get norm(): number {
    let norm = 0;
    for (const { penalty, value } of this.active) norm += penalty * Math.abs(value);
    return norm;
  }

  /** What Newton steps in single free variables would gain, times 2. */
  get freeDecrement(): number {
    let decrement = 0;
    for (let k = 0; this.active[k]?.sign === 0; k++) {
      decrement += (this.active[k].gradient / this.#factor.pivot(k)) ** 2;
    }
    return decrement;
  }

  /** Factors the Hessian at the current point for those that are nonzero or free. Returns whether it could. */
  *refactor(variables: readonly Variable[]): Task<boolean> {
    // Small coefficients are the likeliest to leave, and the last rows the cheapest to remove.
    const ordered = [
      ...variables.filter(({ penalty }) => penalty === 0),
      ...variables.filter(({ penalty, value }) => penalty > 0 && value !== 0).sort((a, b) =>
        a.output - b.output || b.penalty * Math.abs(b.value) - a.penalty * Math.abs(a.value)
      ),
    ];
    this.objective.freezeHessian();
    this.#factor.clear();
    this.#whitenedNormal = undefined;
    for (const variable of this.active.splice(0)) variable.sign = 0;
    for (const variable of ordered) {
      if (variable.penalty > 0) variable.sign = Math.sign(variable.value);
    }
    return (yield* this.#append(ordered)) !== undefined;
  }

  /**
   * Adds variables at the value 0, and returns whether it could. Those whose columns depend on the
   * others are marked and left out, except `essential`. With that one the face has a flat direction,
   * and the next step follows it until another variable leaves.
   */
  *admit(entering: readonly Variable[], essential?: Variable): Task<boolean> {
    const first = this.active.length;
    for (const variable of entering) variable.sign = variable.gradient > 0 ? -1 : 1;
    const diagonal = yield* this.#append(entering);
    if (!diagonal) return false;
    entering.forEach((variable, k) => {
      variable.isDependent = this.#factor.pivot(first + k) ** 2 < DEPENDENT * diagonal[k];
    });
    for (let k = entering.length - 1; k >= 0; k--) {
      if (entering[k].isDependent && entering[k] !== essential) this.#remove(first + k);
    }
    return true;
  }

  /**
   * Newton's step: it minimises the quadratic model over the face. Where a variable would change
   * its sign, the step is cut, that variable leaves, and the step goes on in the smaller face.
   * Returns whether it finished, which it does unless it is stopped or the model is not finite.
   */
  *step(constraint: Constraint): Task<boolean> {
    const { active } = this;
    this.multiplier = constraint.multiplier ?? this.multiplier;
    // The model's KKT residual g + λa. It shrinks with the steps, and so do the errors of solving.
    let residual = this.#vector(({ gradient, sign, penalty }) =>
      gradient + this.multiplier * sign * penalty
    );
    while (true) {
      const direction = this.#direction(residual, constraint.radius);
      let length = 1;
      for (let k = 0; k < active.length; k++) {
        if (!Number.isFinite(direction[k])) return false;
        const { sign, value } = active[k];
        if (sign * direction[k] < 0) length = Math.min(length, -value / direction[k]);
      }
      rescale(residual, 1 - length);
      for (let k = active.length - 1; k >= 0; k--) {
        const variable = active[k];
        const leaves = variable.sign * direction[k] < 0 && -variable.value / direction[k] <= length;
        variable.value = leaves ? 0 : variable.value + length * direction[k];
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

  /** Scales the penalised variables into the ball, if they are outside. */
  confine({ radius = Infinity }: Constraint): void {
    const ratio = radius / this.norm;
    if (!(ratio < 1)) return;
    for (const variable of this.active) if (variable.sign !== 0) variable.value *= ratio;
  }

  /**
   * The direction −H⁻¹(g + λa). In a ball, λ and the residual are first changed so that the
   * direction ends on the boundary, unless that needs a λ below 0.
   */
  #direction(residual: Float64Array, radius: number | undefined): Float64Array {
    const whitened = this.#factor.solveLower(residual.slice());
    if (radius !== undefined) {
      const normal = this.#vector(({ sign, penalty }) => sign * penalty);
      this.#whitenedNormal ??= this.#factor.solveLower(normal.slice());
      const overshoot = this.norm - dot(this.#whitenedNormal, whitened) - radius;
      const wanted = overshoot / dot(this.#whitenedNormal, this.#whitenedNormal);
      const change = wanted > -this.multiplier ? wanted : -this.multiplier;
      this.multiplier += change;
      addScaled(residual, change, normal);
      addScaled(whitened, change, this.#whitenedNormal);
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
      this.#whitenedNormal = undefined;
      if (!this.#factor.append(active.length - first, fill, PIVOT_FLOOR)) return undefined;
    }
    return diagonal;
  }

  #remove(index: number): void {
    this.active.splice(index, 1)[0].sign = 0;
    this.#factor.remove(index);
    this.#whitenedNormal = undefined;
  }

  #vector(entry: (variable: Variable) => number): Float64Array {
    const vector = new Float64Array(this.active.length);
    for (let k = 0; k < vector.length; k++) vector[k] = entry(this.active[k]);
    return vector;
  }
}
