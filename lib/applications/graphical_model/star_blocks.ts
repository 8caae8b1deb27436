import type { Task } from "../../common/task.ts";
import type { Arena } from "../../kernels/arena.ts";
import type { Estimate } from "./estimate.ts";

/** The most bytes of blocks. */
const ROOM = 2 ** 28;

/** The multiply-adds between two pauses. */
const BETWEEN_PAUSES = 1e7;

/**
 * The Hessian V ↦ WVW on each *star*, the listed entries of one row: the blocks that glasso solves in
 * turn. The sum of their inverses (additive Schwarz) preconditions a sparse face.
 */
export class StarBlocks {
  /** Where each star's members start, and each member's place in the list of entries. */
  readonly #starts: Int32Array;
  readonly #places: Int32Array;
  /** The entries on which the blocks are inverted. */
  readonly #free: Uint8Array;
  readonly #input: Float64Array;
  readonly #output: Float64Array;
  readonly #blocks: readonly number[];
  readonly #arguments: readonly number[];

  /** The blocks, in the scratch space of `arena`, unless they are too large. */
  static of(arena: Arena, estimate: Estimate, entries: Int32Array): StarBlocks | undefined {
    const { order, rows, columns } = estimate.setting.algebra;
    const sizes = new Int32Array(order).fill(1);
    const offsets = [0];
    for (let k = order; k < entries.length; k++) {
      sizes[rows[entries[k]]]++;
      sizes[columns[entries[k]]]++;
    }
    sizes.forEach((size, i) => offsets.push(offsets[i] + 32 * size * Math.ceil(size / 4)));
    return offsets[order] > ROOM
      ? undefined
      : new StarBlocks(arena, estimate, entries, sizes, offsets);
  }

  private constructor(
    private readonly arena: Arena,
    { setting: { algebra: { order, rows, columns } }, inverse }: Estimate,
    entries: Int32Array,
    sizes: Int32Array,
    offsets: readonly number[],
  ) {
    const count = entries.length;
    const members = 2 * count - order;
    const [w, nodes, starts, places, blocks, free, input, x, output] = arena.scratch(
      ...[inverse.byteLength, 4 * members, 4 * (order + 1), 4 * members, offsets[order]],
      ...[count, 8 * count, 8 * (order + 3), 8 * count],
    );
    const { buffer } = arena.memory;
    const others = new Int32Array(buffer, nodes, members);
    this.#arguments = [order, starts, places, blocks, free, input, x, output];
    this.#blocks = offsets.map((offset) => blocks + offset);
    this.#starts = new Int32Array(buffer, starts, order + 1).fill(0);
    this.#places = new Int32Array(buffer, places, members);
    this.#free = new Uint8Array(buffer, free, count).fill(0);
    this.#input = arena.floats(input, count);
    this.#output = arena.floats(output, count);

    for (let i = 0; i < order; i++) this.#starts[i + 1] = this.#starts[i] + sizes[i];
    const ends = this.#starts.slice();
    const join = (star: number, node: number, place: number) => {
      others[ends[star]] = node;
      this.#places[ends[star]] = place;
      ends[star]++;
    };
    for (let k = 0; k < count; k++) {
      const i = rows[entries[k]];
      const j = columns[entries[k]];
      join(i, j, k);
      if (i !== j) join(j, i, k);
    }
    arena.floats(w, inverse.length).set(inverse);
    sizes.forEach((size, i) =>
      arena.kernels.fillStar(order, w, nodes + 4 * this.#starts[i], size, this.#blocks[i])
    );
  }

  /**
   * Inverts the blocks on the `free` entries, at O(size²) for each that has come or gone. It returns
   * false, and is of no further use, if stopped or if rounding has made a block indefinite.
   */
  *invertOn(free: Uint8Array): Task<boolean> {
    const starts = this.#starts;
    const places = this.#places;
    const { pivotStar } = this.arena.kernels;
    let work = 0;
    for (let i = 0; i + 1 < starts.length; i++) {
      const size = starts[i + 1] - starts[i];
      for (let k = 0; k < size; k++) {
        if (free[places[starts[i] + k]] === this.#free[places[starts[i] + k]]) continue;
        if (!pivotStar(this.#blocks[i], size, k)) return false;
        work += size * size;
      }
      if (work < BETWEEN_PAUSES) continue;
      if (yield) return false;
      work = 0;
    }
    this.#free.set(free);
    return true;
  }

  /** The sum of the inverses times `values`, which are 0 at the entries that are not free. */
  apply(values: Float64Array): Float64Array {
    this.#input.set(values);
    this.#output.fill(0);
    this.arena.kernels.applyStars(...this.#arguments);
    return this.#output.slice();
  }
}
