import type { Budget, Region } from "./region.ts";

/**
 * The most that the linearised objective can fall, with the free variables held still: the
 * Frank-Wolfe gap, by duality. `outside` is the steepest descent of any variable that is not in the
 * working set, and `largest` bounds the norm of the solution where there is a price and no radius.
 */
export function gapOn(
  region: Region,
  x: Float64Array,
  gradient: Float64Array,
  largest: number,
  outside = -Infinity,
): number {
  let gap = 0;
  for (const budget of region.budgets) {
    const least = Math.max(outside, budget.isExact ? -Infinity : budget.price);
    const estimate = region.isCapped ? region.multiplier(x, gradient, budget) : least;
    const multiplier = steepestIn(region, gradient, budget, Math.max(least, estimate), Infinity);
    const own = gapAt(region, x, gradient, budget, multiplier, largest);
    // A ball may hold x far closer than the bounds do, and then the steepest descent proves more.
    if (!region.isCapped || budget.total === Infinity || budget.isExact) {
      gap += own;
    } else {
      const steepest = steepestIn(region, gradient, budget, least, Number.MIN_VALUE);
      gap += Math.min(own, gapAt(region, x, gradient, budget, steepest, largest));
    }
  }
  return gap < 0 ? 0 : gap;
}

/** The steepest descent for each unit of size, or `least`, of the variables that can go `room` from 0. */
function steepestIn(
  { lower, upper, sizes }: Region,
  gradient: Float64Array,
  { from, to }: Budget,
  least: number,
  room: number,
): number {
  let steepest = least;
  for (let k = from; k < to; k++) {
    if (Math.abs(gradient[k]) <= steepest * sizes[k]) continue;
    const rise = upper[k] >= room ? -gradient[k] : -Infinity;
    const descent = lower[k] <= -room && gradient[k] > rise ? gradient[k] : rise;
    if (sizes[k] > 0 && !(descent <= steepest * sizes[k])) {
      steepest = Math.max(steepest, descent / sizes[k]);
    }
  }
  return steepest;
}

/** One budget's part of the gap, for a multiplier that holds the variables without a bound. */
function gapAt(
  { lower, upper, sizes, hasVertices }: Region,
  x: Float64Array,
  gradient: Float64Array,
  { from, to, total, price, isExact }: Budget,
  multiplier: number,
  largest: number,
): number {
  let gap = 0;
  let norm = 0;
  for (let k = from; k < to; k++) {
    if (sizes[k] === 0) continue;
    const size = Math.abs(x[k]);
    const rate = (1 - 2 * Number(x[k] < 0)) * gradient[k] + multiplier * sizes[k];
    norm += sizes[k] * size;
    if (hasVertices && Number.isFinite(rate)) {
      gap += rate * size;
      continue;
    }
    const farthest = x[k] < 0 ? -lower[k] : upper[k];
    const best = rate < 0 && farthest < Infinity ? farthest : lower[k] > 0 ? lower[k] : 0;
    if (size !== best) gap += rate * (size - best);
    // A limit on the other side of 0 may be the better end.
    const beyond = x[k] < 0 ? upper[k] : -lower[k];
    const back = 2 * multiplier * sizes[k] - rate;
    if (back < 0 && beyond > 0 && beyond < Infinity) gap -= back * beyond;
  }
  const unused = (total < Infinity ? total : largest) - norm;
  return !isExact && multiplier > price && unused > 0 ? gap + (multiplier - price) * unused : gap;
}
