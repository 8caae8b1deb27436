import {
  addConstant,
  addScaled,
  dot,
  EPSILON,
  rescale,
  sum,
  weighted,
} from "../../common/vectors.ts";
import type { Design } from "./design.ts";
import type { Coupling } from "./loss.ts";
import { Metric } from "./metric.ts";

/** A free column that keeps less than this share of its squared norm lies in the others' span. */
export const DEPENDENT = 1e-29;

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

/** The metric Σ wᵢuᵢvᵢ of a loss with one score a row, or the `coupling` that lies below it. */
export class DiagonalMetric extends Metric {
  /** Each qₘ written out, and Wqₘ. */
  readonly #vectors: Float64Array[] = [];
  readonly #duals: Float64Array[] = [];

  /** `active` lists the free columns that no sign constraint holds at 0. */
  constructor(
    design: Design,
    readonly weights: Float64Array | undefined,
    factor: number,
    readonly active: readonly number[],
    private readonly coupling?: Coupling,
  ) {
    super(design, factor);
    const diagonal = active.length > 0 && coupling?.diagonal(new Float64Array(design.scoreCount));
    for (const l of active) this.#extendBasis(l, diagonal || weights);
  }

  weigh(v: Float64Array): Float64Array {
    return this.coupling?.weigh(v.slice()) ?? weighted(v, this.weights);
  }

  /** A coupled loss does not feel a constant. */
  override anchor(v: Float64Array): void {
    if (this.coupling) addConstant(v, -dot(v, this.weights!) / sum(this.weights!) || 0);
  }

  coordinates(u: Float64Array): Float64Array {
    return Float64Array.from(this.#vectors, (vector) => dot(vector, u));
  }

  addBasis(v: Float64Array, lengths: Float64Array): Float64Array {
    this.#vectors.forEach((vector, m) => addScaled(v, lengths[m], vector));
    return v;
  }

  override project(v: Float64Array): Float64Array {
    this.#vectors.forEach((vector, m) => addScaled(v, -dot(v, this.#duals[m]), vector));
    return v;
  }

  components(columns: Int32Array): Float64Array[] {
    const { matrix, shifts, moments, totalWeight } = this.design;
    if (!this.#isCentring) return matrix.dots(columns, shifts, this.#duals);
    const root = Math.sqrt(totalWeight);
    return [Float64Array.from(columns, (j) => (moments.means[j] - shifts[j]) * root)];
  }

  /** Reads the columns, for their profile under the rows' own weights. */
  profile(columns: Int32Array, vector: Float64Array): Profile {
    const { design } = this;
    if (this.#isCentring) {
      const norms = Float64Array.from(columns, (j) => design.moments.deviations[j]);
      return {
        components: this.components(columns),
        norms,
        products: design.dots(columns, vector),
      };
    }
    const vectors = [vector, ...this.#duals];
    const [products, ...components] = design.matrix.dots(columns, design.shifts, vectors);
    // What cancels is not trusted below its rounding error.
    const norms = products.map((_, k) => {
      const square = design.squaredNorm(columns[k]);
      const rest = components.reduce((rest, along) => rest - along[k] * along[k], square);
      return Math.max(rest, LEAST_REST * square);
    });
    return { components, norms, products };
  }

  /** Whether P only subtracts the mean, so that the design's moments say all about a column. */
  get #isCentring(): boolean {
    const { rowWeights, hasIntercept } = this.design;
    return hasIntercept && this.active.length === 1 && this.weights === rowWeights;
  }

  /** Gram-Schmidt, twice for accuracy. */
  #extendBasis(l: number, diagonal: Float64Array | undefined): void {
    const { free } = this.design;
    const vector = free[l].slice();
    const combination = new Float64Array(free.length);
    combination[l] = 1;
    const before = dot(vector, weighted(vector, diagonal));
    for (let pass = 0; pass < 2; pass++) {
      this.anchor(vector);
      this.basis.forEach((known, m) => {
        const component = dot(vector, this.#duals[m]);
        addScaled(vector, -component, this.#vectors[m]);
        addScaled(combination, -component, known);
      });
    }
    const after = this.basis.length === 0 && !this.coupling
      ? before
      : dot(vector, this.weigh(vector));
    if (!(after > DEPENDENT * before)) return;
    this.basis.push(rescale(combination, 1 / Math.sqrt(after)));
    this.#vectors.push(rescale(vector, 1 / Math.sqrt(after)));
    this.#duals.push(this.weigh(vector));
  }
}
