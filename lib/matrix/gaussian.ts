import { range, supportOf } from "../common/vectors.ts";
import type { Columns, Indices } from "./columns.ts";
import { GaussianTiles, TILE } from "./gaussian_tiles.ts";

/** The bytes of queries that are laid out at once. */
const BATCH_BYTES = 2 ** 22;

/** Weighted points of the kernel's own, listed at the start of its scratch space, which keeps them. */
interface Sources {
  readonly address: number;
  readonly count: number;
}

/** The matrix Kᵢⱼ = exp(−‖xᵢ − xⱼ‖² / 2σ²) of the rows of `points`, which is never stored. */
export class GaussianKernel {
  /** The number of points. */
  readonly size: number;
  readonly #tiles: GaussianTiles;

  constructor(points: Columns, bandwidth: number) {
    this.size = points.rows;
    this.#tiles = new GaussianTiles(points, bandwidth, range(points.rows));
  }

  /** What one column costs, in multiply-adds. */
  get columnCost(): number {
    return this.size * this.#tiles.cost;
  }

  /** Writes column `i` into `out`, and returns it. */
  column(i: number, out: Float64Array): Float64Array {
    out.set(this.#ownSums(this.#list([i], () => 1)));
    return out;
  }

  /** Kw. It costs one column for each nonzero weight. */
  times(weights: Float64Array): Float64Array {
    return this.#ownSums(this.#list(supportOf(weights), (i) => weights[i])).slice();
  }

  /** Σᵢ wᵢ exp(−‖y − xᵢ‖² / 2σ²) for these `rows` y of `queries`. Terms below 1e-271 wᵢ count as 0. */
  sumsAt(
    queries: Columns,
    weights: Float64Array,
    rows: Indices = range(queries.rows),
  ): Float64Array {
    return this.#atQueries(queries, rows, weights, (sources, targets, size, out) => {
      return this.#run("gaussianSums", sources, targets, size, out);
    });
  }

  /** The logarithms of those sums, for weights ≥ 0, with no term lost to underflow. */
  logSumsAt(
    queries: Columns,
    weights: Float64Array,
    rows: Indices = range(queries.rows),
  ): Float64Array {
    const { arena, rate } = this.#tiles;
    return this.#atQueries(queries, rows, weights, (sources, targets, size, out, least) => {
      const sums = this.#run("gaussianScaledSums", sources, targets, size, out, least);
      return arena.floats(least, size).map((s, i) => Math.log(sums[i]) + Math.LN2 * rate * s);
    });
  }

  #list(which: ArrayLike<number>, weight: (i: number) => number): Sources {
    const { arena } = this.#tiles, count = which.length, [address] = arena.scratch(16 * count);
    const entries = new DataView(arena.memory.buffer, address);
    for (let k = 0; k < count; k++) {
      entries.setUint32(16 * k, 8 * this.#tiles.position(which[k]), true);
      entries.setFloat64(16 * k + 8, weight(which[k]), true);
    }
    return { address, count };
  }

  #ownSums(sources: Sources): Float64Array {
    const [, out] = this.#tiles.arena.scratch(16 * sources.count, 8 * this.size);
    return this.#run("gaussianSums", sources, 0, this.size, out);
  }

  /** Lays out the queries in batches, and joins what `evaluate` makes of each, given two outputs. */
  #atQueries(
    queries: Columns,
    rows: Indices,
    weights: Float64Array,
    evaluate: (sources: Sources, targets: number, size: number, ...out: number[]) => Float64Array,
  ): Float64Array {
    const { arena, bytes } = this.#tiles,
      sources = this.#list(supportOf(weights), (i) => weights[i]);
    const tiles = Math.ceil(Math.min(rows.length / TILE, BATCH_BYTES / bytes)),
      batch = TILE * tiles;
    const [, targets, ...out] = arena.scratch(
      16 * sources.count,
      tiles * bytes,
      8 * batch,
      8 * batch,
    );
    const result = new Float64Array(rows.length);
    for (let first = 0; first < rows.length; first += batch) {
      const part = rows.subarray(first, first + batch);
      this.#tiles.layOut(queries, part, targets);
      result.set(evaluate(sources, targets, part.length, ...out), first);
    }
    return result;
  }

  #run(
    name: string,
    sources: Sources,
    targets: number,
    size: number,
    ...out: number[]
  ): Float64Array {
    const { arena, bytes, rate, cost } = this.#tiles, { address, count } = sources;
    const args = [targets, bytes, rate, address, count, ...out];
    arena.split(name, Math.ceil(size / TILE), 1, size * count * cost, args);
    return arena.floats(out[0], size);
  }
}
