import type { Hessian } from "../../objectives/hessian.ts";
import type { Block } from "../../polytopes/blocks.ts";
import type { Penalty } from "./penalty.ts";

/** With more rows than this the Hessian is an operator, so that its memory need not be their square. */
const MOST_WRITTEN = 1000;

/** A coordinate that yields less than this adds nothing, and its products would underflow slowly. */
const LEAST_YIELD = 1e-150;

/** Roughly the nanoseconds for an entry of the rows in a product, and for a pair in a column. */
const COST = { entry: 3, pair: 1.5 };

/** The row of a dual variable, and the sign of its multiplier. */
export const rowOf = (id: number): number => id >> 1;
export const signOf = (id: number): number => id & 1 ? -1 : 1;

/**
 * APAᵀ plus the inverse stiffness, where P says how the best point yields to its slopes. It is the
 * diagonal of `yields`, less ppᵀ / Σp on each simplex, whose sum must stay 1.
 */
export function dualHessian(
  { rows, stiffness }: Penalty,
  yields: Float64Array,
  simplices: readonly Block[],
): Hessian {
  const { starts, rows: places, values } = rows.entries;
  const operator: Hessian["operator"] = {
    costs({ length }) {
      const pairs = yields.reduce(
        (total, own, j) => total + (own && (starts[j + 1] - starts[j]) ** 2),
        0,
      );
      return {
        product: COST.entry * (values.length + yields.length),
        gram: COST.pair * (pairs + length ** 2),
      };
    },
    // Without the simplices' part it is too large, which does for a preconditioner.
    diagonal(ids) {
      const squares = rows.squares(yields);
      return Float64Array.from(ids, (id) => squares[rowOf(id)] + 1 / stiffness[rowOf(id)]);
    },
    times(ids, direction) {
      const change = new Float64Array(rows.count);
      ids.forEach((id, k) => change[rowOf(id)] += signOf(id) * direction[k]);
      const moves = rows.transposed(change);
      for (let j = 0; j < moves.length; j++) moves[j] *= yields[j];
      for (const { from, to } of simplices) {
        let [moved, total] = [0, 0];
        for (let j = from; j < to; j++) [moved, total] = [moved + moves[j], total + yields[j]];
        for (let j = from; j < to && total > 0; j++) moves[j] -= moved / total * yields[j];
      }
      const product = rows.times(moves);
      return direction.map((rate, k) =>
        signOf(ids[k]) * product[rowOf(ids[k])] + rate / stiffness[rowOf(ids[k])]
      );
    },
  };

  return {
    operator: rows.count > MOST_WRITTEN ? operator : undefined,
    *gram(ids, first) {
      const positions = new Int32Array(rows.count).fill(-1);
      ids.forEach((id, k) => positions[rowOf(id)] = k);
      const gram = Array.from(ids.subarray(first), (_, k) => new Float64Array(first + k + 1));
      const term = new OuterProduct(gram, first, ids.length);
      const sums = new OuterProduct(gram, first, ids.length);
      const ends = new Map(simplices.map(({ from, to }) => [from, to]));
      for (let j = 0, end = 0, total = 0; j < yields.length; j++) {
        end = ends.get(j) ?? end;
        for (let p = starts[j]; p < starts[j + 1] && yields[j] > LEAST_YIELD; p++) {
          const k = positions[places[p]];
          if (k < 0) continue;
          term.put(k, signOf(ids[k]) * values[p]);
          if (j < end) sums.put(k, signOf(ids[k]) * values[p] * yields[j]);
        }
        term.addTimes(yields[j]);
        if (j < end) total += yields[j];
        if (j + 1 !== end) continue;
        sums.addTimes(-1 / total);
        total = 0;
        if (yield) return undefined;
      }
      gram.forEach((row, index) => {
        const k = first + index;
        row[k] = Math.max(0, row[k]) + 1 / stiffness[rowOf(ids[k])];
      });
      return gram;
    },
  };
}

/** Gathers a sparse vector u, and adds multiples of uuᵀ to the rows from `first` on of a triangle. */
class OuterProduct {
  readonly #slots: Int32Array;
  readonly #positions: Int32Array;
  readonly #entries: Float64Array;
  #count = 0;

  constructor(
    private readonly gram: Float64Array[],
    private readonly first: number,
    order: number,
  ) {
    this.#slots = new Int32Array(order).fill(-1);
    this.#positions = new Int32Array(order);
    this.#entries = new Float64Array(order);
  }

  /** uₖ += `amount`. */
  put(k: number, amount: number): void {
    if (this.#slots[k] < 0) {
      this.#positions[this.#count] = k;
      this.#entries[this.#slots[k] = this.#count++] = 0;
    }
    this.#entries[this.#slots[k]] += amount;
  }

  /** Adds `factor` × uuᵀ, and empties u. */
  addTimes(factor: number): void {
    const [positions, entries, count] = [this.#positions, this.#entries, this.#count];
    for (let a = 0; a < count; a++) {
      const k = positions[a];
      this.#slots[k] = -1;
      if (k < this.first) continue;
      const [row, scaled] = [this.gram[k - this.first], factor * entries[a]];
      for (let b = 0; b < count; b++) {
        if (positions[b] <= k) row[positions[b]] += scaled * entries[b];
      }
    }
    this.#count = 0;
  }
}
