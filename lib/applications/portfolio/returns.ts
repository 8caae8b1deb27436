// From a table of prices or returns, with gaps, to a full matrix of returns.
import type { Task } from "../../common/task.ts";
import { argMin, EPSILON, gather, maxAbs, range, select } from "../../common/vectors.ts";
import { count, describe, quoteSome } from "../../common/wording.ts";
import { inRow } from "../../data/cells.ts";
import type { Columns } from "../../matrix/columns.ts";
import { checkPeriods, tradingRows } from "./calendar.ts";
import { timeOrder } from "./dates.ts";
import type { MarketOptions } from "./options.ts";
import { fillShortHistories } from "./short_histories.ts";
import { checkNotPrices, type Profile, profileOf, Suspects } from "./suspects.ts";
import { type AssetTable, matrixFrom } from "./table.ts";

/** The assets that are named where all are listed. */
const MOST_LISTED = 20;

/** The volatility that rounding gives a constant of size 1. */
const ROUNDING = 16 * EPSILON;

/** Data of this size may be ratios less 1, and then have the rounding errors of 1. */
const LEAST_RATE = 1e-6;

/** What the reader must be told. */
interface Remarks {
  readonly warnings: string[];
  readonly notes: string[];
}

/** Returns without gaps. */
export interface Returns extends Remarks {
  /** The assets of the table that have enough returns. The matrix has a column for each. */
  readonly kept: Int32Array;
  readonly matrix: Columns;
  /** The number of returns that each has of its own. */
  readonly lengths: readonly number[];
}

/** The returns of a table, and sentences on what was assumed about it. */
export function* returnsOf(
  action: string,
  table: AssetTable,
  options: MarketOptions,
): Task<Returns> {
  const { names, matrix, gaps } = table;
  const { prices, missing } = options;
  const remarks: Remarks = { warnings: [], notes: [] };
  const order = orderOf(table, options, remarks);
  yield* examine(action, table, order, options, remarks);
  if (!prices && gaps.every((rows) => rows.length === 0) && matrix.rows >= 2) {
    const lengths = names.map(() => matrix.rows);
    return { kept: range(names.length), matrix: withExactCash(matrix), lengths, ...remarks };
  }

  let kept = range(names.length);
  let series = names.map((_, j) => gather(valuesOf(table, j), order));
  const keepAssets = (fewest: number) => {
    const isKept = series.map((values) => lengthOf(values) >= fewest);
    kept = kept.filter((_, k) => isKept[k]);
    series = series.filter((_, k) => isKept[k]);
    if (kept.length > 0) return;
    throw new RangeError(
      `Cannot ${action}: no asset has two returns, and a variance needs 2. Give a row for each period`,
    );
  };
  let dated = order;
  /** Returns the number of rows that go. */
  const keepRows = (rows: Int32Array) => {
    const before = series[0].length;
    dated = rows.map((row) => dated[row]);
    series = series.map((values) => gather(values, rows));
    return before - rows.length;
  };
  const rowsWith = (needs: "some" | "every") =>
    select(range(series[0].length), (row) => series[needs]((own) => !Number.isNaN(own[row])));

  keepAssets(prices ? 3 : 2);
  // A row without any value is a holiday, or the first row of returns made from prices.
  keepRows(rowsWith("some"));
  if (prices) {
    const rows = tradingRows(series);
    if (2 * rows.length < series[0].length) {
      const rarest = names[kept[argMin(series.map(lengthOf))]];
      remarks.warnings.push(
        `Some assets, such as ${describe(rarest)}, are priced on under half of the dates, so a ` +
          'period is now several rows long. To keep the shorter periods, use "exclude".',
      );
    }
    const closed = keepRows(rows);
    if (closed > 0) {
      remarks.notes.push(
        `Returns run across ${count(closed, "date")} on which some assets were not traded.`,
      );
      const dates = Array.from(dated, (row) => table.labels?.cells[row]);
      remarks.warnings.push(...checkPeriods(dates, options.periodsPerYear));
    }
    series = series.map(simpleReturns);
    keepAssets(2);
  }
  const dropped = keepRows(rowsWith(missing === "drop" ? "every" : "some"));
  if (dropped > 0) remarks.notes.push(`${count(dropped, "period")} with missing returns left out.`);
  const periods = series[0].length;
  if (periods < 2) {
    throw new RangeError(
      `Cannot ${action}: all assets share ${count(periods, "return")}, and a variance needs 2. ` +
        'Use missing: "impute"',
    );
  }

  const isKept = new Set(kept);
  const empty = names.filter((_, j) => !isKept.has(j));
  if (empty.length > 0) {
    remarks.warnings.push(`Left out, with under two returns: ${quoteSome(empty, MOST_LISTED)}.`);
  }
  const lengths = series.map(lengthOf);
  const short = Array.from(kept, (j) => names[j]).filter((_, k) => lengths[k] < periods);
  if (short.length > 0) {
    yield* fillShortHistories(series);
    remarks.notes.push(
      `Short histories (${quoteSome(short, 4)}) are taken to move with the other assets in the ` +
        "missing periods as they do in the rest.",
    );
  }
  const filled = matrixFrom(periods, series.length, (out, k) => out.set(series[k]));
  return { kept, matrix: withExactCash(filled), lengths, ...remarks };
}

