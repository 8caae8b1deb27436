import { addScaled, EPSILON } from "../../common/vectors.ts";
import type { Accumulator } from "../../matrix/columns.ts";
import type { Design } from "./design.ts";
import { GramCache } from "./gram_cache.ts";

/** The least share of a squared norm that a projection leaves. Less would be rounding error. */
const LEAST_REST = 16 * EPSILON;

/** What a sweep needs to know of some columns, in their order. */
export interface Profile {
  /** For each direction of the basis, the columns' components along it. */
  readonly components: Float64Array[];
  /** ‖Pa‖². */
  readonly norms: Float64Array;
  /** The columns' plain products with the vector that was passed. */
  readonly products: Float64Array;
}

/**
 * The inner product uᵀWv of a quadratic model, whose Hessian in the scores is `factor` × W.
 *
 * The free coefficients are profiled out of the model. That replaces each column a by Pa, its part
 * orthogonal to the free columns; for an intercept alone, this is centring. P is never applied to
 * a column, only to inner products, so sparse columns stay sparse. The free columns enter through
 * an orthonormal basis q₁, q₂, … of their span.
 */
export abstract class Metric {
  readonly gram: GramCache = new GramCache(this);
  /** Each qₘ as a combination of the free columns. */
  readonly basis: Float64Array[] = [];

  constructor(readonly design: Design, readonly factor: number) {}

  /** The mean of W's diagonal, for a row of weight 1. */
  abstract meanWeight(): number;
  /** Wv, which may be v itself. */
  abstract weigh(v: Float64Array): Float64Array;
  /** The plain products qₘᵀu. */
  abstract coordinates(u: Float64Array): Float64Array;
  /** v += Σ lengthsₘ qₘ, in place. */
  abstract addBasis(v: Float64Array, lengths: Float64Array): Float64Array;
  /** aᵀWa for the columns at these places. */
  abstract squares(places: Int32Array): Float64Array;
  /** For each qₘ, the columns' components aᵀWqₘ. */
  abstract components(places: Int32Array): Float64Array[];
  /** The products aᵀWb before the projection, laid out as by `Columns.gram`. */
  abstract products(places: Int32Array, first: number): Float64Array;
  /** A combination e of columns, whose `dot` is aᵀWe. */
  abstract accumulator(): Accumulator;

  /** Σ lengthsₘ qₘ as a combination of the free columns. */
  combination(lengths: Float64Array): Float64Array {
    const b = new Float64Array(this.design.freeCount);
    this.basis.forEach((direction, m) => addScaled(b, lengths[m], direction));
    return b;
  }

  /** Pv, in place. */
  project(v: Float64Array): Float64Array {
    if (this.basis.length === 0) return v;
    return this.addBasis(v, this.coordinates(this.weigh(v)).map((length) => -length));
  }

  /** Reads the columns, for their profile and their products with `vector`. */
  profile(places: Int32Array, vector: Float64Array): Profile {
    const components = this.components(places);
    const norms = projectedNorms(this.squares(places), components);
    return { components, norms, products: this.design.dots(places, vector) };
  }
}

/** ‖Pa‖² from ‖a‖², in place. What cancels is not trusted below its rounding error. */
export function projectedNorms(squares: Float64Array, components: Float64Array[]): Float64Array {
  for (let k = 0; k < squares.length; k++) {
    let rest = squares[k];
    for (const along of components) rest -= along[k] * along[k];
    squares[k] = Math.max(rest, LEAST_REST * squares[k]);
  }
  return squares;
}
