import type { Task } from "../../common/task.ts";
import { clamp, EPSILON } from "../../common/vectors.ts";
import type { Metric } from "./metric.ts";

/** The multiply-adds between two pauses. */
const BETWEEN_PAUSES = 1.5e8;

/**
 * The inner products ⟨Pa, Pb⟩ of the columns asked for so far. For least squares the metric never
 * changes, so they serve every later iteration and every radius of a path.
 */
export class GramCache {
  #slots = new Map<number, number>();
  /** The lower triangle, by slot. */
  #rows: Float64Array[] = [];
  /** Each slot's components along the free columns. */
  #components: number[][] = [];
  #credit = 0;

  constructor(private readonly metric: Metric) {}

  /** Notes work that was done for want of these products. */
  charge(cost: number): void {
    this.#credit += cost;
  }

  /** The cost of adding `columns`, less the work that going without has cost already. */
  cost(columns: Int32Array): number {
    const { matrix } = this.metric.design, missing = this.#missing(columns).length;
    if (missing === 0) return 0;
    const entries = columns.reduce((total, j) => total + matrix.cost(j), 0) / columns.length;
    const pairs = missing * (this.#rows.length + missing / 2);
    // The dense kernel reuses each entry that it loads; the sparse product writes out a column.
    const cost = entries === matrix.rows
      ? pairs * entries / 2
      : pairs * entries + missing * matrix.rows;
    return Math.max(0, cost - this.#credit);
  }

  /** The matrix of ⟨Pa, Pb⟩ for `columns`, which may repeat, or nothing if the task is stopped. */
  *of(columns: Int32Array): Task<Float64Array[] | undefined> {
    if (this.#rows.length > 1.5 * columns.length + 64) this.#keep(new Set(columns));
    const { design: { matrix, shifts }, weights } = this.metric;
    const which = Int32Array.from([...this.#slots.keys(), ...this.#missing(columns)]);
    const entries = which.reduce((total, j) => total + matrix.cost(j), matrix.rows);
    const batch = 4 * Math.floor(clamp(BETWEEN_PAUSES / entries / 4, 1, 32));
    while (this.#rows.length < which.length) {
      const first = this.#rows.length, known = which.subarray(0, first + batch);
      const block = matrix.gram(known, first, shifts, weights);
      const { components } = this.metric.profile(known.subarray(first), []);
      for (let k = first; k < known.length; k++) {
        const start = (k - first) * known.length, row = block.slice(start, start + k + 1);
        this.#components[k] = components.map((along) => along[k - first]);
        // What the projection cancels leaves noise, which must not pass for a flat direction.
        for (const own of this.#components[k]) row[k] += 32 * EPSILON * own * own;
        this.#components[k].forEach((own, m) => {
          if (own !== 0) { for (let l = 0; l <= k; l++) row[l] -= own * this.#components[l][m]; }
        });
        this.#slots.set(known[k], k);
        this.#rows.push(row);
      }
      this.#credit = 0;
      if (yield) return undefined;
    }

    const slots = columns.map((j) => this.#slots.get(j)!), size = slots.length, rows = this.#rows;
    const flat = new Float64Array(size * size);
    return Array.from(slots, (a, k) => {
      const row = flat.subarray(k * size, (k + 1) * size), own = rows[a];
      for (let l = 0; l < size; l++) row[l] = slots[l] <= a ? own[slots[l]] : rows[slots[l]][a];
      return row;
    });
  }

  #missing(columns: Int32Array): number[] {
    return [...new Set(columns.filter((j) => !this.#slots.has(j)))];
  }

  /** Forgets all other columns. */
  #keep(wanted: Set<number>): void {
    const kept = [...this.#slots].filter(([j]) => wanted.has(j)),
      old = kept.map(([, slot]) => slot);
    this.#rows = old.map((a, k) => Float64Array.from(old.slice(0, k + 1), (b) => this.#rows[a][b]));
    this.#components = old.map((slot) => this.#components[slot]);
    this.#slots = new Map(kept.map(([j], k) => [j, k]));
  }
}
