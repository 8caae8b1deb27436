import { byteSize } from "../../common/wording.ts";
import { Arena, ARENA_LIMIT } from "../../kernels/arena.ts";
import type { Columns, Indices } from "../columns.ts";

/** The points in a tile. */
export const TILE = 8;

/** The bytes of scratch space that a user of the tiles may need: for each point, and besides. */
const SCRATCH_PER_POINT = 48;
const SCRATCH = 2 ** 25;

/** What an exponential costs, in multiply-adds. */
const EXP_COST = 20;

/**
 * Points as assembly/gaussian.ts reads them, from the start of their own arena.
 *
 * Coordinates are scaled by a power of 2, which is exact, and subtracted before they are squared.
 * So neither units nor a huge offset cost any accuracy.
 */
export class GaussianTiles {
  readonly arena: Arena;
  readonly dimension: number;
  /** The size of one tile. */
  readonly bytes: number;
  /** The kernel is 2^(rate × the squared distance of the scaled points). */
  readonly rate: number;
  /** What one kernel value costs in multiply-adds. */
  readonly cost: number;
  readonly #scale: number;

  /** Holds the rows `order` of `points`. */
  constructor(points: Columns, bandwidth: number, order: Indices) {
    this.dimension = points.columns;
    this.bytes = 8 * TILE * this.dimension;
    this.cost = 2 * this.dimension + EXP_COST;
    this.#scale = 2 ** Math.min(1000, -Math.floor(Math.log2(bandwidth)));
    this.rate = -Math.LOG2E / 2 / (bandwidth * this.#scale) ** 2;
    const size = Math.ceil(order.length / TILE) * this.bytes;
    if (size + SCRATCH_PER_POINT * order.length + SCRATCH > ARENA_LIMIT) {
      throw new RangeError(
        `Cannot use a Gaussian kernel: the points take ${byteSize(size)} as a dense matrix, and ` +
          `the limit is ${byteSize(ARENA_LIMIT)}. Use fewer rows or columns`,
      );
    }
    this.arena = new Arena(size);
    if (!this.layOut(points, order, this.arena.start)) {
      throw new RangeError(
        "Cannot use a Gaussian kernel: the points overflow in units of the bandwidth " +
          `${bandwidth}. Use a larger bandwidth`,
      );
    }
  }

  /** The position of the ith point's first coordinate, in doubles. */
  position(i: number): number {
    return (i - i % TILE) * this.dimension + i % TILE;
  }

  /** Lays out some rows of `points` at `address`. Returns whether they all stayed finite. */
  layOut(points: Columns, rows: Indices, address: number): boolean {
    const column = new Float64Array(points.rows);
    const tiles = this.arena.floats(address, Math.ceil(rows.length / TILE) * this.bytes / 8);
    let isFinite = true;
    for (let j = 0; j < this.dimension; j++) {
      points.read(j, column);
      for (let i = 0; i < rows.length; i++) {
        const x = column[rows[i]] * this.#scale;
        tiles[this.position(i) + TILE * j] = x;
        isFinite &&= Number.isFinite(x);
      }
    }
    return isFinite;
  }
}
