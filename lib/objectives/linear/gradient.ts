import { dot, gather, scatter, select } from "../../common/vectors.ts";
import type { Axes } from "../../polytopes/axes.ts";
import type { LinearObjective } from "./linear_objective.ts";

/** A sparse vector, by its places in ascending order. */
export interface Coefficients {
  readonly columns: Int32Array;
  readonly values: Float64Array;
}

/** The share of known entries from which a full pass gains by leaving them out. */
const WORTH_SKIPPING = 0.02;

/** The gradient Aᵀr at one point. Each entry is computed when first needed, and once. */
export class Gradient {
  /** The entries known before the full pass, which are few. */
  readonly #known = new Map<number, number>();
  #whole: Float64Array | undefined;

  constructor(
    private readonly objective: LinearObjective,
    private readonly residual: Float64Array,
    private readonly x: Coefficients,
  ) {}

  /** ⟨∇f(x), x⟩. */
  level(): number {
    return dot(this.at(this.x.columns), this.x.values);
  }

  at(columns: Int32Array): Float64Array {
    if (this.#whole) return gather(this.#whole, columns);
    // Opposite vertices list their column twice in a row.
    const known = this.#known;
    const unknown = select(columns, (j, k) => (k === 0 || j !== columns[k - 1]) && !known.has(j));
    if (unknown.length > 0) this.#read(unknown).forEach((entry, k) => known.set(unknown[k], entry));
    const entries = new Float64Array(columns.length);
    for (let k = 0; k < columns.length; k++) entries[k] = known.get(columns[k])!;
    return entries;
  }

  /**
   * All entries. A vertex attracts if its product with the gradient is below `level`. With a screen,
   * a column whose vertices are proven not to gets an estimate.
   */
  all({ reach, signed }: Axes, level: number): Float64Array {
    const { screen, design: { all, norms } } = this.objective;
    if (screen) {
      const { gradient, margin } = screen.estimate(this.residual);
      const doubtful = select(all, (j) => {
        const least = (signed ? -Math.abs(gradient[j]) : gradient[j]) - margin * norms[j];
        return !(reach[j] * least > level);
      });
      if (screen.affords(doubtful.length - this.x.columns.length)) {
        this.at(doubtful);
        this.#known.forEach((entry, j) => gradient[j] = entry);
        return gradient;
      }
    }
    this.#whole = this.#rest();
    screen?.learn(this.residual, this.#whole);
    return this.#whole;
  }

  /** The full pass, less the columns that are known if they are worth leaving out. */
  #rest(): Float64Array {
    const { all, width } = this.objective.design;
    if (width > 1 || this.#known.size < WORTH_SKIPPING * all.length) return this.#read(all);
    const whole = new Float64Array(all.length).fill(NaN);
    this.#known.forEach((entry, j) => whole[j] = entry);
    const rest = select(all, (j) => Number.isNaN(whole[j]));
    scatter(this.#read(rest), rest, whole);
    return whole;
  }

  #read(columns: Int32Array): Float64Array {
    return this.objective.design.dots(columns, this.residual);
  }
}
