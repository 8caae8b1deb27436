import type { Task } from "../../../common/task.ts";
import { addScaled, difference, dot } from "../../../common/vectors.ts";
import { ConjugateGradients } from "../../../solvers/conjugate_gradients.ts";
import type { Constraint, Precision } from "./face.ts";
import type { HessianOperator, Variable } from "./objective.ts";

/** The most products in one step. */
const MOST_PRODUCTS = 400;

/** The products between two looks at the signs. A change of sign costs a restart. */
const BETWEEN_CHECKS = 6;

/** A step aims at this share of the precision that a proof needs. */
const MARGIN = 0.5;

/** The quadratic model on a face, at a point x that moves from the variables' values. */
export class ImplicitModel {
  readonly x: Float64Array;
  readonly diagonal: Float64Array;
  multiplier: number;
  /** The radius, while x is held to the boundary. */
  #radius: number | undefined;
  readonly #start: Float64Array;
  readonly #gradient: Float64Array;
  readonly #ridges: Float64Array;
  readonly #normal: Float64Array;
  /** The variables that have left, and one over the diagonal, with a 0 for each of them. */
  readonly #left: number[] = [];
  readonly #inverse: Float64Array;
  /** −(g + H(x − start) + λa). */
  readonly #residual: Float64Array;
  readonly #product: Float64Array;

  constructor(
    active: readonly Variable[],
    private readonly hessian: HessianOperator,
    constraint: Constraint,
    multiplier: number,
  ) {
    const vector = (entry: (variable: Variable) => number) => Float64Array.from(active.map(entry));
    this.#start = vector(({ value }) => value);
    this.#gradient = vector(({ gradient }) => gradient);
    this.#ridges = vector(({ ridge }) => ridge);
    this.#normal = vector(({ sign, penalty }) => sign * penalty);
    this.diagonal = addScaled(hessian.diagonal, 1, this.#ridges);
    this.#inverse = this.diagonal.map((entry) => 1 / entry);
    this.#residual = new Float64Array(active.length);
    this.#product = new Float64Array(active.length);
    this.x = this.#start.slice();
    this.multiplier = constraint.multiplier ?? multiplier;
    this.#radius = constraint.radius;
  }

  /**
   * Moves x until it is precise, or the squared residual is down to `share` of its first size.
   * Variables that change their sign are set to 0 together, and the iteration restarts without them.
   */
  *minimize(precision: Precision, share: number): Task<boolean> {
    const { x } = this;
    let enough: number | undefined;
    for (let products = 0; products < MOST_PRODUCTS; products++) {
      const descent = this.#restart();
      enough ??= share * descent.size;
      for (let count = 1; products < MOST_PRODUCTS; count++, products++) {
        if (descent.size <= enough || this.#isPrecise(precision)) break;
        const { direction } = descent;
        const length = descent.step(this.#times(direction));
        if (length === undefined) break;
        addScaled(x, length, direction);
        if (yield) return false;
        if (count % BETWEEN_CHECKS === 0 && x.some((value, k) => value * this.#normal[k] < 0)) {
          break;
        }
      }
      const hasClipped = this.#clip();
      if (this.multiplier < 0) {
        this.#radius = undefined;
        this.multiplier = 0;
      } else if (!hasClipped) {
        break;
      }
    }
    return x.every(Number.isFinite);
  }

  /** Scales x to the boundary, and starts conjugate gradients from its residual. */
  #restart(): ConjugateGradients {
    const { x } = this;
    const normal = this.#normal;
    const ratio = (this.#radius ?? NaN) / dot(normal, x);
    for (let k = 0; k < x.length && ratio < Infinity; k++) if (normal[k] !== 0) x[k] *= ratio;
    const change = this.#times(difference(x, this.#start));
    for (let k = 0; k < x.length; k++) {
      this.#residual[k] = -this.#gradient[k] - change[k] - this.multiplier * normal[k];
    }
    const scaledNormal = this.#precondition(normal, x.slice());
    const normalSize = dot(normal, scaledNormal);
    // The recurrence keeps the last direction while it asks for the next, so two vectors take turns.
    const results = [x.slice(), x.slice()];
    return new ConjugateGradients(this.#residual, (residual) => {
      // On the boundary, the multiplier takes up the residual's part along the normal.
      const level = this.#radius === undefined ? 0 : dot(residual, scaledNormal) / normalSize;
      this.multiplier += level;
      return this.#precondition(addScaled(residual, -level, normal), results.reverse()[0]);
    });
  }

  /** An estimate of H⁻¹v on the variables that have not left. */
  #precondition(v: Float64Array, out: Float64Array): Float64Array {
    const inverse = this.#inverse;
    if (!this.hessian.precondition) {
      for (let k = 0; k < out.length; k++) out[k] = v[k] * inverse[k];
      return out;
    }
    out.set(v);
    for (const k of this.#left) out[k] = 0;
    this.hessian.precondition(out);
    for (const k of this.#left) out[k] = 0;
    return out;
  }

  #times(direction: Float64Array): Float64Array {
    const product = this.#product;
    const ridges = this.#ridges;
    this.hessian.times(direction, product);
    for (let k = 0; k < product.length; k++) product[k] += ridges[k] * direction[k];
    return product;
  }

  #isPrecise({ slope, decrement }: Precision): boolean {
    for (let k = 0; k < this.x.length; k++) {
      const residual = this.#inverse[k] === 0 ? 0 : Math.abs(this.#residual[k]);
      const isSmall = this.#normal[k] === 0
        ? residual * this.#inverse[k] * residual <= MARGIN * decrement
        : residual <= MARGIN * slope * Math.abs(this.#normal[k]);
      if (!isSmall) return false;
    }
    return true;
  }

  /** Holds the variables that have changed their sign at 0, and returns whether there were any. */
  #clip(): boolean {
    let hasClipped = false;
    for (let k = 0; k < this.x.length; k++) {
      if (!(this.x[k] * this.#normal[k] < 0)) continue;
      this.x[k] = 0;
      this.#inverse[k] = 0;
      this.#left.push(k);
      hasClipped = true;
    }
    return hasClipped;
  }
}
