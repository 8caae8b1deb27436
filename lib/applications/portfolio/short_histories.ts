// Covariances from histories of different lengths. Taken pair by pair they are not positive
// semidefinite, and zeros in the gaps would pass a young asset off as uncorrelated. So, from the
// longest history to the shortest, each asset is regressed on those before it, as by Stambaugh
// (1997), and a gap gets the fitted value plus one of the asset's own residuals. The regressors are
// the market and a few of the most alike assets, which also works with more assets than periods.
import type { Task } from "../../common/task.ts";
import { addConstant, addScaled, argMax, centered, dot, gather } from "../../common/vectors.ts";
import { range, rescale, scatter, select, sum } from "../../common/vectors.ts";
import { gramRows } from "./covariance.ts";
import { matrixFrom } from "./table.ts";

/** The most alike assets that are tried as regressors. */
const CANDIDATES = 10;

/** A vector that keeps this share of its squared length in a regression is explained in full. */
const EXPLAINED = 1e-20;

/** One asset's returns, with NaN in the gaps. */
interface History {
  readonly values: Float64Array;
  readonly present: Int32Array;
}

/** A regressor over all periods, and the log-likelihood ratio that it must earn. */
interface Regressor {
  readonly values: Float64Array;
  readonly price: number;
}

/** Fills the NaNs of each asset's returns, in place. It is finished even if the solve is stopped. */
export function* fillShortHistories(series: readonly Float64Array[]): Task<void> {
  const periods = range(series[0].length);
  const histories = series.map((values) => {
    const present = select(periods, (t) => !Number.isNaN(values[t]));
    return { values, present, spread: squaresOf(gather(values, present)) };
  }).sort((a, b) => b.present.length - a.present.length || a.spread - b.spread);
  const firstShort = histories.findIndex(({ present }) => present.length < periods.length);
  const market = new Market(histories);
  const likenesses = gramRows(ownMoves(histories, market), range(series.length), firstShort);

  for (const [k, history] of histories.entries()) {
    if (k >= firstShort) {
      const likeness = likenesses.next().value.subarray(0, k);
      // The BIC, extended for the choice among k assets.
      const price = Math.log(history.present.length) + 2 * Math.log(k);
      const alike = largest(likeness, CANDIDATES).map((l) => ({
        values: histories[l].values,
        price,
      }));
      fill(history, market.without(history), alike);
      yield;
    }
    market.add(history);
  }
}

/** The mean return of the assets that are done, or in a period that they all lack, of the others. */
class Market {
  readonly #all: { totals: Float64Array; counts: Float64Array };
  readonly #done: { totals: Float64Array; counts: Float64Array };
  #assets = 0;

  constructor(histories: readonly History[]) {
    const zeros = () => new Float64Array(histories[0].values.length);
    this.#all = { totals: zeros(), counts: zeros() };
    this.#done = { totals: zeros(), counts: zeros() };
    for (const { values, present } of histories) {
      for (const t of present) {
        this.#all.totals[t] += values[t];
        this.#all.counts[t]++;
      }
    }
  }

  /** Takes in an asset whose gaps are filled. */
  add({ values, present }: History): void {
    addScaled(this.#done.totals, 1, values);
    for (const t of present) this.#done.counts[t]++;
    this.#assets++;
  }

  /** It is NaN where no other asset has a return. */
  without({ values }: History): Float64Array {
    const { totals, counts } = this.#all;
    return values.map((own, t) => {
      if (this.#done.counts[t] > 0) return this.#done.totals[t] / this.#assets;
      if (Number.isNaN(own)) return totals[t] / counts[t];
      return counts[t] > 1 ? (totals[t] - own) / (counts[t] - 1) : NaN;
    });
  }
}

/** What the market leaves of each asset, at unit variance, and 0 in its gaps. */
function ownMoves(histories: readonly History[], market: Market) {
  return matrixFrom(histories[0].values.length, histories.length, (out, k) => {
    const { values, present } = histories[k];
    const moves = centered(gather(values, present));
    const common = centered(gather(market.without(histories[k]), present).map((x) => x || 0));
    addScaled(moves, -dot(moves, common) / dot(common, common) || 0, common);
    scatter(
      rescale(moves, Math.sqrt(moves.length / dot(moves, moves))).map((x) => x || 0),
      present,
      out,
    );
  });
}

function fill(
  { values, present }: History,
  market: Float64Array,
  alike: readonly Regressor[],
): void {
  const gaps = select(range(values.length), (t) => Number.isNaN(values[t]));
  const shared = select(present, (t) => !Number.isNaN(market[t]));
  const { fitted, residuals } = shared.length > 2
    ? regress(values, shared, [{ values: market, price: 0 }, ...alike])
    : regress(values, present, []);
  // Assets with the same history take their residuals from the same periods, and so keep their tie.
  const noise = centered(Float64Array.from(gaps, (_, i) => residuals[i % residuals.length]));
  scatter(addScaled(noise, 1, gather(fitted, gaps)), gaps, values);
}

/**
 * Forward selection on some `rows`, by Gram-Schmidt. It gives the fitted values of all periods, and
 * the residuals of those rows, enlarged for the degrees of freedom that the fit took.
 */
function regress(
  target: Float64Array,
  rows: Int32Array,
  regressors: readonly Regressor[],
): { fitted: Float64Array; residuals: Float64Array } {
  const meanOf = (values: Float64Array) => sum(gather(values, rows)) / rows.length;
  const fitted = new Float64Array(target.length).fill(meanOf(target));
  const residuals = centered(gather(target, rows));
  const total = dot(residuals, residuals);
  const left = regressors.map(({ values, price }) => {
    const all = addConstant(values.slice(), -meanOf(values));
    const own = gather(all, rows);
    return { all, own, price, squares: dot(own, own) };
  });
  let freedom = rows.length - 1;
  while (2 * (freedom - 1) >= rows.length - 1 && dot(residuals, residuals) > EXPLAINED * total) {
    const unexplained = dot(residuals, residuals);
    const gains = left.map(({ own, price, squares }) => {
      const length = dot(own, own);
      if (!(length > EXPLAINED * squares)) return 0;
      const share = Math.min(1, dot(own, residuals) ** 2 / length / unexplained);
      return -(freedom - 1) * Math.log1p(-share) - price;
    });
    const best = argMax(gains);
    if (!(gains[best] > 0)) break;
    const [{ all, own }] = left.splice(best, 1);
    const slopeOf = (values: Float64Array) => dot(own, values) / dot(own, own);
    const slope = slopeOf(residuals);
    addScaled(fitted, slope, all);
    addScaled(residuals, -slope, own);
    for (const other of left) {
      const slope = slopeOf(other.own);
      addScaled(other.all, -slope, all);
      addScaled(other.own, -slope, own);
    }
    freedom--;
  }
  return { fitted, residuals: rescale(residuals, Math.sqrt(rows.length / freedom)) };
}

/** The places of the `most` entries of greatest size. */
function largest(values: Float64Array, most: number): number[] {
  const places: number[] = [];
  const sizeAt = (place: number) => Math.abs(values[place]);
  for (let k = 0; k < values.length; k++) {
    if (places.length === most && sizeAt(k) <= sizeAt(places[most - 1])) continue;
    places[Math.min(places.length, most - 1)] = k;
    places.sort((a, b) => sizeAt(b) - sizeAt(a));
  }
  return places;
}

function squaresOf(values: Float64Array): number {
  const deviations = centered(values);
  return dot(deviations, deviations);
}
