import { dot, gather, select } from "../../common/vectors.ts";
import type { Axes } from "../../polytopes/axes.ts";
import type { LinearObjective } from "./linear_objective.ts";

/** A sparse vector. */
export interface Coefficients {
  readonly columns: Int32Array;
  readonly values: Float64Array;
}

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

  /** All entries. With a screen, a column whose vertices are proven to repel gets an estimate. */
  all(axes: Axes): Float64Array {
    const { screen, design: { all, norms } } = this.objective;
    if (screen) {
      const { gradient, margin } = screen.estimate(this.residual);
      const { reach, signed } = axes, level = this.level();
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
    const whole = this.#whole = this.#rest();
    screen?.learn(this.residual, whole);
    return whole;
  }

  /** The full pass, less the columns that are known if they are worth leaving out. */
  #rest(): Float64Array {
    const { all } = this.objective.design;
    if (this.#known.size < all.length / 50) return this.#read(all);
    const whole = new Float64Array(all.length).fill(NaN);
    this.#known.forEach((entry, j) => whole[j] = entry);
    const rest = select(all, (j) => Number.isNaN(whole[j]));
    this.#read(rest).forEach((entry, k) => whole[rest[k]] = entry);
    return whole;
  }

  #read(columns: Int32Array): Float64Array {
    const { matrix, shifts } = this.objective.design;
    return matrix.dots(columns, shifts, [this.residual])[0];
  }
}
