// A symmetric matrix of order n is *packed* into one vector: the n entries of its diagonal, then
// each pair (i, j), j < i, once, row by row. A list of entries starts with the diagonal too.
import { dot } from "../../common/vectors.ts";
import { aligned, Arena } from "../../kernels/arena.ts";

/** Where entry (i, j) of a matrix of order `n` is packed. */
export function packedIndex(n: number, i: number, j: number): number {
  return i === j ? i : n + (i > j ? i * (i - 1) / 2 + j : j * (j - 1) / 2 + i);
}

/** The factorisation, inverse and products of packed matrices of one order, on the SIMD kernels. */
export class SymmetricAlgebra {
  /** The length of a packed matrix. */
  readonly size: number;
  /** The row and the column of each packed entry. */
  readonly rows: Uint16Array;
  readonly columns: Uint16Array;
  readonly #arena = new Arena(0);
  readonly #stride: number;
  readonly #at: Record<Block, number>;
  readonly #packed: Float64Array;
  readonly #places: Uint32Array;
  /** The matrices that lie unpacked in the arena, the last used first, and the one factored. */
  readonly #operands: { matrix?: Float64Array; readonly address: number }[];
  #factored: Float64Array | undefined;
  #listed: Int32Array | undefined;

  constructor(readonly order: number) {
    const size = order * (order + 1) / 2;
    this.size = size;
    this.rows = new Uint16Array(size);
    this.columns = new Uint16Array(size);
    for (let i = 0; i < order; i++) {
      for (let j = 0; j <= i; j++) {
        this.rows[packedIndex(order, i, j)] = i;
        this.columns[packedIndex(order, i, j)] = j;
      }
    }
    // An odd number of cache lines spreads a column over all of the cache's sets.
    const stride = aligned(8 * order) | 64;
    this.#stride = stride;
    const full = (order + 1) * stride;
    const [factor, half, first, second, terms, packed, places, ends, sum] = this.#arena
      .scratch(full, full, full, full, 3 * full, 8 * size, 4 * size, 4 * order, 2 * stride);
    this.#at = { factor, half, terms, packed, places, ends, sum };
    this.#operands = [{ address: first }, { address: second }];
    this.#packed = this.#arena.floats(packed, size);
    this.#places = new Uint32Array(this.#packed.buffer, places, size);
  }

  identity(): Float64Array {
    return new Float64Array(this.size).fill(1, 0, this.order);
  }

  /** tr(AB), for packed matrices or for their values on one list of entries. */
  inner(a: Float64Array, b: Float64Array): number {
    return 2 * dot(a, b) - dot(a, b, this.order);
  }

  /** The order of the largest leading block that is positive definite. */
  definiteOrder(matrix: Float64Array): number {
    const { factor, terms, sum } = this.#at;
    this.#unpack(matrix, factor);
    const pivots = this.#arena.kernels.cholesky(this.order, this.#stride, factor, terms, sum);
    this.#factored = pivots === this.order ? matrix : undefined;
    return pivots;
  }

  /** log det of a matrix, or −∞ unless it is positive definite. */
  logDeterminant(matrix: Float64Array): number {
    if (this.definiteOrder(matrix) < this.order) return -Infinity;
    const step = this.#stride / 8 + 1;
    const factor = this.#arena.floats(this.#at.factor, this.order * step);
    let total = 0;
    for (let i = 0; i < this.order; i++) total += 2 * Math.log(factor[i * step]);
    return total;
  }

  /** The inverse of a positive definite matrix. It reuses the last factor, if that is this one's. */
  inverse(matrix: Float64Array): Float64Array {
    if (this.#factored !== matrix) this.definiteOrder(matrix);
    const { factor, terms, sum, packed } = this.#at;
    const [slot] = this.#operands.reverse();
    const { invertFactor } = this.#arena.kernels;
    invertFactor(this.order, this.#stride, factor, terms, sum, slot.address, packed);
    slot.matrix = this.#packed.slice();
    return slot.matrix;
  }

  /**
   * The listed entries of AVA, where V has `values` at those entries and zeros elsewhere. Repeated
   * calls with two matrices and one list copy neither again, so these must not change.
   */
  sandwich(a: Float64Array, entries: Int32Array, values: Float64Array): Float64Array {
    const { places, packed, terms, ends, sum, half } = this.#at;
    const count = entries.length;
    if (this.#operands[0].matrix !== a) this.#operands.reverse();
    const [slot] = this.#operands;
    if (slot.matrix !== a) this.#unpack(a, slot.address);
    slot.matrix = a;
    if (this.#listed !== entries) this.#list(entries);
    this.#packed.set(values);
    const { sandwich } = this.#arena.kernels;
    sandwich(this.order, this.#stride, slot.address, places, packed, count, terms, ends, sum, half);
    return this.#packed.slice(0, count);
  }

  #unpack(matrix: Float64Array, address: number): void {
    this.#packed.set(matrix);
    this.#arena.kernels.unpack(this.order, this.#stride, this.#at.packed, address);
  }

  #list(entries: Int32Array): void {
    this.#listed = entries;
    for (let k = 0; k < entries.length; k++) {
      this.#places[k] = this.rows[entries[k]] | this.columns[entries[k]] << 16;
    }
  }
}

type Block = "factor" | "half" | "terms" | "packed" | "places" | "ends" | "sum";
