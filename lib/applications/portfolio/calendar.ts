// Prices on different trading days. A return must span the same days for every asset, or a move that
// they share is split over two periods and passes for independent.
import { maxAbs, range, select } from "../../common/vectors.ts";
import { median } from "../../data/median.ts";
import { dayOf, isDayFirst } from "../../data/times.ts";

/** A gap is a suspension if it has more rows than this, and this many times the usual spacing. */
const SUSPENSION = { rows: 10, spacings: 3 };

/** The least share of the rows of the most rarely priced asset that a common calendar must keep. */
const LEAST_KEPT = 0.5;

const YEAR = 365.25 * 24 * 60 * 60 * 1000;

/** How far the periods in a year may be from the stated number. Two countries' holidays cost less. */
const PERIODS_ERROR = 0.1;

/**
 * The rows on which no asset's market is closed. Time before a listing, after a delisting or in a
 * suspension is no closure. Where scattered gaps would leave too few rows, only those with the most
 * closures go.
 */
export function tradingRows(prices: readonly Float64Array[]): Int32Array {
  const rows = range(prices[0].length);
  const closures = new Int32Array(rows.length);
  let fewestOpen = rows.length;
  for (const own of prices) {
    const closed = closedRows(select(rows, (row) => !Number.isNaN(own[row])), rows.length);
    for (const row of closed) closures[row]++;
    fewestOpen = Math.min(fewestOpen, rows.length - closed.length);
  }
  const tolerated = closures.slice().sort()[Math.floor(LEAST_KEPT * fewestOpen)];
  return select(rows, (row) => closures[row] <= tolerated);
}

/** Warns if the `dates` of a common calendar are not as many in a year as the user has `stated`. */
export function checkPeriods(dates: readonly unknown[], stated: number | undefined): string[] {
  const dayFirst = isDayFirst(dates);
  const [first, last] = [dates[0], dates.at(-1)].map((date) => dayOf(date, { dayFirst }));
  const found = (dates.length - 1) * YEAR / (last - first);
  if (!(stated && found < Infinity && Math.abs(found / stated - 1) > PERIODS_ERROR)) return [];
  return [
    `The dates that the assets share make about ${Math.round(found)} periods a year, ` +
    `not ${stated}, so the annual figures are off. Give that number as "periodsPerYear".`,
  ];
}

function closedRows(open: Int32Array, rows: number): number[] {
  const spacings = Float64Array.from(open.subarray(1), (row, k) => row - open[k]);
  if (maxAbs(spacings) === 1) return [];
  const limit = Math.max(SUSPENSION.rows, SUSPENSION.spacings * median(spacings.slice()));
  const longest = maxAbs(spacings.filter((spacing) => spacing <= limit));
  // A table may begin or end on a weekend too.
  return [...open, rows].flatMap((row, k) => {
    const before = open[k - 1] ?? -1;
    const length = row - before - 1;
    return length > 0 && length < longest ? Array.from({ length }, (_, i) => before + 1 + i) : [];
  });
}
