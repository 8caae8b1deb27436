// The Gaussian likelihood in units of the columns' standard deviations: f(K) = tr(RK) − log det K,
// for the correlations R. Its gradient is R − W and its Hessian V ↦ WVW, where W = K⁻¹.
import type { Task } from "../../common/task.ts";
import { addScaled, EPSILON, gather } from "../../common/vectors.ts";
import type { SymmetricAlgebra } from "./symmetric.ts";

/** The rounding error of f from which K is too ill-conditioned to be trusted as definite. */
const MOST_ROUNDING = 1e-2;

/** The share of the radius within which an estimate is on the boundary, but for rounding. */
const BOUNDARY = 1e-9;

/** The share of the predicted fall that a step must achieve. More would refuse good Newton steps. */
const ARMIJO = 0.1;

/** The most trials of a damped step. Each costs a factorisation. */
const MOST_HALVINGS = 40;

/** The data of a problem. Matrices are packed. */
export interface Setting {
  readonly algebra: SymmetricAlgebra;
  readonly correlations: Float64Array;
  /** The ball is Σ |Kₑ| / semiAxes[e] ≤ 1 over the pairs e. The entries of the diagonal are unused. */
  readonly semiAxes: Float64Array;
}

/** A matrix K, which never changes, with what follows from it, each computed when first needed. */
export class Estimate {
  /** −∞ unless K is positive definite. */
  readonly logDeterminant: number;
  /** f(K); ∞ unless K is positive definite. */
  readonly value: number;
  /** The diagonal and the pairs that are not zero. */
  readonly support: Int32Array;
  /** The share of the radius in use. */
  readonly norm: number;
  /** How far rounding can move `value`: errors of ε in R, or in K's factor, times ∂f/∂R = K. */
  readonly rounding: number;
  #inverse: Float64Array | undefined;
  #multiplier: number | undefined;

  constructor(
    readonly setting: Setting,
    readonly matrix: Float64Array,
    logDeterminant: number = setting.algebra.logDeterminant(matrix),
  ) {
    const { algebra, correlations, semiAxes } = setting;
    const support = new Int32Array(algebra.size);
    let count = 0;
    let norm = 0;
    let mass = 0;
    for (let e = 0; e < matrix.length; e++) {
      if (matrix[e] === 0 && e >= algebra.order) continue;
      support[count++] = e;
      mass += Math.abs(matrix[e]);
      if (e >= algebra.order) norm += Math.abs(matrix[e]) / semiAxes[e];
    }
    this.support = support.slice(0, count);
    this.norm = norm;
    this.rounding = 8 * EPSILON * mass;
    this.logDeterminant = logDeterminant;
    this.value = algebra.inner(correlations, matrix) - this.logDeterminant;
  }

  /** Whether K is positive definite by more than rounding can undo. */
  get isSound(): boolean {
    return this.value < Infinity && this.rounding < MOST_ROUNDING;
  }

  get isOnBoundary(): boolean {
    return this.norm > 1 - BOUNDARY;
  }

  get inverse(): Float64Array {
    this.#inverse ??= this.setting.algebra.inverse(this.matrix);
    return this.#inverse;
  }

  /**
   * The ball's Lagrange multiplier μ. At the optimum G + μC = 0 on the support, for the gradient G
   * and the ball's normal C. This is the least-squares μ in the metric of the inverse Hessian.
   */
  get multiplier(): number {
    if (this.#multiplier !== undefined) return this.#multiplier;
    const { setting: { algebra }, matrix, support } = this;
    const gradient = this.gradient(support);
    const normal = normalOf(this.setting, support, gather(matrix, support));
    const image = algebra.sandwich(matrix, support, normal);
    const multiplier = -algebra.inner(image, gradient) / algebra.inner(image, normal);
    this.#multiplier = multiplier > 0 && multiplier < Infinity ? multiplier : 0;
    return this.#multiplier;
  }

  /**
   * The Newton decrement ⟨G, KGK⟩ on the support: about twice what f would gain if the ball let go
   * of these edges.
   */
  decrement(): number {
    const { setting: { algebra }, matrix, support } = this;
    const gradient = this.gradient(support);
    return algebra.inner(gradient, algebra.sandwich(matrix, support, gradient));
  }

  /** The same matrix in another ball, without factoring it again. */
  within(setting: Setting): Estimate {
    const estimate = new Estimate(setting, this.matrix, this.logDeterminant);
    estimate.#inverse = this.#inverse;
    return estimate;
  }

  /** The listed entries of R − W. */
  gradient(entries: Int32Array): Float64Array {
    return addScaled(gather(this.setting.correlations, entries), -1, gather(this.inverse, entries));
  }

  /** ⟨∇f, K⟩ over the pairs: the slope away from the centre of the ball. */
  outwardSlope(): number {
    const { algebra } = this.setting;
    const pairs = gather(this.matrix, this.support).fill(0, 0, algebra.order);
    return algebra.inner(this.gradient(this.support), pairs);
  }

  /** K + t × direction, for a direction on the listed entries. */
  moved(entries: Int32Array, direction: Float64Array, t: number): Estimate {
    const matrix = this.matrix.slice();
    for (let k = 0; k < entries.length; k++) matrix[entries[k]] += t * direction[k];
    return new Estimate(this.setting, matrix);
  }

  /**
   * Damps a step of length `t` by Armijo's rule, or stays if no length will do. The general rule,
   * `dampedStep`, reads derivatives. Here each would cost an inverse, and a value only a factor.
   */
  *descend(entries: Int32Array, direction: Float64Array, t = 1): Task<Estimate> {
    const slope = this.setting.algebra.inner(this.gradient(entries), direction);
    for (let trial = 0; trial < MOST_HALVINGS; trial++) {
      const next = this.moved(entries, direction, t);
      const falls = next.value <= this.value + ARMIJO * t * Math.min(slope, 0) + this.rounding;
      if (falls && next.isSound && next.norm <= 1 + BOUNDARY / 10) return next;
      if (yield) break;
      t /= 2;
    }
    return this;
  }
}

/** The matrix C for which the norm is tr(CK), as long as the listed entries have these signs. */
export function normalOf(
  { algebra, semiAxes }: Setting,
  entries: Int32Array,
  signs: Float64Array,
): Float64Array {
  const normal = new Float64Array(entries.length);
  for (let k = algebra.order; k < entries.length; k++) {
    normal[k] = Math.sign(signs[k]) / (2 * semiAxes[entries[k]]);
  }
  return normal;
}
