// From a table of prices or returns, with gaps, to a full matrix of returns.
import { range, select } from "../../common/vectors.ts";
import { count, describe, quoteSome } from "../../common/wording.ts";
import { inRow } from "../../data/cells.ts";
import type { Columns } from "../../matrix/columns.ts";
import { timeOrder } from "./dates.ts";
import type { MarketOptions } from "./options.ts";
import { withShortHistories } from "./short_histories.ts";
import { type AssetTable, matrixFrom } from "./table.ts";

/** Returns without gaps. Their covariance is that of `matrix`, plus `extra` on its diagonal. */
export interface Returns {
  readonly matrix: Columns;
  readonly extra: Float64Array;
  readonly means: Float64Array;
  /** The number of returns that each asset has of its own. */
  readonly lengths: readonly number[];
}

/** The returns of a table, and sentences on what was assumed about it. */
export function returnsOf(
  action: string,
  table: AssetTable,
  { prices, missing }: MarketOptions,
): Returns & { readonly notes: readonly string[] } {
  const { names, matrix, gaps, labels } = table;
  const notes: string[] = [];
  const order = labels && timeOrder(labels.cells);
  if (labels && prices && !order) {
    notes.push(`Column ${describe(labels.name)} gives no order, so the first row is the earliest.`);
  } else if (labels) notes.push(`Column ${describe(labels.name)} is taken for the dates.`);

  const requireTwo = (length: number, whose: string, advice: string) => {
    if (length >= 2) return;
    throw new RangeError(
      `Cannot ${action}: ${whose} ${count(length, "return")}, and a variance needs 2. ${advice}`,
    );
  };
  if (!prices && gaps.every((rows) => rows.length === 0)) {
    requireTwo(matrix.rows, "each asset has", "Give a row for each period");
    return { ...complete(matrix), notes };
  }

  let series = gaps.map((rows, j) => {
    const values = matrix.read(j, new Float64Array(matrix.rows));
    for (const row of rows) values[row] = NaN;
    if (prices) requirePositive(action, names[j], values);
    return values;
  });
  const keep = (rows: Int32Array, needs: "some" | "every") => {
    const kept = select(rows, (row) => series[needs]((values) => !Number.isNaN(values[row])));
    series = series.map((values) => Float64Array.from(kept, (row) => values[row]));
    return rows.length - kept.length;
  };
  // A row without any value is a holiday, or the first row of returns made from prices.
  keep(order ?? range(matrix.rows), "some");
  if (prices) series = series.map((all) => all.subarray(1).map((price, t) => price / all[t] - 1));
  const dropped = keep(range(series[0].length), missing === "drop" ? "every" : "some");
  if (dropped > 0) notes.push(`${count(dropped, "period")} with missing returns left out.`);

  const periods = series[0].length;
  if (missing === "drop") requireTwo(periods, "all assets share", 'Use missing: "impute"');
  const lengths = series.map((values) => values.reduce((n, x) => n + Number(!Number.isNaN(x)), 0));
  lengths.forEach((length, j) =>
    requireTwo(length, `${describe(names[j])} has`, `Use exclude: [${describe(names[j])}]`)
  );
  const short = names.filter((_, j) => lengths[j] < periods);
  if (short.length === 0) {
    return {
      ...complete(matrixFrom(periods, names.length, (out, j) => out.set(series[j]))),
      notes,
    };
  }
  notes.push(
    `Short histories (${quoteSome(short, 4)}) keep their own mean and variance. In the missing ` +
      "periods they are taken to move with the other assets as they do in the rest.",
  );
  return { ...withShortHistories(series), lengths, notes };
}

function complete(matrix: Columns): Returns {
  const { rows, columns } = matrix;
  const lengths = new Array(columns).fill(rows);
  return { matrix, extra: new Float64Array(columns), means: matrix.moments().means, lengths };
}

function requirePositive(action: string, name: string, prices: Float64Array): void {
  const row = prices.findIndex((price) => price <= 0);
  if (row < 0) return;
  throw new RangeError(
    `Cannot ${action}: ${describe(name)} has the price ${prices[row]} ${inRow(row)}, and a price ` +
      'must be above 0. Make it null if it is missing, or leave out "prices" if these are returns',
  );
}
