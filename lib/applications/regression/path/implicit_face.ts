import type { Task } from "../../../common/task.ts";
import { type Constraint, Face, type Precision } from "./face.ts";
import { ImplicitModel } from "./implicit_model.ts";
import type { Variable } from "./objective.ts";

/** About the products with the Hessian that one fit takes. */
export const PRODUCTS_PER_FIT = 50;

/** The share of its squared residual that a step leaves while variables are still entering. */
const ROUGH = 2e-3;

/**
 * A face too large for a factor. Its steps are by preconditioned conjugate gradients,
 * and cost a few dozen products with the active columns, which is little if those are sparse.
 */
export class ImplicitFace extends Face {
  readonly hasCostlySteps = true;
  #diagonal: Float64Array = new Float64Array(0);
  #hasGrown = false;

  *step(constraint: Constraint, precision: Precision): Task<boolean> {
    const { active } = this;
    const model = new ImplicitModel(
      active,
      this.objective.hessian(active),
      constraint,
      this.multiplier,
    );
    if (!(yield* model.minimize(precision, this.#hasGrown ? ROUGH : 0))) return false;
    this.#diagonal = model.diagonal;
    this.multiplier = model.multiplier;
    active.splice(0).forEach((variable, k) => {
      variable.change = model.x[k] - variable.value;
      variable.value = model.x[k];
      if (variable.penalty === 0 || variable.value !== 0) active.push(variable);
      else variable.sign = 0;
    });
    this.confine(constraint);
    return true;
  }

  // deno-lint-ignore require-yield
  *refresh(): Task<boolean> {
    this.objective.freezeHessian();
    return true;
  }

  protected *build(free: Variable[], signed: Variable[]): Task<boolean> {
    this.active.push(...free);
    return yield* this.extend(signed);
  }

  // deno-lint-ignore require-yield
  protected *extend(entering: readonly Variable[]): Task<boolean> {
    this.#hasGrown = entering.length > 0;
    for (const variable of entering) this.active.push(variable);
    // Neighbours in the order of the candidates are alike in length, which the kernels and
    // an incomplete factor both like.
    this.active.sort((a, b) =>
      Math.sign(a.penalty) - Math.sign(b.penalty) || a.position - b.position
    );
    return true;
  }

  protected curvature(k: number): number {
    return this.#diagonal[k];
  }
}
