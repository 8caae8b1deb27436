import { aligned, type Annex, Arena, ARENA_LIMIT } from "../kernels/arena.ts";
import type { Indices } from "./columns.ts";

/** The vectors that one call of the `dots` kernel takes. */
export const VECTORS_AT_ONCE = 4;

/** The scratch space kept free for lists of columns and for results. */
const RESERVE = 2 ** 29;
const MOST_COLUMNS = 2 ** 22;

/** The bytes that the `gram` kernel packs for each row of its result. */
const GRAM_BLOCK = 4096;

/** Whoever keeps a vector in a panel's slots, and must take it out when another needs them. */
export interface Tenant {
  evict(): void;
}

/** Consecutive columns of a dense matrix, as many as fit into one WebAssembly memory. */
export class Panel {
  readonly arena: Arena;
  /** The length of a column in bytes. */
  readonly bytes: number;
  /** The addresses of two vectors that outlast a call: a sweep's running sum and row weights. */
  readonly slots: { readonly sum: number; readonly weights: number };
  tenant: Tenant | undefined;
  readonly #stride: number;
  /** The address of the first column. */
  readonly #start: number;

  /** The most columns of this length that a panel holds. */
  static capacity(rows: number): number {
    const vectors = Math.floor((ARENA_LIMIT - RESERVE) / strideOf(rows));
    return Math.min(MOST_COLUMNS, vectors - 2 - VECTORS_AT_ONCE);
  }

  /** Holds the columns from `first` on. Given an `annex`, it reads those of another thread. */
  constructor(
    readonly rows: number,
    readonly first: number,
    readonly columns: number,
    annex?: Annex,
  ) {
    this.bytes = 8 * rows;
    this.#stride = strideOf(rows);
    this.arena = new Arena((annex ? 2 : columns + 2) * this.#stride, annex?.module, annex);
    this.#start = annex?.ownerStart ?? this.arena.start;
    const sum = annex ? this.arena.start : this.address(first + columns);
    this.slots = { sum, weights: sum + this.#stride };
  }

  /** Room for another thread's slots and scratch space: vectors, lists and a block of Gram rows. */
  annex(guest: object): Annex | undefined {
    const vectors = (2 + VECTORS_AT_ONCE) * this.#stride, lists = 64 * (this.columns + 16);
    return this.arena.annex(
      guest,
      vectors + lists + 68 * GRAM_BLOCK + Math.min(2 ** 25, 32 * lists),
    );
  }

  address(j: number): number {
    return this.#start + (j - this.first) * this.#stride;
  }

  /** A view of the vector at `address`. */
  vector(address: number): Float64Array {
    return this.arena.floats(address, this.rows);
  }

  dots(which: Indices, shifts: Float64Array, vectors: readonly Float64Array[]): Float64Array[] {
    const count = which.length, many = vectors.length, stride = this.#stride;
    const [list, inputs, out] = this.#stage(which, shifts, many * stride, 8 * many * count);
    vectors.forEach((vector, m) => this.vector(inputs + m * stride).set(vector));
    const args = [list, count, this.bytes, inputs, many, stride, out];
    this.arena.split("dots", count, 4, this.rows * count * many, args);
    return vectors.map((_, m) => this.arena.floats(out + 8 * m * count, count).slice());
  }

  squares(which: Indices, shifts: Float64Array, weights: Float64Array): Float64Array {
    const count = which.length;
    const [list, input, out] = this.#stage(which, shifts, this.bytes, 8 * count);
    this.vector(input).set(weights);
    this.arena.split("squares", count, 1, this.rows * count, [list, this.bytes, input, out]);
    return this.arena.floats(out, count).slice();
  }

  combine(which: Indices, shifts: Float64Array, factors: Float64Array): Float64Array {
    const count = which.length;
    const [list, input, out] = this.#stage(which, shifts, 8 * (count + 3), this.#stride);
    this.arena.floats(input, count + 3).fill(0, count).set(factors);
    const pairs = Math.ceil(this.rows / 2);
    this.arena.split("combine", pairs, 1024, this.rows * count, [list, count, input, out]);
    return this.vector(out).slice();
  }

  gram(which: Indices, first: number, shifts: Float64Array, weights?: Float64Array): Float64Array {
    const count = which.length, height = count - first, width = count + 3;
    const packing = aligned(8 * (height + 3) * width), size = packing + GRAM_BLOCK * (height + 3);
    const [list, input, out] = this.#stage(which, shifts, this.#stride, size);
    const padded = this.arena.floats(input, this.#stride / 8).fill(0, this.rows);
    if (weights) padded.set(weights);
    else padded.fill(1, 0, this.rows);
    const work = this.rows * height * (first + height / 2);
    this.arena.split("gram", height, 4, work, [
      first,
      list,
      this.bytes,
      input,
      width,
      packing,
      out,
    ]);
    const result = new Float64Array(height * count);
    for (let k = 0; k < height; k++) {
      result.set(this.arena.floats(out + 8 * k * width, first + k + 1), k * count);
    }
    return result;
  }

  /** Writes the kernels' list of columns, and returns its address and those of further blocks. */
  #stage(which: Indices, shifts: Float64Array, ...sizes: number[]): number[] {
    const addresses = this.arena.scratch(16 * which.length, ...sizes);
    const floats = this.arena.floats(addresses[0], 2 * which.length);
    const words = new Uint32Array(floats.buffer, addresses[0], 4 * which.length);
    for (let k = 0; k < which.length; k++) {
      words[4 * k] = this.address(which[k]);
      floats[2 * k + 1] = shifts[which[k]];
    }
    return addresses;
  }
}

/** The distance between columns: whole cache lines, and never a multiple of the caches' period. */
function strideOf(rows: number): number {
  const bytes = rows < 64 ? 16 * Math.ceil(rows / 2) : aligned(8 * rows);
  return bytes % 1024 === 0 ? bytes + 64 : bytes;
}