/** The rows from the earliest to the latest. */
function orderOf({ labels, matrix }: AssetTable, { prices }: MarketOptions, remarks: Remarks) {
  const order = labels && timeOrder(labels.cells);
  if (labels && prices && !order) {
    remarks.warnings.push(
      `The order in time cannot be read from column ${
        describe(labels.name)
      }, so the first row is ` +
        "taken for the earliest. If it is not, the returns are wrong: write dates as 2024-03-31.",
    );
  } else if (labels) remarks.notes.push(`Column ${describe(labels.name)} is taken for the dates.`);
  return order ?? range(matrix.rows);
}

/** Looks at each asset on its own dates, for values that are not what they are taken for. */
function* examine(
  action: string,
  table: AssetTable,
  order: Int32Array,
  { prices }: MarketOptions,
  { warnings }: Remarks,
): Task<void> {
  const { names, labels, gaps } = table;
  const suspects = new Suspects();
  const profiles: Profile[] = [];
  const column = new Float64Array(order.length);
  for (const [j, name] of names.entries()) {
    const values = valuesOf(table, j, column);
    if (prices) requirePositive(action, name, values);
    const rows = gaps[j].length > 0 ? select(order, (row) => !Number.isNaN(values[row])) : order;
    const own = labels || gaps[j].length > 0 ? gather(values, rows) : values;
    const returns = prices ? simpleReturns(own) : own;
    profiles.push(profileOf(returns));
    suspects.examine(name, returns, profiles[j], (t) => {
      const row = rows[prices ? t + 1 : t];
      const label = labels?.cells[row];
      return label instanceof Date ? label.toJSON()?.slice(0, 10) : String(label ?? `row ${row}`);
    });
    yield;
  }
  if (prices === undefined) warnings.push(...checkNotPrices(action, names, profiles));
  warnings.push(...suspects.warnings);
}

/** Makes constant the returns that differ only by rounding, as those of a deposit's prices do. */
export function withExactCash(matrix: Columns): Columns {
  const { means, deviations } = matrix.moments();
  const volatilities = deviations.map((squares) => Math.sqrt(squares / matrix.rows));
  const greatest = maxAbs(volatilities);
  const isFlat = (j: number) => {
    const size = Math.abs(means[j]);
    const noise = ROUNDING * (size + Number(Math.max(greatest, size) >= LEAST_RATE));
    return volatilities[j] > 0 && volatilities[j] <= noise && noise < Infinity;
  };
  if (!range(matrix.columns).some(isFlat)) return matrix;
  return matrixFrom(
    matrix.rows,
    matrix.columns,
    (out, j) => isFlat(j) ? out.fill(means[j]) : matrix.read(j, out),
  );
}

/** An asset's column, with NaN in its gaps. */
function valuesOf(
  { matrix, gaps }: AssetTable,
  j: number,
  out: Float64Array = new Float64Array(matrix.rows),
): Float64Array {
  const values = matrix.read(j, out);
  for (const row of gaps[j]) values[row] = NaN;
  return values;
}

function simpleReturns(prices: Float64Array): Float64Array {
  return prices.subarray(1).map((price, t) => price / prices[t] - 1);
}

function lengthOf(values: Float64Array): number {
  return values.reduce((length, value) => length + Number(!Number.isNaN(value)), 0);
}

function requirePositive(action: string, name: string, prices: Float64Array): void {
  const row = prices.findIndex((price) => price <= 0);
  if (row < 0) return;
  throw new RangeError(
    `Cannot ${action}: ${describe(name)} has the price ${prices[row]} ${inRow(row)}, and a price ` +
      'must be above 0. Make it null if it is missing, or leave out "prices" if these are returns',
  );
}
