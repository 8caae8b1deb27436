import { byteSize, count } from "../common/wording.ts";
import type { Annex } from "../kernels/arena.ts";
import type { Accumulator, Columns, Indices, Moments } from "./columns.ts";
import { DenseAccumulator } from "./dense_accumulator.ts";
import { gramByProducts, weightedMoments } from "./derived.ts";
import { machineMemory, probeMemory } from "./machine_memory.ts";
import { Panel, VECTORS_AT_ONCE } from "./panel.ts";

/** A dense matrix as a message: an annex in each panel's memory. */
export interface SharedDense {
  readonly rows: number;
  readonly columns: number;
  readonly width: number;
  readonly moments: Moments;
  readonly annexes: readonly Annex[];
}

/**
 * A dense matrix, stored by columns in WebAssembly memory and split into panels past 4 GiB. Its
 * maker fills each `column(j)` and then calls `seal(j)`.
 */
export class DenseColumns implements Columns {
  readonly #panels: Panel[] = [];
  readonly #width: number;
  readonly #moments: Moments;

  /** `width` is the number of columns in a panel. `shared` is another thread's finished matrix. */
  constructor(
    readonly rows: number,
    readonly columns: number,
    width = Panel.capacity(rows),
    shared?: SharedDense,
  ) {
    const refusal = (reason: string, cause?: unknown) =>
      new RangeError(
        `Cannot make a matrix of ${count(rows, "row")} and ${count(columns, "column")}: it needs ` +
          `${
            byteSize(8 * rows * columns)
          }, ${reason}. Use fewer rows or columns, or a SparseMatrix`,
        { cause },
      );
    const memory = machineMemory(8 * (rows + 2) * columns);
    if (8 * (rows + 2) * columns > memory) throw refusal(`and the limit is ${byteSize(memory)}`);
    if (width < 1) throw refusal("and a column may hold 67 million rows at most");
    this.#width = width;
    try {
      if (!shared) probeMemory(8 * rows * columns);
      this.#moments = shared?.moments ??
        { means: new Float64Array(columns), deviations: new Float64Array(columns) };
      for (let first = 0; first < columns; first += width) {
        const annex = shared?.annexes[this.#panels.length];
        this.#panels.push(new Panel(rows, first, Math.min(width, columns - first), annex));
      }
    } catch (error) {
      throw error instanceof RangeError ? refusal("which the system refused", error) : error;
    }
  }

  /** The storage of column `j` itself. */
  column(j: number): Float64Array {
    const panel = this.#panelOf(j);
    return panel.vector(panel.address(j));
  }

  /** Records a finished column's moments while it is in cache. Returns whether it is finite. */
  seal(j: number): boolean {
    const panel = this.#panelOf(j), column = this.column(j), address = panel.address(j);
    const { sum, sumOfSquares } = panel.arena.kernels;
    // Summing differences from one entry gives a constant column its value exactly.
    const mean = column[0] + sum(address, column[0], panel.bytes) / this.rows;
    this.#moments.means[j] = mean;
    this.#moments.deviations[j] = sumOfSquares(address, mean, panel.bytes);
    return Number.isFinite(mean) || column.every(Number.isFinite);
  }

  cost(): number {
    return this.rows;
  }

  read(j: number, out: Float64Array): Float64Array {
    out.set(this.column(j));
    return out;
  }

  moments(weights?: Float64Array): Moments {
    if (!weights) return this.#moments;
    const row = weights.findIndex((weight) => weight > 0);
    return weightedMoments(this, weights, this.#moments.means.map((_, j) => this.column(j)[row]));
  }

  dots(which: Indices, shifts: Float64Array, vectors: readonly Float64Array[]): Float64Array[] {
    const results = vectors.map(() => new Float64Array(which.length));
    for (let m = 0; m < vectors.length; m += VECTORS_AT_ONCE) {
      for (const [panel, from, to] of this.#runs(which)) {
        panel.dots(which.subarray(from, to), shifts, vectors.slice(m, m + VECTORS_AT_ONCE))
          .forEach((part, offset) => results[m + offset].set(part, from));
      }
    }
    return results;
  }

  squares(which: Indices, shifts: Float64Array, weights: Float64Array): Float64Array {
    const result = new Float64Array(which.length);
    for (const [panel, from, to] of this.#runs(which)) {
      result.set(panel.squares(which.subarray(from, to), shifts, weights), from);
    }
    return result;
  }

  combine(which: Indices, shifts: Float64Array, factors: Float64Array): Float64Array {
    let result: Float64Array | undefined;
    for (const [panel, from, to] of this.#runs(which)) {
      const part = panel.combine(which.subarray(from, to), shifts, factors.subarray(from, to));
      if (result) { for (let i = 0; i < part.length; i++) part[i] += result[i]; }
      result = part;
    }
    return result ?? new Float64Array(this.rows);
  }

  gram(which: Indices, first: number, shifts: Float64Array, weights?: Float64Array): Float64Array {
    const runs = this.#runs(which);
    if (runs.length === 1) return runs[0][0].gram(which, first, shifts, weights);
    return gramByProducts(this, which, first, shifts, weights);
  }

  accumulator(shifts: Float64Array, weights?: Float64Array): Accumulator {
    return new DenseAccumulator((j) => this.#panelOf(j), shifts, weights);
  }

  /** The matrix for the thread that `guest` stands for, unless a panel has no room for it. */
  share(guest: object): SharedDense | undefined {
    const { rows, columns } = this, annexes = this.#panels.map((panel) => panel.annex(guest));
    if (!annexes.every((annex) => annex !== undefined)) return undefined;
    return { rows, columns, width: this.#width, moments: this.#moments, annexes };
  }

  #panelOf(j: number): Panel {
    return this.#panels[Math.floor(j / this.#width)];
  }

  /** Cuts a list of columns into stretches that each lie in one panel. */
  #runs(which: Indices): [panel: Panel, from: number, to: number][] {
    const runs: [Panel, number, number][] = [];
    for (let from = 0, to = 0; from < which.length; from = to) {
      const panel = this.#panelOf(which[from]), end = panel.first + this.#width;
      while (to < which.length && which[to] >= panel.first && which[to] < end) to++;
      runs.push([panel, from, to]);
    }
    return runs;
  }
}
