import { addScaled, dot } from "../common/vectors.ts";

/**
 * The recurrence of preconditioned conjugate gradients for Hx = b. The caller multiplies by H, adds
 * up the steps and decides when to stop.
 */
export class ConjugateGradients {
  /** The direction of the next step. A step replaces this vector and leaves the old one as it is. */
  direction: Float64Array;
  /** The squared size of the residual, under the preconditioner. */
  size: number;

  /** `residual` is b − Hx at the start. It is kept up to date in place. */
  constructor(
    private readonly residual: Float64Array,
    private readonly precondition: (residual: Float64Array) => Float64Array,
    preconditioned: Float64Array = precondition(residual),
  ) {
    this.direction = preconditioned;
    this.size = dot(residual, this.direction);
  }

  /** Steps along `direction`, given H times it. Returns the length, or nothing at a breakdown. */
  step(product: Float64Array): number | undefined {
    const length = this.size / dot(this.direction, product);
    if (!(length > 0 && length < Infinity)) return undefined;
    const next = this.precondition(addScaled(this.residual, -length, product));
    const size = dot(this.residual, next);
    this.direction = addScaled(next, size / this.size, this.direction);
    this.size = size;
    return length;
  }
}
