import type { Task } from "../common/task.ts";
import { dot } from "../common/vectors.ts";
import { Arena } from "../kernels/arena.ts";

/** The multiply-adds between two pauses. */
const BETWEEN_PAUSES = 5e7;

/** Working space that no factorisation is using. */
let spare: Arena | undefined;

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
    const arena = spare ?? new Arena(0), length = size * (size + 1) / 2;
    spare = undefined;
    try {
      const [address] = arena.scratch(8 * length), triangle = arena.floats(address, length);
      const batch = 4 * Math.ceil(BETWEEN_PAUSES / (2 * size * size));
      for (let from = 0, at = 0; from < size; from += batch) {
        const to = Math.min(size, from + batch);
        for (let k = from; k < to; k++) for (let l = 0; l <= k; l++) triangle[at++] = entry(k, l);
        if (!arena.kernels.factorRows(from, to, address)) return "indefinite";
        if (to < size && (yield)) return "stopped";
      }
      const factor = new Cholesky(), storage = triangle.slice();
      for (let k = 0, at = 0; k < size; at += ++k) {
        factor.#rows.push(storage.subarray(at, at + k + 1));
      }
      return factor;
    } finally {
      spare = arena;
    }
  }

  /** Solves LLᵀx = b in place. */
  solve(b: Float64Array): Float64Array {
    const rows = this.#rows;
    for (let k = 0; k < rows.length; k++) b[k] = (b[k] - dot(rows[k], b, k)) / rows[k][k];
    for (let k = rows.length - 1; k >= 0; k--) {
      const row = rows[k], x = b[k] /= row[k];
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
}
