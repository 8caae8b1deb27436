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
  /** NaN where not yet known. */
  readonly #entries: Float64Array;

  constructor(
    private readonly objective: LinearObjective,
    private readonly residual: Float64Array,
    private readonly x: Coefficients,
  ) {
    this.#entries = new Float64Array(objective.design.matrix.columns).fill(NaN);
  }

  /** ⟨∇f(x), x⟩. */
  level(): number {
    return dot(this.at(this.x.columns), this.x.values);
  }

  at(columns: Int32Array): Float64Array {
    const { matrix, shifts } = this.objective.design, entries = this.#entries;
    const unknown = new Int32Array(columns.length);
    let count = 0;
    for (let k = 0; k < columns.length; k++) {
      const j = columns[k];
      if (Number.isNaN(entries[j]) && j !== columns[k - 1]) unknown[count++] = j;
    }
    if (count > 0) {
      const [products] = matrix.dots(unknown.subarray(0, count), shifts, [this.residual]);
      for (let k = 0; k < count; k++) entries[unknown[k]] = products[k];
    }
    return gather(entries, columns);
  }

  /** All entries. With a screen, a column whose vertices are proven to repel gets an estimate. */
  all(axes: Axes): Float64Array {
    const { screen, design: { all } } = this.objective, entries = this.#entries;
    if (!screen) return this.at(all);
    const level = this.level(), { gradient, margin } = screen.estimate(this.residual);
    const doubtful = select(all, (j) => {
      const least = (axes.signed ? -Math.abs(gradient[j]) : gradient[j]) - margin * screen.norms[j];
      return Number.isNaN(entries[j]) && !(axes.reach[j] * least > level);
    });
    if (screen.affords(doubtful.length)) this.at(doubtful);
    else screen.learn(this.residual, this.at(all));
    for (let j = 0; j < entries.length; j++) {
      if (!Number.isNaN(entries[j])) gradient[j] = entries[j];
    }
    return gradient;
  }
}
