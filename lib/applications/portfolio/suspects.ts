// Data that are not what they are taken for. Most functions see one asset's values in order of
// time, without the missing ones.
import { addScaled, argMax, centered, dot, sum } from "../../common/vectors.ts";
import { describe, listSome, quoteSome } from "../../common/wording.ts";
import { median } from "../../data/median.ts";
import { formatPercent } from "../../display/format.ts";
import type { Columns } from "../../matrix/columns.ts";

/** Prices move by less than this share of their level in a period. Returns move by about their own. */
const PRICE_STEP = 0.25;

/** A slow series is no rate of interest if it is this many times the others' volatility. */
const PRICE_LEVEL = 10;

/** Fewer values say little about what is usual. */
const FEWEST = 10;

/** A split at least about halves or doubles a price, unless it is three for two. */
const SPLIT = {
  least: Math.log(1.8),
  threeForTwo: Math.log(2 / 3),
  leastReturn: 0.25,
  deviations: 8,
};

/** The standard deviation of a normal variable over the median of its size. */
const NORMAL_MAD = 1.4826;

/** Returns that differ by this share of their usual difference are the same. */
const SAME = 0.02;

/** A run of the same return was filled in if it is this long, this much of all, and this unlikely. */
const RUN = { length: 5, share: 0.02, chance: 1e-6 };

/** A price that stands still in this share of the periods is not a market price. */
const MOSTLY = 0.75;

/** A jump between volatilities that may be one of units, and the correlation across it that says so. */
const UNITS = { jump: 20, correlation: 0.5, deviations: 4 };

const MOST_NAMED = 4;

/** A summary of one series. */
export interface Profile {
  readonly length: number;
  readonly mean: number;
  readonly volatility: number;
  /** The root mean square of the changes from one value to the next, and their mean size. */
  readonly roughness: number;
  readonly step: number;
  readonly least: number;
  readonly most: number;
  readonly zeros: number;
}

/** One plain loop, as this is a pass over all the data. */
export function profileOf(values: Float64Array): Profile {
  const { length } = values;
  const mean = sum(values) / length;
  let squares = 0, stepSquares = 0, steps = 0, zeros = 0, least = Infinity, most = -Infinity;
  for (let t = 0, last = values[0]; t < length; last = values[t++]) {
    const value = values[t];
    squares += (value - mean) * (value - mean);
    stepSquares += (value - last) * (value - last);
    steps += Math.abs(value - last);
    if (value === 0) zeros++;
    if (value < least) least = value;
    if (value > most) most = value;
  }
  const volatility = Math.sqrt(squares / length);
  const roughness = Math.sqrt(stepSquares / (length - 1));
  return { length, mean, volatility, roughness, step: steps / (length - 1), least, most, zeros };
}

/** Refuses returns that move as prices do, and warns of those that never lose. */
export function checkNotPrices(
  action: string,
  names: readonly string[],
  profiles: readonly Profile[],
): string[] {
  const isSlow = ({ step, mean }: Profile) => step < PRICE_STEP * mean;
  const isTelling = ({ length, mean }: Profile) => length >= FEWEST || mean > 1;
  const returnLike = profiles.filter((own) => own.least < 0 && !isSlow(own));
  const level = PRICE_LEVEL * returnLike.reduce((most, own) => Math.max(most, own.volatility), 0);
  const suspects = names.filter((_, j) => {
    const own = profiles[j];
    return own.step > 0 && isSlow(own) && isTelling(own) && own.mean > level;
  });
  if (suspects.length > 0) {
    const fix = returnLike.length > 0
      ? 'Turn them into returns like the other columns, use "exclude", or if all are prices'
      : "From gross returns subtract 1, and for prices";
    throw new RangeError(
      `Cannot ${action}: the values of ${quoteSome(suspects, MOST_NAMED)} stay far above 0 and ` +
        `move slowly, as prices do. ${fix} set prices: true. If they are returns, set prices: false`,
    );
  }
  const varying = profiles.filter(({ step }) => step > 0);
  if (varying.length === 0 || varying.some((own) => own.least < 0 || !isTelling(own))) return [];
  return ['No value is negative, so these may be prices. Say which with "prices".'];
}

/**
 * Warns of percentages beside fractions: returns that are far larger than the others, and either
 * move with them or are the `benchmark`'s. A fund of bills is far calmer than stocks, but moves apart.
 */
