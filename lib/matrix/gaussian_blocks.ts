import type { Task } from "../common/task.ts";
import type { Columns, Indices } from "./columns.ts";
import { areWithin, type Box, spatialOrder } from "./gaussian_boxes.ts";
import type { GaussianTransform } from "./gaussian_transform.ts";
import { GaussianTiles } from "./gaussian_tiles.ts";

/** The points in a block, as in assembly/gaussian.ts. */
const BLOCK = 64;

/** Points this many bandwidths apart have a kernel value of exp(−32) = 1.3e-14. */
const REACH = 8;

/** The multiply-adds between two pauses. */
const BATCH = 2e8;

/**
 * Kw in any dimension, block by block. Symmetry halves the work, and what lies out of reach is left
 * out: whole blocks by their boxes, and eight points at a time by their first coordinates.
 */
export class GaussianBlocks implements GaussianTransform {
  readonly error = Math.exp(-(REACH ** 2) / 2);
  readonly columns: number;
  readonly #tiles: GaussianTiles;

  static *of(points: Columns, bandwidth: number): Task<GaussianBlocks> {
    const { order, boxes } = yield* spatialOrder(points, BLOCK);
    return new GaussianBlocks(points, bandwidth, order, boxes);
  }

  private constructor(
    points: Columns,
    private readonly bandwidth: number,
    private readonly order: Indices,
    private readonly boxes: readonly Box[],
  ) {
    // The last block is filled up with copies of a point, which get no weight.
    const padded = new Int32Array(BLOCK * boxes.length).fill(order[order.length - 1]);
    padded.set(order);
    this.#tiles = new GaussianTiles(points, bandwidth, padded);
    this.columns = points.rows / 16;
  }

  *times(weights: Float64Array): Task<Float64Array | undefined> {
    const { order, boxes } = this, { arena, bytes, rate, cost } = this.#tiles;
    const size = BLOCK * boxes.length, pairCost = BLOCK * BLOCK * cost;
    const most = Math.min(boxes.length ** 2, Math.ceil(BATCH / pairCost));
    const [ordered, list, out] = arena.scratch(8 * size, 8 * most, 16 * BLOCK * most);
    const w = arena.floats(ordered, size), parts = arena.floats(out, 2 * BLOCK * most);
    const blocks = new Int32Array(arena.memory.buffer, list, 2 * most);
    order.forEach((i, k) => w[k] = weights[i]);

    const sums = new Float64Array(size), limit = Math.log2(this.error) / rate;
    for (const count of this.#batches(blocks)) {
      const args = [list, bytes, rate, limit, ordered, out];
      arena.split("gaussianPairs", count, 1, count * pairCost, args);
      collect(sums, blocks.subarray(0, 2 * count), parts);
      if (yield) return undefined;
    }
    const result = new Float64Array(order.length);
    order.forEach((i, k) => result[i] = sums[k]);
    return result;
  }

  /** Fills `blocks` again and again with pairs within reach, and yields how many it holds. */
  *#batches(blocks: Int32Array): Generator<number> {
    const { boxes } = this, reach = REACH * this.bandwidth;
    let length = 0;
    for (let a = 0; a < boxes.length; a++) {
      for (let b = a; b < boxes.length; b++) {
        if (!areWithin(boxes[a], boxes[b], reach)) continue;
        blocks[length++] = a;
        blocks[length++] = b;
        if (length < blocks.length) continue;
        yield length / 2;
        length = 0;
      }
    }
    yield length / 2;
  }
}

/** Adds each part to the sums of its block. A block that is paired with itself counts once. */
function collect(sums: Float64Array, blocks: Int32Array, parts: Float64Array): void {
  for (let k = 0; k < blocks.length; k++) {
    if (k % 2 === 1 && blocks[k] === blocks[k - 1]) continue;
    for (let i = 0, first = BLOCK * blocks[k]; i < BLOCK; i++) {
      sums[first + i] += parts[BLOCK * k + i];
    }
  }
}
