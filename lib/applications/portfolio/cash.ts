// Cash that earns the risk-free return. Any amount of it leaves a Sharpe ratio as it is, so the best
// ratio is not unique, and near pure cash it is one rounding error over another.
import { clamp, gather, maxAbs, range, select, sum } from "../../common/vectors.ts";
import { quoteSome } from "../../common/wording.ts";
import { SUM_ERROR } from "../../polytopes/bounds.ts";
import type { Market } from "./market.ts";
import { Pieces } from "./pieces.ts";

/** The share by which positions must be able to grow for that to be more than rounding. */
const LEAST_GROWTH = 1e-9;

/** How far growing positions may carry a constraint past its limit: rounding. */
const LEEWAY = 1e-13;

/** The halvings that find the largest positions, to the last digit. */
const HALVINGS = 80;

/** An asset with this share of the greatest volatility is nearly cash, and this weight nearly all. */
const NEARLY = { cash: 0.02, all: 0.95 };

const MOST_NAMED = 4;

/**
 * Where bounds are the only limits and allow pure cash, they allow any mix of the other assets once it is diluted. The
 * best ratio is then that of the `market` without cash or bounds, and `diluted` adds the least cash
 * that meets them.
 */
export function withoutCash(
  market: Market,
  hurdle: number,
): { market: Market; diluted(weights: Float64Array): Float64Array } | undefined {
  const { mandate, mandate: { lower, upper } } = market.assets;
  if (market.constraints.length > 0 || market.pieces.hasShorts) return undefined;
  const isCash = (j: number) => isCashIn(market, hurdle, j);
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

/**
 * Under any other mandate: the largest multiple of the positions that it allows, paid for from
 * cash. It has the same ratio. There is none if there is no cash, or no room.
 */
export function fullyInvested(
  market: Market,
  hurdle: number,
  weights: Float64Array,
): { weights: Float64Array; growth: number } | undefined {
  const { constraints, assets: { mandate: { lower, upper } } } = market;
  const cash = select(range(weights.length), (j) => isCashIn(market, hurdle, j));
  if (cash.length === 0) return undefined;
  const payer = cash.reduce((i, j) => weights[j] - lower[j] > weights[i] - lower[i] ? j : i);
  const direction = weights.map((weight, j) => isCashIn(market, hurdle, j) ? 0 : weight);
  direction[payer] = -sum(direction);
  const ends = direction.map((rate, j) => rate > 0 ? upper[j] : lower[j]);
  const rooms = direction.map((rate, j) => rate === 0 ? Infinity : (ends[j] - weights[j]) / rate);
  const at = (step: number) =>
    weights.map((weight, j) =>
      step >= rooms[j] ? ends[j] : clamp(weight + step * direction[j], lower[j], upper[j])
    );
  const isAllowed = (moved: Float64Array) =>
    constraints.every(({ valueAt, lower, upper }) =>
      valueAt(moved) >= lower - LEEWAY && valueAt(moved) <= upper + LEEWAY
    );
  let [step, beyond] = [0, rooms.reduce((a, b) => Math.min(a, b))];
  if (isAllowed(at(beyond))) step = beyond;
  for (let k = 0; k < HALVINGS && step < beyond; k++) {
    const middle = (step + beyond) / 2;
    if (isAllowed(at(middle))) step = middle;
    else beyond = middle;
  }
  return step > LEAST_GROWTH && step < Infinity
    ? { weights: at(step), growth: 1 + step }
    : undefined;
}

/** Warns of a best ratio that is nearly all bills, or cash whose price was rounded. */
export function nearCashWarnings({ assets }: Market, weights: Float64Array): string[] {
  const { names, risks, benchmark } = assets;
  const calm = NEARLY.cash * maxAbs(risks);
  const held = select(
    range(risks.length),
    (j) => risks[j] > 0 && risks[j] < calm && weights[j] > 0,
  );
  if (benchmark || sum(gather(weights, held)) < NEARLY.all) return [];
  const named = quoteSome(Array.from(held, (j) => names[j]), MOST_NAMED);
  return [
    `Nearly all is in ${named}, which has almost no risk, so the ratio rests on its tiny moves. ` +
    'If it is cash, "exclude" it and give its return as "riskFree".',
  ];
}

function isCashIn({ assets: { risks, means } }: Market, hurdle: number, j: number): boolean {
  return risks[j] === 0 && means?.[j] === hurdle;
}
