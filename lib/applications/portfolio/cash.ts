// Cash that earns the risk-free return. Any amount of it leaves a Sharpe ratio as it is, so the best
// ratio is not unique, and near pure cash it is one rounding error over another.
import { gather, range, select, sum } from "../../common/vectors.ts";
import { SUM_ERROR } from "../../polytopes/bounds.ts";
import type { Market } from "./market.ts";
import { Pieces } from "./pieces.ts";

/**
 * Where bounds are the only limits and allow pure cash, they allow any mix of the other assets once it is diluted. The
 * best ratio is then that of the `market` without cash or bounds, and `diluted` adds the least cash
 * that meets them.
 */
export function withoutCash(
  market: Market,
  hurdle: number,
): { market: Market; diluted(weights: Float64Array): Float64Array } | undefined {
  const { mandate, mandate: { lower, upper }, risks, means } = market.assets;
  if (market.constraints.length > 0 || market.pieces.hasShorts) return undefined;
  const isCash = (j: number) => risks[j] === 0 && means?.[j] === hurdle;
  const all = range(lower.length);
  const [cash, others] = [true, false].map((is) => select(all, (j) => isCash(j) === is));
  const room = sum(gather(upper, cash).map((bound) => Math.min(bound, 1)));
  const floor = sum(gather(lower, cash));
  const isOpen = (j: number) => !isCash(j) && upper[j] > 0;
  const isFree = room >= 1 - SUM_ERROR && floor < 1 - SUM_ERROR && others.every((j) => !lower[j]);
  if (!isFree || !others.some(isOpen)) return undefined;

  const bounds = { lower: lower.map(() => 0), upper: upper.map((_, j) => Number(isOpen(j))) };
  return {
    market: { ...market, pieces: new Pieces({ ...mandate, ...bounds }) },
    diluted(weights) {
      const share = weights.reduce(
        (least, w, j) => w > 0 ? Math.min(least, upper[j] / w) : least,
        1 - floor,
      );
      const mixed = weights.map((w, j) => w > 0 && upper[j] / w === share ? upper[j] : share * w);
      let rest = 1 - floor - share;
      for (const j of cash) {
        mixed[j] = Math.min(upper[j], lower[j] + rest);
        rest = Math.max(0, rest - (mixed[j] - lower[j]));
      }
      return mixed;
    },
  };
}
