import { supportOf } from "../common/vectors.ts";
import { byteSize } from "../common/wording.ts";
import { aligned, Arena, ARENA_LIMIT } from "../kernels/arena.ts";
import type { Columns } from "./columns.ts";

/** The points in a tile of assembly/gaussian.ts. */
const TILE = 8;

/** An exponential costs about this many multiply-adds. */
const EXP_COST = 20;

/** The bytes of queries that are laid out at once. */
const BATCH_BYTES = 2 ** 22;

/**
 * The matrix Kᵢⱼ = exp(−‖xᵢ − xⱼ‖² / 2σ²) of the rows of `points`, which is never stored.
 *
 * Coordinates are scaled by a power of 2, which is exact, and subtracted before they are squared.
 * So neither units nor a huge offset cost any accuracy.
 */
export class GaussianKernel {
  /** The number of points. */
  readonly size: number;
  readonly dimension: number;
  readonly #arena: Arena;
  readonly #scale: number;
  /** Kᵢⱼ = 2^(rate × the squared distance of the scaled points). */
  readonly #rate: number;
  readonly #tileBytes: number;

  constructor(points: Columns, bandwidth: number) {
    this.size = points.rows;
    this.dimension = points.columns;
    this.#scale = 2 ** Math.min(1000, -Math.floor(Math.log2(bandwidth)));
    this.#rate = -Math.LOG2E / 2 / (bandwidth * this.#scale) ** 2;
    this.#tileBytes = 8 * TILE * this.dimension;
    const bytes = Math.ceil(this.size / TILE) * this.#tileBytes;
    if (bytes + 32 * this.size + 2 * BATCH_BYTES > ARENA_LIMIT) {
      throw new RangeError(
        `Cannot use a Gaussian kernel: the points take ${byteSize(bytes)} as a dense matrix, and ` +
          `the limit is ${byteSize(ARENA_LIMIT)}. Use fewer rows or columns`,
      );
    }
    this.#arena = new Arena(bytes);
    if (!this.#layOut(points, 0, this.size, 0)) {
      throw new RangeError(
        `Cannot use a Gaussian kernel: the points overflow in units of the bandwidth ` +
          `${bandwidth}. Use a larger bandwidth`,
      );
    }
  }

  /** Writes column `i` into `out`, and returns it. */
  column(i: number, out: Float64Array): Float64Array {
    const [sources, sums] = this.#arena.scratch(16, 8 * this.size);
    this.#list(sources, [i], () => 1);
    out.set(this.#sums(0, this.size, sources, 1, sums));
    return out;
  }

  /** Kw. It costs one column for each nonzero weight. */
  times(weights: Float64Array): Float64Array {
    const support = supportOf(weights);
    const [sources, sums] = this.#arena.scratch(16 * support.length, 8 * this.size);
    this.#list(sources, support, (i) => weights[i]);
    return this.#sums(0, this.size, sources, support.length, sums).slice();
  }

  /** Σᵢ wᵢ exp(−‖y − xᵢ‖² / 2σ²) for each row y of `queries`. */
  sumsAt(queries: Columns, weights: Float64Array): Float64Array {
    const support = supportOf(weights), result = new Float64Array(queries.rows);
    const tiles = Math.ceil(Math.min(queries.rows / TILE, BATCH_BYTES / this.#tileBytes));
    const [sources, sums, targets] = this.#arena
      .scratch(16 * support.length, 8 * TILE * tiles, tiles * this.#tileBytes);
    this.#list(sources, support, (i) => weights[i]);
    for (let first = 0; first < queries.rows; first += TILE * tiles) {
      const count = Math.min(TILE * tiles, queries.rows - first);
      this.#layOut(queries, first, count, targets);
      result.set(this.#sums(targets, count, sources, support.length, sums), first);
    }
    return result;
  }

  /** Lays out `count` rows from `first` on in tiles. Returns whether all stayed finite. */
  #layOut(points: Columns, first: number, count: number, address: number): boolean {
    const { dimension } = this, column = new Float64Array(points.rows);
    const tiles = this.#arena.floats(address, aligned(8 * count) / 8 * dimension);
    let isFinite = true;
    for (let j = 0; j < dimension; j++) {
      points.read(j, column);
      for (let i = 0; i < count; i++) {
        const x = column[first + i] * this.#scale;
        tiles[(i - i % TILE) * dimension + TILE * j + i % TILE] = x;
        isFinite &&= Number.isFinite(x);
      }
    }
    return isFinite;
  }

  #list(address: number, which: ArrayLike<number>, weight: (i: number) => number): void {
    const entries = new DataView(this.#arena.memory.buffer, address);
    for (let k = 0; k < which.length; k++) {
      const i = which[k];
      entries.setUint32(16 * k, 8 * ((i - i % TILE) * this.dimension + i % TILE), true);
      entries.setFloat64(16 * k + 8, weight(i), true);
    }
  }

  #sums(targets: number, size: number, sources: number, count: number, out: number): Float64Array {
    const args = [targets, this.#tileBytes, this.#rate, sources, count, out];
    const work = size * count * (this.dimension + EXP_COST);
    this.#arena.split("gaussianSums", Math.ceil(size / TILE), 1, work, args);
    return this.#arena.floats(out, size);
  }
}
