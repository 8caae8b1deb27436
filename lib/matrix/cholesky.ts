import type { Task } from "../common/task.ts";
import { dot } from "../common/vectors.ts";

/** A factor L of a positive definite matrix LLᵀ, from which rows and columns can be removed. */
export class Cholesky {
  /** Row k holds k + 1 entries. */
  readonly #rows: Float64Array[] = [];

  /**
   * Factors the matrix with these entries, in size³ / 6 multiply-adds. It gives "indefinite" for a
   * matrix that is not positive definite, and "stopped" if the task is.
   */
  static *of(
    size: number,
    entry: (k: number, l: number) => number,
  ): Task<Cholesky | "indefinite" | "stopped"> {
    const factor = new Cholesky(), storage = new Float64Array(size * (size + 1) / 2);
    for (let k = 0, start = 0; k < size; start += ++k) {
      const row = storage.subarray(start, start + k + 1);
      for (let l = 0; l <= k; l++) row[l] = entry(k, l);
      factor.#forward(row);
      const pivot = row[k] - dot(row, row, k);
      if (!(pivot > 0)) return "indefinite";
      row[k] = Math.sqrt(pivot);
      factor.#rows.push(row);
      if (k >= 128 && (yield)) return "stopped";
    }
    return factor;
  }

  /** Solves LLᵀx = b in place. */
  solve(b: Float64Array): Float64Array {
    this.#forward(b);
    for (let k = this.#rows.length - 1; k >= 0; k--) {
      const row = this.#rows[k], x = b[k] /= row[k];
      for (let l = 0; l < k; l++) b[l] -= x * row[l];
    }
    return b;
  }

  /** Removes row and column `index` of the matrix, by Givens rotations, in O(size²). */
  remove(index: number): void {
    const rows = this.#rows;
    rows.splice(index, 1);
    const cosines = new Float64Array(rows.length), sines = new Float64Array(rows.length);
    for (let k = index; k < rows.length; k++) {
      const row = rows[k];
      let carried = row[index];
      for (let l = index; l < k; l++) {
        const next = row[l + 1];
        row[l] = cosines[l] * carried + sines[l] * next;
        carried = cosines[l] * next - sines[l] * carried;
      }
      row[k] = Math.hypot(carried, row[k + 1]);
      cosines[k] = carried / row[k];
      sines[k] = row[k + 1] / row[k];
    }
  }

  /** Solves Lx = b in place, over the rows that L has so far. */
  #forward(b: Float64Array): void {
    const rows = this.#rows;
    for (let k = 0; k < rows.length; k++) b[k] = (b[k] - dot(rows[k], b, k)) / rows[k][k];
  }
}
