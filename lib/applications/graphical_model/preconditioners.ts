import type { Task } from "../../common/task.ts";
import { gather, range } from "../../common/vectors.ts";
import type { Arena } from "../../kernels/arena.ts";
import { Cholesky } from "../../matrix/cholesky.ts";
import { packedIndex } from "./symmetric.ts";
import type { Estimate } from "./estimate.ts";
import { StarBlocks } from "./star_blocks.ts";

/** The share of all entries from which a list is dense. */
const DENSE = 0.6;

/** Roughly the Hessian's inverse on the free entries. The others are 0, going in and coming out. */
export type Preconditioner = (values: Float64Array) => Float64Array;

/** The preconditioners of the Hessian V ↦ WVW on parts of one list of entries. */
export class Preconditioners {
  #stars: StarBlocks | undefined;

  constructor(
    arena: Arena,
    private readonly estimate: Estimate,
    private readonly entries: Int32Array,
  ) {
    const isSparse = entries.length < DENSE * estimate.matrix.length;
    if (isSparse) this.#stars = StarBlocks.of(arena, estimate, entries);
  }

  /** Stars for a sparse list. Otherwise V ↦ KVK, which is the exact inverse if all entries are free. */
  *cheap(free: Uint8Array): Task<Preconditioner> {
    const { estimate: { setting, matrix }, entries } = this, stars = this.#stars;
    if (stars && (yield* stars.invertOn(free))) return (values) => stars.apply(values);
    this.#stars = undefined;
    return (values) => {
      const image = setting.algebra.sandwich(matrix, entries, values);
      for (let k = 0; k < image.length; k++) image[k] *= free[k];
      return image;
    };
  }

  /** About how many steps of conjugate gradients cost as much as `exact`. */
  costOfExact(free: Uint8Array): number {
    const size = free.reduce((total, isFree) => total + isFree, 0);
    return size ** 3 / (10 * free.length * this.estimate.setting.algebra.order);
  }

  /** By a Cholesky factor of the Hessian itself, unless rounding makes it indefinite, or if stopped. */
  *exact(free: Uint8Array): Task<Preconditioner | undefined> {
    const { estimate: { setting: { algebra: { order, rows, columns } }, inverse }, entries } = this;
    const places = range(free.length).filter((k) => free[k]),
      listed = places.map((k) => entries[k]);
    const w = (i: number, j: number) => inverse[packedIndex(order, i, j)];
    const factor = yield* Cholesky.of(places.length, (k, l) => {
      const a = rows[listed[k]],
        b = columns[listed[k]],
        c = rows[listed[l]],
        d = columns[listed[l]];
      return (w(a, c) * w(b, d) + w(a, d) * w(b, c)) * (k === l ? 1 + 1e-14 : 1);
    });
    if (typeof factor === "string") return undefined;
    return (values) => {
      const solution = factor.solve(gather(values, places)),
        image = new Float64Array(values.length);
      // The factored matrix counts each entry of the diagonal twice, as it does each pair.
      places.forEach((place, k) => image[place] = k < order ? 2 * solution[k] : solution[k]);
      return image;
    };
  }
}
