import type { Task } from "../../common/task.ts";
import { gather, range } from "../../common/vectors.ts";
import type { Arena } from "../../kernels/arena.ts";
import { Cholesky } from "../../matrix/cholesky.ts";
import { packedIndex } from "./symmetric.ts";
import type { Estimate } from "./estimate.ts";
import { StarBlocks } from "./star_blocks.ts";

/** The share of all entries from which a list is dense, and its stars cost more than they save. */
const DENSE = 0.6;

/** The relative ridge that keeps the exact factor definite under rounding. */
const RIDGE = 1e-14;

/** The multiply-adds of a step of conjugate gradients for each entry and column, in a factor's units. */
const STEP_COST = 10;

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
    const { estimate: { setting, matrix }, entries } = this;
    const stars = this.#stars;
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
    return size ** 3 / (STEP_COST * free.length * this.estimate.setting.algebra.order);
  }

  /** By a Cholesky factor of the Hessian itself, unless rounding makes it indefinite, or if stopped. */
  *exact(free: Uint8Array): Task<Preconditioner | undefined> {
    const { estimate: { setting: { algebra: { order, rows, columns } }, inverse }, entries } = this;
    const places = range(free.length).filter((k) => free[k]);
    const listed = places.map((k) => entries[k]);
    const w = (i: number, j: number) => inverse[packedIndex(order, i, j)];
    const factor = yield* Cholesky.of(places.length, (k, l) => {
      const a = rows[listed[k]];
      const b = columns[listed[k]];
      const c = rows[listed[l]];
      const d = columns[listed[l]];
      return (w(a, c) * w(b, d) + w(a, d) * w(b, c)) * (k === l ? 1 + RIDGE : 1);
    });
    if (typeof factor === "string") return undefined;
    return (values) => {
      const solution = factor.solve(gather(values, places));
      const image = new Float64Array(values.length);
      // The factored matrix counts each entry of the diagonal twice, as it does each pair.
      for (let k = 0; k < places.length; k++) image[places[k]] = (k < order ? 2 : 1) * solution[k];
      return image;
    };
  }
}
