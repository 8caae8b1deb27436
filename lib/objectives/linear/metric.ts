import { addScaled } from "../../common/vectors.ts";
import type { Design } from "./design.ts";

/**
 * The inner product uᵀWv of a quadratic model, whose Hessian in the scores is `factor` × W.
 *
 * The free coefficients are profiled out of the model. That replaces each column a by Pa, its part
 * orthogonal to the free columns; for an intercept alone, this is centring. P is never applied to
 * a column, only to inner products, so sparse columns stay sparse. The free columns enter through
 * an orthonormal basis q₁, q₂, … of their span.
 */
export abstract class Metric {
  /** Each qₘ as a combination of the free columns. */
  readonly basis: Float64Array[] = [];

  constructor(readonly design: Design, readonly factor: number) {}

  /** Wv, which may be v itself. */
  abstract weigh(v: Float64Array): Float64Array;
  /** The plain products qₘᵀu. */
  abstract coordinates(u: Float64Array): Float64Array;
  /** v += Σ lengthsₘ qₘ, in place. */
  abstract addBasis(v: Float64Array, lengths: Float64Array): Float64Array;
  /** For each qₘ, the columns' components aᵀWqₘ. */
  abstract components(places: Int32Array): Float64Array[];

  /** Σ lengthsₘ qₘ as a combination of the free columns. */
  combination(lengths: Float64Array): Float64Array {
    const b = new Float64Array(this.design.freeCount);
    this.basis.forEach((direction, m) => addScaled(b, lengths[m], direction));
    return b;
  }

  /** Takes from v, in place, a part that the loss does not feel, and whose rounding would swamp the rest. */
  anchor(_v: Float64Array): void {}

  /** Pv, in place. */
  project(v: Float64Array): Float64Array {
    if (this.basis.length === 0) return v;
    return this.addBasis(v, this.coordinates(this.weigh(v)).map((length) => -length));
  }
}
