import type { Task } from "../../common/task.ts";
import { addScaled, gather, scatter, supportOf } from "../../common/vectors.ts";
import { fromRows, rowsOf } from "../../matrix/points.ts";
import type { Columns } from "../../matrix/columns.ts";
import { DenseColumns } from "../../matrix/dense.ts";
import { GaussianKernel } from "../../matrix/gaussian/kernel.ts";

/** A block with a larger share of the rows gains less from shorter columns than from the cache. */
const MOST_ROWS_ALONE = 0.9;

/** The kernel matrix of some points. */
export interface KernelBlock {
  /** Writes column `k` into `out`, and returns it. */
  column(k: number, out: Float64Array): Float64Array;
  /** Kw. It costs one column for each nonzero weight. */
  times(weights: Float64Array): Float64Array;
}

/**
 * A Gaussian kernel matrix that keeps as many of its columns as fit into `bytes`, and computes the
 * others afresh. Sweeps and products visit columns in a cycle, where evicting the least recently
 * used would miss every time. So a column stays until `release` says that it is of no more use.
 */
export class KernelCache implements KernelBlock {
  readonly kernel: GaussianKernel;
  readonly #store: DenseColumns;
  /** Where each column is stored, or −1. */
  readonly #slots: Int32Array;
  readonly #free: number[];
  readonly #buffer: Float64Array;

  constructor(private readonly points: Columns, private readonly bandwidth: number, bytes: number) {
    const { rows } = points;
    const capacity = Math.min(rows, Math.floor(bytes / 8 / rows));
    this.kernel = new GaussianKernel(points, bandwidth);
    this.#store = new DenseColumns(rows, capacity);
    this.#slots = new Int32Array(rows).fill(-1);
    this.#free = Array.from({ length: capacity }, (_, k) => capacity - 1 - k);
    this.#buffer = new Float64Array(rows);
  }

  column(i: number, out: Float64Array): Float64Array {
    return this.#keeps(i) ? this.#store.read(this.#slots[i], out) : this.kernel.column(i, out);
  }

  times(weights: Float64Array): Float64Array {
    const support = supportOf(weights);
    const kept = support.filter((i) => this.#keeps(i));
    const slots = kept.map((i) => this.#slots[i]);
    const shifts = new Float64Array(this.#store.columns);
    const product = this.#store.combine(slots, shifts, gather(weights, kept));
    if (kept.length === support.length) return product;
    const others = weights.slice();
    for (const i of kept) others[i] = 0;
    return addScaled(product, 1, this.kernel.times(others));
  }

  /** If the cache is full, frees the columns without weight. */
  release(weights: Float64Array): void {
    if (this.#free.length > 0) return;
    this.#slots.forEach((slot, i) => {
      if (slot < 0 || weights[i] !== 0) return;
      this.#free.push(slot);
      this.#slots[i] = -1;
    });
  }

  /** The rows and columns `which`. If they are few but too long to keep, they are computed alone. */
  block(which: Int32Array): KernelBlock {
    if (this.#isBetterAlone(which)) {
      return new GaussianKernel(fromRows(rowsOf(this.points, which)), this.bandwidth);
    }
    return {
      column: (k, out) => {
        const column = this.column(which[k], this.#buffer);
        for (let l = 0; l < out.length; l++) out[l] = column[which[l]];
        return out;
      },
      times: (weights) => {
        const all = this.#buffer.fill(0);
        scatter(weights, which, all);
        return gather(this.times(all), which);
      },
    };
  }

  /** Stores the columns of a block with pauses, where its first product would do so in one go. */
  *load(which: Int32Array): Task<void> {
    if (this.#isBetterAlone(which)) return;
    for (const i of which) {
      if (!this.#keeps(i)) return;
      if (yield) return;
    }
  }

  #isBetterAlone(which: Int32Array): boolean {
    return which.length > this.#store.columns && which.length < MOST_ROWS_ALONE * this.points.rows;
  }

  /** Whether column `i` is stored, after storing it if there is room. */
  #keeps(i: number): boolean {
    if (this.#slots[i] < 0 && this.#free.length > 0) {
      const slot = this.#free.pop()!;
      this.#slots[i] = slot;
      this.kernel.column(i, this.#store.column(slot));
      this.#store.seal(slot);
    }
    return this.#slots[i] >= 0;
  }
}
