import type { Task } from "../../../common/task.ts";
import { gather, scatter } from "../../../common/vectors.ts";
import type { Columns, Indices } from "../../../matrix/columns.ts";
import { areWithin, type Box, spatialOrder } from "./boxes.ts";
import type { GaussianTransform } from "./transform.ts";
import { GaussianTiles } from "../../../matrix/gaussian/tiles.ts";

/** The points in a block, as in assembly/gaussian.ts. */
const BLOCK = 64;

/** Single columns are cheaper than a product by blocks up to about this share of all columns. */
const BREAK_EVEN = 1 / 16;

/** The multiply-adds between two pauses. */
const BATCH = 2e8;

/**
 * Kw in any dimension, block by block. Symmetry halves the work, and what lies out of reach is left
 * out: whole blocks by their boxes, and eight points at a time by their first coordinates.
 */
export class GaussianBlocks implements GaussianTransform {
  readonly error = 1e-14;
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
    this.columns = BREAK_EVEN * points.rows;
  }

  *times(weights: Float64Array, error: number): Task<Float64Array | undefined> {
    const { order, boxes } = this;
    const { arena, bytes, rate, cost } = this.#tiles;
    const size = BLOCK * boxes.length;
    const pairCost = BLOCK * BLOCK * cost;
    const ordered = new Float64Array(size);
    const sums = new Float64Array(size);
    ordered.set(gather(weights, order));
    const cutoff = this.bandwidth * Math.sqrt(-2 * Math.log(error));
    const limit = Math.log2(error) / rate;
    for (const blocks of pairsWithin(boxes, cutoff, Math.ceil(BATCH / pairCost))) {
      const count = blocks.length / 2;
      const [w, list, out] = arena.scratch(8 * size, 8 * count, 16 * BLOCK * count);
      arena.floats(w, size).set(ordered);
      new Int32Array(arena.memory.buffer, list, blocks.length).set(blocks);
      const args = [list, arena.start, bytes, rate, limit, w, out];
      arena.split("gaussianPairs", count, 1, count * pairCost, args);
      collect(sums, blocks, arena.floats(out, 2 * BLOCK * count));
      if (yield) return undefined;
    }
    return scatter(sums, order, new Float64Array(order.length));
  }
}

/** The pairs of boxes within `cutoff`, each once, in flat lists of at most `most` pairs. */
function* pairsWithin(boxes: readonly Box[], cutoff: number, most: number): Generator<number[]> {
  const blocks: number[] = [];
  for (let a = 0; a < boxes.length; a++) {
    for (let b = a; b < boxes.length; b++) {
      if (areWithin(boxes[a], boxes[b], cutoff)) blocks.push(a, b);
      if (blocks.length === 2 * most) yield blocks.splice(0);
    }
  }
  if (blocks.length > 0) yield blocks;
}

/** Adds each part to the sums of its block. A block that is paired with itself counts once. */
function collect(sums: Float64Array, blocks: readonly number[], parts: Float64Array): void {
  for (let k = 0; k < blocks.length; k++) {
    if (k % 2 === 1 && blocks[k] === blocks[k - 1]) continue;
    const first = BLOCK * blocks[k];
    for (let i = 0; i < BLOCK; i++) sums[first + i] += parts[BLOCK * k + i];
  }
}
