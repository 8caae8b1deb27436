import { zeros } from "../../common/allocation.ts";
import { dot, gather } from "../../common/vectors.ts";
import type { Root } from "./active_rows.ts";
import type { Model } from "./model.ts";

/** The curvature that stands in for none, as a share of the least other or of what has cancelled. */
const FLAT = 1e-6;

/** A partner that explains less than this share of a variable's curvature is not worth its step. */
const LEAST_EXPLAINED = 0.02;

/**
 * The preconditioner of conjugate gradients on a face: the factor on the free variables, and a
 * diagonal on the others.
 *
 * Sparse columns are first centred, and each is made orthogonal to its partner, which makes this a
 * factored sparse approximate inverse (Kolotilina and Yeremin, 1993). Rare words that occur together
 * are nearly copies, and would otherwise take several times the products.
 */
export class Preconditioner implements Root {
  readonly #free: number;
  readonly #scales: Float64Array;
  readonly #centres: Float64Array | undefined;
  /** The members that have a partner, ascending, with the partner and the slope of the one on the other. */
  readonly #pairs: { own: number; partner: number; slope: number }[] = [];

  /** The free variables are the first `members`, and `onFree` is their factor. */
  constructor({ hessian, region }: Model, members: Int32Array, private readonly onFree: Root) {
    const free = this.#free = region.free.length;
    const diagonal = gather(hessian.diagonal, members);
    const centres = this.#centres = hessian.centres && gather(hessian.centres, members);
    for (let k = free; centres && k < members.length; k++) {
      diagonal[k] = Math.max(diagonal[k] - centres[k] * centres[k], FLAT * diagonal[k]);
    }
    const scales = this.#scales = zeros(members.length);
    const found = hessian.partners(members.subarray(free));
    let least = Infinity;
    for (let own = free; own < members.length; own++) {
      scales[own] = diagonal[own];
      if (diagonal[own] > 0 && diagonal[own] < least) least = diagonal[own];
      if (!found || found.partners[own - free] < 0) continue;
      const partner = free + found.partners[own - free];
      const entry = found.entries[own - free] - (centres ? centres[own] * centres[partner] : 0);
      const slope = entry / diagonal[partner];
      if (!(slope * entry > LEAST_EXPLAINED * diagonal[own])) continue;
      this.#pairs.push({ own, partner, slope });
      scales[own] = Math.max(diagonal[own] - slope * entry, FLAT * diagonal[own]);
    }
    for (let k = free; k < members.length; k++) {
      scales[k] = 1 / Math.sqrt(scales[k] > 0 ? scales[k] : FLAT * least) || 1;
    }
  }

  solveLower(v: Float64Array): Float64Array {
    const [free, scales, centres, pairs] = [this.#free, this.#scales, this.#centres, this.#pairs];
    if (centres) {
      const mean = v[0] / centres[0];
      for (let k = free; k < v.length; k++) v[k] -= mean * centres[k];
    }
    for (let index = pairs.length - 1; index >= 0; index--) {
      const { own, partner, slope } = pairs[index];
      v[own] -= slope * v[partner];
    }
    for (let k = free; k < v.length; k++) v[k] *= scales[k];
    if (free > 0) this.onFree.solveLower(v.subarray(0, free));
    return v;
  }

  solveUpper(v: Float64Array): Float64Array {
    const [free, scales, centres, pairs] = [this.#free, this.#scales, this.#centres, this.#pairs];
    if (free > 0) this.onFree.solveUpper(v.subarray(0, free));
    for (let k = free; k < v.length; k++) v[k] *= scales[k];
    for (const { own, partner, slope } of pairs) v[partner] -= slope * v[own];
    if (centres) v[0] -= dot(centres.subarray(free), v.subarray(free)) / centres[0];
    return v;
  }
}
