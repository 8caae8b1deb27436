import type { Task } from "../../../common/task.ts";
import type { PathObjective, Variable } from "./objective.ts";

/** The ball's radius, or the multiplier of the norm in the penalised form. */
export type Constraint =
  | { readonly radius: number; readonly multiplier?: undefined }
  | { readonly multiplier: number; readonly radius?: undefined };

/** How nearly the model's KKT conditions must hold after a step, for a proof to follow from it. */
export interface Precision {
  /** The largest residual of a penalised variable, over its penalty. */
  readonly slope: number;
  /** The largest `freeDecrement`. */
  readonly decrement: number;
}

/**
 * A face of the ball: the active variables, each held to its sign, and a quadratic model of the
 * objective on them. Its tasks return false if they are stopped, or if the model is not finite.
 */
export abstract class Face {
  /** The free ones come first, and never leave. */
  readonly active: Variable[] = [];
  /** The multiplier of the norm at the end of the last step. */
  multiplier = 0;
  /** Whether a step costs so much that a full pass over the columns is little beside it. */
  abstract readonly hasCostlySteps: boolean;

  constructor(protected readonly objective: PathObjective) {}

  /** Σ penalty × |value|. */
  get norm(): number {
    let norm = 0;
    for (const { penalty, value } of this.active) norm += penalty * Math.abs(value);
    return norm;
  }

  /** What Newton steps in single free variables would gain, times 2. */
  get freeDecrement(): number {
    let decrement = 0;
    for (let k = 0; k < this.active.length && this.active[k].penalty === 0; k++) {
      const { gradient } = this.active[k];
      decrement += gradient / this.curvature(k) * gradient;
    }
    return decrement;
  }

  /** Becomes the face of those variables that are free or nonzero, with the Hessian of this point. */
  *reset(variables: readonly Variable[]): Task<boolean> {
    const free = variables.filter(({ penalty }) => penalty === 0);
    const signed = variables.filter(({ penalty, value }) => penalty > 0 && value !== 0);
    for (const variable of this.active.splice(0)) variable.sign = 0;
    for (const variable of signed) variable.sign = Math.sign(variable.value);
    this.objective.freezeHessian();
    return yield* this.build(free, signed);
  }

  /** Adds variables at the value 0, on the side where they descend. `essential` is never refused. */
  *admit(entering: readonly Variable[], essential?: Variable): Task<boolean> {
    for (const variable of entering) variable.sign = variable.gradient > 0 ? -1 : 1;
    return yield* this.extend(entering, essential);
  }

  /** Scales the penalised variables into the ball, if they are outside. */
  confine({ radius = Infinity }: Constraint): void {
    const ratio = radius / this.norm;
    if (!(ratio < 1)) return;
    for (const variable of this.active) if (variable.penalty > 0) variable.value *= ratio;
  }

  /** Newton's step: it minimises the model over the face. Variables that reach 0 on the way leave. */
  abstract step(constraint: Constraint, precision: Precision): Task<boolean>;

  /** Offers the Hessian of this point. `wasNeeded` if a better one could not have saved the next step. */
  abstract refresh(wasNeeded: boolean): Task<boolean>;

  protected abstract build(free: Variable[], signed: Variable[]): Task<boolean>;
  protected abstract extend(entering: readonly Variable[], essential?: Variable): Task<boolean>;
  /** The model's curvature along free variable k. */
  protected abstract curvature(k: number): number;
}