export function checkUnits(
  names: readonly string[],
  returns: Columns,
  benchmark: number,
): string[] {
  const { means, deviations } = returns.moments();
  const sizes = deviations.map((squares) => Math.sqrt(squares / returns.rows));
  const risky = [...sizes.keys()].filter((j) => sizes[j] > Math.abs(means[j]))
    .sort((i, j) => sizes[i] - sizes[j]);
  const cut = risky.findLastIndex((j, k) => sizes[j] > UNITS.jump * sizes[risky[k - 1]]);
  if (cut < 0) return [];
  const [small, large] = [risky.slice(0, cut), risky.slice(cut)];
  const column = new Float64Array(returns.rows);
  const [u, v] = [small, large].map((side) =>
    centered(side.reduce<Float64Array>(
      (total, j) => addScaled(total, 1 / sizes[j], returns.read(j, column)),
      new Float64Array(returns.rows),
    ))
  );
  const least = Math.max(UNITS.correlation, UNITS.deviations / Math.sqrt(returns.rows));
  const moveAlike = dot(u, v) > least * Math.sqrt(dot(u, u) * dot(v, v));
  if (!moveAlike && !(large.length === 1 && large[0] === benchmark)) return [];
  const [calm, wild] = [small, large].map((side) =>
    quoteSome(side.map((j) => names[j]), MOST_NAMED)
  );
  return [
    `The returns of ${wild} are over ${UNITS.jump} times as volatile as those of ${calm}. If they ` +
    "are percentages beside fractions, divide them by 100.",
  ];
}

/** Collects the signs of unadjusted splits and of filled gaps, asset by asset. */
export class Suspects {
  readonly #jumps: string[] = [];
  readonly #runs: string[] = [];

  /** `placeOf(t)` says when a return ends. */
  examine(
    name: string,
    returns: Float64Array,
    profile: Profile,
    placeOf: (t: number) => string,
  ): void {
    if (returns.length < FEWEST) return;
    const jump = splitIn(returns, profile);
    if (jump !== undefined) {
      this.#jumps.push(`${describe(name)} by ${formatPercent(returns[jump])} at ${placeOf(jump)}`);
    }
    const run = filledRunIn(returns, profile);
    if (run) this.#runs.push(`${describe(name)} from ${placeOf(run[0])} to ${placeOf(run[1])}`);
  }

  get warnings(): string[] {
    const warn = (found: readonly string[], sentence: (list: string) => string) =>
      found.length > 0 ? [sentence(listSome(found, MOST_NAMED))] : [];
    return [
      ...warn(
        this.#jumps,
        (list) =>
          `A price jumps far beyond its usual moves: ${list}. If that is a split or a change of ` +
          "currency, use adjusted prices.",
      ),
      ...warn(
        this.#runs,
        (list) =>
          `A price mostly stands still or moves in a straight line: ${list}. If gaps were filled ` +
          "there, the asset passes for safer than it is. Make those values null.",
      ),
    ];
  }
}

/** The place of the largest return that looks like a split. */
function splitIn(returns: Float64Array, { least, most }: Profile): number | undefined {
  // Percentages lose more than 1, and then say nothing of ratios.
  if (least <= -1 || Math.max(-least, most) < SPLIT.leastReturn) return undefined;
  const logs = returns.map(Math.log1p);
  const usual = NORMAL_MAD * median(logs.map(Math.abs).filter((size) => size > 0));
  const sizes = logs.map((log) => {
    const isRatio = Math.abs(log) >= SPLIT.least || Math.abs(log - SPLIT.threeForTwo) <= 3 * usual;
    return isRatio ? Math.abs(log) : 0;
  });
  const t = argMax(sizes);
  return sizes[t] > SPLIT.deviations * usual ? t : undefined;
}

/** The first and the last place of returns that are too alike for a traded asset. */
function filledRunIn(returns: Float64Array, profile: Profile): [number, number] | undefined {
  // A rate of interest changes slowly, and may rest for years.
  if (profile.roughness <= profile.volatility) return undefined;
  const same = SAME * profile.roughness;
  const steps = returns.length - 1;
  let longest = 0, end = 0, run = 0, repeats = 0;
  for (let t = 1; t <= steps; t++) {
    run = Math.abs(returns[t] - returns[t - 1]) <= same ? run + 1 : 0;
    if (run > 0) repeats++;
    if (run > longest) [longest, end] = [run, t];
  }
  const elsewhere = (repeats - longest + 1) / (steps - longest + 2);
  const isLong = longest >= Math.max(RUN.length, RUN.share * steps);
  if (isLong && steps * elsewhere ** longest < RUN.chance) return [end - longest, end];
  // Monthly prices that were carried forward over the days have no one long run.
  return profile.zeros > MOSTLY * returns.length ? [0, steps] : undefined;
}
