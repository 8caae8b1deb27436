import { zeroIndices } from "../../common/allocation.ts";

/** A ball with less of its radius left than this is full, but for rounding. */
export const FULL = 1e-11;

/**
 * A row Σ sizeₖ |xₖ| over the variables `from`…`to`. It is a simplex if it must equal its `total`, a
 * ball if it may be less, and a penalty if the total is infinite.
 */
export interface Budget {
  readonly from: number;
  readonly to: number;
  readonly total: number;
  readonly isExact: boolean;
  /** What the objective gains for each unit of the row. */
  readonly price: number;
}

/** The variables of a working set, by their position in it. */
export interface Variables {
  /** Their numbers in the whole problem, ascending. */
  readonly ids: Int32Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** Their coefficients in their budgets. One of size 0 and without bounds is *free*. */
  readonly sizes: Float64Array;
  /** The objective gains ½ Σ ridgeₖ xₖ². */
  readonly ridges: Float64Array;
}

/**
 * Where the variables of a working set may go, and the penalties on them: bounds, and budgets that
 * share out the variables. The simplex, the ball, the lasso's penalty, bounded weights and products
 * are all of this form.
 *
 * No processor can predict a variable's sign, or whether it is 0. So the loops here avoid those
 * tests, or put one before them that nearly always comes out the same way.
 */
export class Region implements Variables {
  readonly ids: Int32Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly sizes: Float64Array;
  readonly ridges: Float64Array;
  /** The positions of the free variables. */
  readonly free: readonly number[];
  /** Whether some variable may be negative, or has a finite bound other than a lower one of 0 or more. */
  readonly isSigned: boolean;
  readonly isCapped: boolean;
  /** Whether it is one simplex or ball, whose vertices lie on the axes. */
  readonly hasVertices: boolean;
  readonly hasRidge: boolean;
  /** Whether some variable has a bound, and no part in a budget. */
  readonly hasLoose: boolean;

  /** Given a region, it takes its variables, and as many other budgets. */
  constructor(variables: Variables | Region, readonly budgets: Budget[]) {
    this.ids = variables.ids;
    this.lower = variables.lower;
    this.upper = variables.upper;
    this.sizes = variables.sizes;
    this.ridges = variables.ridges;
    const shape = variables instanceof Region ? variables : shapeOf(variables);
    this.free = shape.free;
    this.isSigned = shape.isSigned;
    this.isCapped = shape.isCapped;
    this.hasVertices = shape.hasVertices && budgets.length === 1;
    this.hasRidge = shape.hasRidge;
    this.hasLoose = shape.hasLoose;
  }

  /** Whether variable k can move either way from `value`, with no kink of its budget in the way. */
  isInside(k: number, value: number): boolean {
    return value > this.lower[k] && value < this.upper[k] && (value !== 0 || this.sizes[k] === 0);
  }

  /** The positions of the variables that are inside at x. */
  inside(x: Float64Array): Int32Array {
    const { lower, upper, sizes } = this;
    const positions = zeroIndices(x.length);
    let count = 0;
    for (let k = 0; k < x.length; k++) {
      positions[count] = k;
      count += Number(x[k] > lower[k]) & Number(x[k] < upper[k]) &
        (Number(x[k] !== 0) | Number(sizes[k] === 0));
    }
    return positions.subarray(0, count);
  }

  /** The number of variables that use some of a budget. */
  support(x: Float64Array): number {
    let count = 0;
    for (let k = 0; k < x.length; k++) count += Number(x[k] !== 0) & Number(this.sizes[k] > 0);
    return count;
  }

  /** How much of a budget x uses. */
  norm(x: Float64Array, { from, to }: Budget): number {
    const { sizes } = this;
    let norm = 0;
    for (let k = from; k < to; k++) norm += sizes[k] * Math.abs(x[k]);
    return norm;
  }

  /** Whether x uses up a budget. */
  fills(x: Float64Array, budget: Budget): boolean {
    return budget.isExact || this.norm(x, budget) >= (1 - FULL) * budget.total;
  }

  /** What the prices and the ridge add to the objective. */
  penalty(x: Float64Array): number {
    let penalty = 0;
    for (let k = 0; this.hasRidge && k < x.length; k++) penalty += this.ridges[k] * x[k] * x[k] / 2;
    for (const budget of this.budgets) {
      const norm = budget.price && this.norm(x, budget);
      if (norm > 0) penalty += budget.price * norm;
    }
    return penalty;
  }

  /**
   * An estimate of a budget's multiplier, with its price. It is the mean rate at which the objective
   * falls along the variables that use the budget, and it is exact at a solution.
   */
  multiplier(x: Float64Array, gradient: Float64Array, budget: Budget): number {
    const { lower, upper, sizes, hasVertices } = this;
    const { from, to, total, price, isExact } = budget;
    if (total === Infinity) return price;
    let fall = 0;
    let norm = 0;
    let held = 0;
    for (let k = from; k < to; k++) {
      const weight = sizes[k] * Math.abs(x[k]);
      if (sizes[k] === 0 || !(hasVertices || (x[k] > lower[k] && x[k] < upper[k]))) {
        held += weight;
      } else {
        fall -= gradient[k] * x[k];
        norm += weight;
      }
    }
    if (!isExact && !(norm + held >= (1 - FULL) * total)) return price;
    const multiplier = norm > 0 ? fall / norm : this.#multiplierAtCorner(x, gradient, budget);
    return isExact ? multiplier : Math.max(price, multiplier);
  }

