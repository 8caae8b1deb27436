import type { Task } from "../../common/task.ts";
import { clamp, EPSILON } from "../../common/vectors.ts";
import type { Metric } from "./metric.ts";

/** The relative error that projecting out a free column can leave in a squared norm. */
const PROJECTION_NOISE = 32 * EPSILON;

/** The output's order, relative to the need. More takes memory; less, further allocations. */
const HEADROOM = 1.1;

/** The multiply-adds between two pauses. */
const BETWEEN_PAUSES = 3e8;

/** The columns that are added between two pauses: a multiple of the kernel's tile, up to a limit. */
const TILE = 4;
const MOST_TILES = 16;

/** The dense kernel reuses each entry that it loads, and so beats a sweep's multiply-adds. */
const DENSE_SPEED_UP = 3;

/** What it costs to project and store one product, in multiply-adds. */
const FILING_COST = 20;

/** The room for columns beyond the wanted ones. More saves copies, and slows each new column. */
const SPARE = { share: 0.25, columns: 64 };

/**
 * The inner products ⟨Pa, Pb⟩ of the columns asked for so far. For least squares the metric never
 * changes, so they serve every later iteration.
 */
export class GramCache {
  /** Each known column's row in the table. */
  #slots = new Map<number, number>();
  /** A symmetric table with room for `#width` columns. */
  #table = new Float64Array(0);
  #width = 0;
  /** Each slot's components along the free columns. */
  #components: number[][] = [];
  #output = new Float64Array(0);
  #credit = 0;

  constructor(private readonly metric: Metric) {}

  /** Notes work that was done for want of these products. */
  charge(cost: number): void {
    this.#credit += cost;
  }

  /** The cost of adding `columns`, less the work that going without has cost already. */
  cost(columns: Int32Array): number {
    const { design } = this.metric;
    const { rows } = design.matrix;
    let missing = 0;
    let entries = 0;
    for (const j of columns) {
      if (!this.#slots.has(j)) missing++;
      entries += design.cost(j);
    }
    const length = entries / columns.length;
    const pairs = missing * (this.#slots.size + missing / 2);
    // A sparse product first writes out a column.
    const cost = length === rows
      ? pairs * length / DENSE_SPEED_UP
      : pairs * length + missing * rows;
    return Math.max(0, cost + FILING_COST * pairs - this.#credit);
  }

  /**
   * The model's Hessian for the vertices scales[k] × columns[k], or nothing if the task is stopped.
   * The next call overwrites it.
   */
  *hessian(columns: Int32Array, scales: Float64Array): Task<Float64Array[] | undefined> {
    if (!(yield* this.#include(columns))) return undefined;
    const size = columns.length;
    const slots = columns.map((j) => this.#slots.get(j)!);
    if (this.#output.length < size ** 2) {
      this.#output = new Float64Array(Math.ceil(HEADROOM * size) ** 2);
    }
    const rows: Float64Array[] = [];
    for (let k = 0; k < size; k++) {
      const row = this.#output.subarray(k * size, (k + 1) * size);
      const known = this.#table.subarray(slots[k] * this.#width);
      const own = this.metric.factor * scales[k];
      for (let l = 0; l < size; l++) row[l] = known[slots[l]] * own * scales[l];
      rows.push(row);
    }
    return rows;
  }

  /** Computes the products that `columns` lack, and returns whether it finished. */
  *#include(columns: Int32Array): Task<boolean> {
    const { metric } = this;
    const { design } = metric;
    const wanted = new Set(columns);
    const missing = [...wanted].filter((j) => !this.#slots.has(j));
    if (missing.length === 0) return true;
    this.#makeRoom(wanted, missing.length);
    const which = Int32Array.from([...this.#slots.keys(), ...missing]);
    const entries = which.reduce((total, j) => total + design.cost(j), design.matrix.rows);
    const batch = TILE * Math.floor(clamp(BETWEEN_PAUSES / entries / TILE, 1, MOST_TILES));
    while (this.#slots.size < which.length) {
      const first = this.#slots.size;
      const known = which.subarray(0, first + batch);
      const block = metric.products(known, first);
      const components = metric.components(known.subarray(first));
      for (let k = 0; first + k < known.length; k++) {
        this.#append(
          known[first + k],
          block.subarray(k * known.length),
          components.map((c) => c[k]),
        );
      }
      this.#credit = 0;
      if (yield) return false;
    }
    return true;
  }

  /** Adds a column, given its products with the known ones and itself before the projection. */
  #append(column: number, products: Float64Array, components: number[]): void {
    const k = this.#slots.size;
    const table = this.#table;
    const width = this.#width;
    this.#slots.set(column, k);
    this.#components[k] = components;
    components.forEach((own, m) => {
      if (own === 0) return;
      for (let l = 0; l <= k; l++) products[l] -= own * this.#components[l][m];
      // What the projection cancels leaves noise, which must not pass for a flat direction.
      products[k] += PROJECTION_NOISE * own * own;
    });
    for (let l = 0; l <= k; l++) {
      table[k * width + l] = products[l];
      table[l * width + k] = products[l];
    }
  }

  /** Moves to a larger table if need be. Many unwanted columns would slow each new one, so they go. */
  #makeRoom(wanted: Set<number>, extra: number): void {
    const isCluttered = this.#slots.size + extra > (1 + SPARE.share) * wanted.size + SPARE.columns;
    if (!isCluttered && this.#slots.size + extra <= this.#width) return;
    const kept = [...this.#slots].filter(([j]) => !isCluttered || wanted.has(j));
    const old = Int32Array.from(kept, ([, slot]) => slot);
    const width = Math.min(
      Math.ceil((1 + SPARE.share) * (kept.length + extra) + SPARE.columns / 4),
      this.metric.design.all.length,
    );
    const table = new Float64Array(width * width);
    for (let k = 0; k < old.length; k++) {
      const row = this.#table.subarray(old[k] * this.#width);
      for (let l = 0; l < old.length; l++) table[k * width + l] = row[old[l]];
    }
    this.#components = kept.map(([, slot]) => this.#components[slot]);
    this.#slots = new Map(kept.map(([j], k) => [j, k]));
    this.#table = table;
    this.#width = width;
  }
}
