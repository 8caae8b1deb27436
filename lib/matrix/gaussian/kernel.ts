import { range, supportOf } from "../../common/vectors.ts";
import type { Columns, Indices } from "../columns.ts";
import { GaussianTiles, TILE } from "./tiles.ts";

/** The bytes of queries that are laid out at once. */
const BATCH_BYTES = 2 ** 22;

/** How sums are returned. */
export type Form = "plain" | "logarithm";

/** Some rows of a matrix. */
interface Queries {
  readonly matrix: Columns;
  readonly rows: Indices;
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
    out.set(this.#sums("plain", [i], () => 1));
    return out;
  }

  /** Kw. It costs one column for each nonzero weight. */
  times(weights: Float64Array): Float64Array {
    return this.#sums("plain", supportOf(weights), (i) => weights[i]).slice();
  }

  /**
   * Σᵢ wᵢ exp(−‖y − xᵢ‖² / 2σ²) for the `rows` y of `queries`. In `"plain"` form, a kernel value
   * below 1e-271 counts as 0. The `"logarithm"`, for weights ≥ 0, loses nothing to underflow.
   */
  sumsAt(
    queries: Columns,
    weights: Float64Array,
    form: Form = "plain",
    rows: Indices = range(queries.rows),
  ): Float64Array {
    const support = supportOf(weights);
    const result = new Float64Array(rows.length);
    const batch = TILE * Math.ceil(BATCH_BYTES / (this.#tiles.bytes + 16 * TILE));
    for (let first = 0; first < rows.length; first += batch) {
      const part = { matrix: queries, rows: rows.subarray(first, first + batch) };
      result.set(this.#sums(form, support, (i) => weights[i], part), first);
    }
    return result;
  }

  /** Sums over `sources`, at the kernel's own points or at `queries`. Valid until the next call. */
  #sums(
    form: Form,
    sources: ArrayLike<number>,
    weight: (i: number) => number,
    queries?: Queries,
  ): Float64Array {
    const { arena, bytes, rate, cost } = this.#tiles;
    const count = sources.length;
    const size = queries?.rows.length ?? this.size;
    const tiles = Math.ceil(size / TILE);
    const isPlain = form === "plain";
    const outputs = (isPlain ? 1 : 2) * TILE * tiles;
    const [list, targets, out] = arena.scratch(
      16 * count,
      queries ? tiles * bytes : 0,
      8 * outputs,
    );
    const entries = new DataView(arena.memory.buffer, list);
    for (let k = 0; k < count; k++) {
      entries.setUint32(16 * k, arena.start + 8 * this.#tiles.position(sources[k]), true);
      entries.setFloat64(16 * k + 8, weight(sources[k]), true);
    }
    if (queries) this.#tiles.layOut(queries.matrix, queries.rows, targets);

    const args = [queries ? targets : arena.start, bytes, rate, list, count, out];
    arena.split(
      isPlain ? "gaussianSums" : "gaussianScaledSums",
      tiles,
      1,
      size * count * cost,
      args,
    );
    const results = arena.floats(out, outputs);
    if (isPlain) return results.subarray(0, size);
    return new Float64Array(size).map((_, i) => {
      const place = 2 * i - i % TILE;
      return Math.log(results[place]) + Math.LN2 * rate * results[place + TILE];
    });
  }
}
