import type { Task } from "../../../common/task.ts";
import { addScaled, dot, weighted } from "../../../common/vectors.ts";
import { ConjugateGradients } from "../../../solvers/conjugate_gradients.ts";
import { type Constraint, Face, type Precision } from "./face.ts";
import type { Variable } from "./objective.ts";

/** About the products with the Hessian that one fit takes. */
export const PRODUCTS_PER_FIT = 60;

/** The most products in one step. */
const MOST_PRODUCTS = 400;

/** The products between two looks at the signs. A change of sign costs a restart. */
const BETWEEN_CHECKS = 6;

/** The share of its squared residual that a step leaves while variables are still entering. */
const ROUGH = 2e-3;

/** A step aims at this share of the precision that a proof needs. */
const MARGIN = 0.1;

/**
 * A face too large for a factor. Its steps are by conjugate gradients with a diagonal preconditioner,
 * and cost a few dozen products with the active columns, which is little if those are sparse.
 */
export class ImplicitFace extends Face {
  #diagonal: Float64Array = new Float64Array(0);
  #hasGrown = false;

  /** Variables that change their sign are set to 0 together, and the iteration restarts without them. */
  *step(constraint: Constraint, precision: Precision): Task<boolean> {
    const { active } = this;
    const hessian = this.objective.hessian(active);
    const vector = (entry: (variable: Variable, k: number) => number) =>
      new Float64Array(active.length).map((_, k) => entry(active[k], k));
    const ridges = vector(({ ridge }) => ridge);
    const times = (v: Float64Array) => addScaled(hessian.times(v), 1, weighted(v, ridges));
    const start = vector(({ value }) => value);
    const normal = vector(({ sign, penalty }) => sign * penalty);
    this.#diagonal = addScaled(hessian.diagonal, 1, ridges);
    // A variable that has left is held at 0 by a 0 here.
    const inverse = this.#diagonal.map((entry) => 1 / entry);
    const x = start.slice();
    this.multiplier = constraint.multiplier ?? this.multiplier;
    let { radius } = constraint;
    let roughSize: number | undefined;

    for (let products = 0; products < MOST_PRODUCTS; products++) {
      const ratio = radius === undefined ? 1 : radius / dot(normal, x);
      for (let k = 0; k < x.length; k++) if (normal[k] !== 0 && ratio < Infinity) x[k] *= ratio;
      const change = times(addScaled(x.slice(), -1, start));
      const residual = vector(({ gradient }, k) =>
        -gradient - change[k] - this.multiplier * normal[k]
      );
      const scaledNormal = weighted(normal, inverse);
      const descent = new ConjugateGradients(residual, () => {
        // On the boundary, the multiplier takes up the residual's part along the normal.
        const level = radius === undefined
          ? 0
          : dot(residual, scaledNormal) / dot(normal, scaledNormal);
        this.multiplier += level;
        return weighted(addScaled(residual, -level, normal), inverse);
      });
      const size = () => dot(residual, weighted(residual, inverse));
      roughSize ??= this.#hasGrown ? ROUGH * size() : 0;
      const isDone = () => size() <= roughSize! || this.#isPrecise(residual, inverse, precision);
      const crosses = (_: number, k: number) => normal[k] * x[k] < 0;

      for (let count = 1; !isDone() && products < MOST_PRODUCTS; count++, products++) {
        const { direction } = descent;
        const length = descent.step(times(direction));
        if (length === undefined) break;
        addScaled(x, length, direction);
        if (yield) return false;
        if (count % BETWEEN_CHECKS === 0 && x.some(crosses)) break;
      }
      if (this.multiplier < 0) {
        radius = undefined;
        this.multiplier = 0;
      } else if (!x.some(crosses)) {
        break;
      }
      x.forEach((value, k) => {
        if (!crosses(value, k)) return;
        x[k] = 0;
        inverse[k] = 0;
      });
    }
    if (!x.every(Number.isFinite)) return false;
    this.#moveTo(x);
    this.confine(constraint);
    return true;
  }

  // deno-lint-ignore require-yield
  *refresh(): Task<boolean> {
    this.objective.freezeHessian();
    return true;
  }

  protected *build(free: Variable[], signed: Variable[]): Task<boolean> {
    return yield* this.extend([...free, ...signed]);
  }

  // deno-lint-ignore require-yield
  protected *extend(entering: readonly Variable[]): Task<boolean> {
    for (const variable of entering) this.active.push(variable);
    this.#hasGrown = entering.length > 0;
    return true;
  }

  protected curvature(k: number): number {
    return this.#diagonal[k];
  }

  #isPrecise(
    residual: Float64Array,
    inverse: Float64Array,
    { slope, decrement }: Precision,
  ): boolean {
    return this.active.every(({ penalty }, k) =>
      inverse[k] === 0 ||
      (penalty > 0
        ? Math.abs(residual[k]) <= MARGIN * slope * penalty
        : residual[k] * inverse[k] * residual[k] <= MARGIN * decrement)
    );
  }

  #moveTo(x: Float64Array): void {
    this.active.splice(0).forEach((variable, k) => {
      variable.change = x[k] - variable.value;
      variable.value = x[k];
      if (variable.penalty === 0 || x[k] !== 0) this.active.push(variable);
      else variable.sign = 0;
    });
  }
}
