import { copyOf } from "../../../common/allocation.ts";
import { clamp } from "../../../common/vectors.ts";
import type { Budget, Region } from "../../../solvers/auto/region.ts";

/** A step along the path is extrapolated to at most this multiple of the last. */
const FARTHEST = 4;

/** One solution of a path. */
export interface Footprint {
  readonly ids: Int32Array;
  readonly x: Float64Array;
  readonly norm: number;
  readonly multiplier: number;
}

/** The last two solutions of a path, which is piecewise linear or nearly so, and where they point. */
export class Trail {
  #before: Footprint | undefined;
  #last: Footprint | undefined;

  add(footprint: Footprint): void {
    this.#before = this.#last;
    this.#last = footprint;
  }

  /** The multiplier that is to be expected under a budget. */
  multiplierAt(budget: Pick<Budget, "total" | "price">): number {
    if (budget.total === Infinity) return budget.price;
    const { multiplier } = this.#last!;
    const before = this.#before?.multiplier ?? multiplier;
    return before > 0 ? multiplier * (multiplier / before) ** this.#stretch(budget) : 0;
  }

  /** The point to start from in a region, whose variables are at the last solution's values `x`. */
  extrapolate(region: Region, x: Float64Array): Float64Array {
    const [budget] = region.budgets;
    const stretch = this.#stretch(budget);
    const start = copyOf(x);
    const { ids, x: before } = this.#before ?? this.#last!;
    for (let k = 0, l = 0; k < x.length && stretch > 0; k++) {
      while (ids[l] < region.ids[k]) l++;
      const value = x[k] + stretch * (x[k] - (ids[l] === region.ids[k] ? before[l] : 0));
      const crosses = region.sizes[k] > 0 && value * x[k] <= 0;
      start[k] = crosses ? 0 : Math.max(value, region.lower[k]);
    }
    // A ball that has bound so far most likely binds again.
    const norm = region.norm(start, budget);
    const ratio = budget.total / norm;
    if (ratio < 1 || (stretch > 0 && stretch < FARTHEST && ratio < 2)) {
      for (let k = 0; k < x.length; k++) if (region.sizes[k] > 0) start[k] *= ratio;
    }
    return start;
  }

  /** The step to a budget as a multiple of the last step, or 0 if that says nothing of it. */
  #stretch({ total, price }: Pick<Budget, "total" | "price">): number {
    const [before, last] = [this.#before, this.#last!];
    if (!before || last.multiplier === 0) return 0;
    const stretch = total < Infinity
      ? (total - last.norm) / (last.norm - before.norm)
      : (price - last.multiplier) / (last.multiplier - before.multiplier);
    return clamp(stretch || 0, 0, FARTHEST);
  }
}