  /**
   * The same where no variable is inside: the steepest descent. If one at its cap gains less than
   * that, it is halfway between the two, so that both violate, since neither can move alone.
   */
  #multiplierAtCorner(x: Float64Array, gradient: Float64Array, { from, to }: Budget): number {
    const { lower, upper, sizes } = this;
    let steepest = -Infinity;
    let weakest = Infinity;
    for (let k = from; k < to; k++) {
      if (sizes[k] === 0) continue;
      const slope = slopeOut(x[k], lower[k], upper[k], gradient[k], 0) / sizes[k];
      const isAtCap = x[k] < 0 || (x[k] > 0 && x[k] > lower[k]);
      if (isAtCap) weakest = Math.min(weakest, slope);
      else steepest = Math.max(steepest, -slope);
    }
    if (steepest === -Infinity) return Math.min(0, weakest);
    return weakest < steepest ? (weakest + steepest) / 2 : steepest;
  }

  /**
   * The largest KKT violation: the rate at which a variable's move would lower the Lagrangian, for
   * each unit of its size. The slopes of those at a bound that violate go to `slopes`.
   */
  violation(x: Float64Array, gradient: Float64Array, slopes?: Float64Array): number {
    const { lower, upper, sizes } = this;
    let largest = 0;
    for (const budget of this.budgets) {
      const multiplier = this.multiplier(x, gradient, budget);
      for (let k = budget.from; k < budget.to; k++) {
        const size = sizes[k];
        const cost = size === 0 ? 0 : multiplier * size;
        // Without its bounds, a variable would violate by the larger of these two.
        const outward = Math.abs(gradient[k]) - cost;
        const inward = (Number(x[k] > 0) - Number(x[k] < 0)) * gradient[k] +
          Number(x[k] !== 0) * cost;
        const known = slopes && this.isCapped ? 0 : largest * size;
        if (inward <= known && outward <= (slopes ? Number(x[k] !== 0) * known : known)) continue;
        const slope = slopeOut(x[k], lower[k], upper[k], gradient[k], cost);
        if (!(slope < 0)) continue;
        const isInside = this.isInside(k, x[k]);
        // Without a size there is no telling whether a slope is small.
        if (slopes && !isInside) slopes[k] = size > 0 ? slope / size : -Number.MAX_VALUE;
        if (-slope > largest * (size || 1) && (size > 0 || !isInside)) {
          largest = -slope / (size || 1);
        }
      }
    }
    return largest;
  }

  /**
   * Makes x keep to the budgets, in place, by moving only variables that are inside their bounds.
   * Each goes the same share of the way to where it would end. Returns whether they had the room.
   */
  confine(x: Float64Array): boolean {
    return this.budgets.every((budget) => {
      const norm = this.norm(x, budget);
      const shortfall = budget.total - norm;
      if (shortfall === 0 || (shortfall > 0 && !budget.isExact)) return true;
      if (this.hasVertices) return this.rescale(x, budget.total / norm);
      const way = (k: number) => {
        if (this.sizes[k] === 0 || !this.isInside(k, x[k])) return 0;
        if (shortfall < 0) return Math.max(0, this.lower[k]) - x[k];
        return this.isCapped ? Math.min(this.upper[k] - x[k], shortfall + x[k]) : x[k];
      };
      let room = 0;
      for (let k = budget.from; k < budget.to; k++) room += this.sizes[k] * Math.abs(way(k));
      const share = Math.abs(shortfall) / room;
      if (!(share <= 1 || (shortfall > 0 && !this.isCapped && room > 0))) {
        return Math.abs(shortfall) <= FULL * budget.total;
      }
      for (let k = budget.from; k < budget.to; k++) x[k] += share * way(k);
      return true;
    });
  }

  /** Scales the variables that have a size, in place, if the factor is finite. */
  rescale(x: Float64Array, factor: number): boolean {
    const { sizes } = this;
    for (let k = 0; k < x.length && factor < Infinity; k++) if (sizes[k] > 0) x[k] *= factor;
    return factor < Infinity;
  }
}

function shapeOf(
  { lower, upper, sizes, ridges }: Variables,
): Pick<Region, "free" | "isSigned" | "isCapped" | "hasVertices" | "hasRidge" | "hasLoose"> {
  const free: number[] = [];
  let isSigned = false, isCapped = false, isOnAxes = true, hasPositive = false, hasRidge = false;
  let hasLoose = false;
  for (let k = 0; k < sizes.length; k++) {
    const isUnbounded = lower[k] === -Infinity && upper[k] === Infinity;
    if (sizes[k] === 0 && isUnbounded) free.push(k);
    else if (lower[k] < 0) isSigned = true;
    if (ridges[k] !== 0) hasRidge = true;
    if (isUnbounded) continue;
    isCapped ||= upper[k] < Infinity || (lower[k] < 0 && lower[k] > -Infinity);
    isOnAxes &&= lower[k] === 0 && upper[k] === Infinity && sizes[k] > 0;
    hasLoose ||= sizes[k] === 0;
    hasPositive = true;
  }
  return {
    free,
    isSigned,
    isCapped,
    hasVertices: isOnAxes && !(isSigned && hasPositive),
    hasRidge,
    hasLoose,
  };
}

/** The least slope as a variable leaves `value`, at this `cost` for its size; or ∞ if it cannot. */
function slopeOut(
  value: number,
  lower: number,
  upper: number,
  gradient: number,
  cost: number,
): number {
  const up = value < upper ? gradient + (value < 0 ? -cost : cost) : Infinity;
  const down = value > lower ? -gradient + (value > 0 ? -cost : cost) : Infinity;
  return up < down ? up : down;
}
