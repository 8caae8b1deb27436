// The whole certified robust KDE against one plain scalar loop over all n² kernel values.
import { mixtureData, robustKde, type RobustKdeOptions } from "../mod.ts";
import { numericMatrix } from "../lib/data/dataset.ts";
import type { Columns } from "../lib/matrix/columns.ts";
import { printTable, seconds } from "./support.ts";

/** The rows of K on which the scalar loop is timed. Its time is then scaled to all n. */
const TIMED_ROWS = 500;

/** The paper's settings, and then the defaults in several dimensions. */
const CASES: readonly (readonly [dimension: number, options: RobustKdeOptions])[] = [
  [2, { bandwidth: 1, huber: 0.4 }],
  [2, {}],
  [1, {}],
  [5, {}],
  [100, {}],
];

/** Prints the table. Above two dimensions n is 10,000, or 50,000 as for the others if `full`. */
export async function benchKde(full = false): Promise<void> {
  const records = [];
  for (const [dimension, options] of CASES) {
    const rows = full || dimension <= 2 ? 50_000 : 10_000;
    const repeats = dimension <= 2 ? 3 : 1;
    const { points } = mixtureData({ rows, dimension });
    const { status, iterations, bandwidth } = await robustKde(points, options);
    const alone = await seconds(() => robustKde(points, { ...options, threads: 1 }), repeats);
    const together = await seconds(() => robustKde(points, options), repeats);
    const loop = await scalarLoopSeconds(numericMatrix("time the loop", points), bandwidth);
    records.push({
      n: rows,
      d: dimension,
      σ: bandwidth,
      iterations: status === "converged" ? iterations : status,
      "1 thread": alone,
      "all threads": together,
      "scalar loop": loop,
      "loop / 1 thread": loop / alone,
    });
  }
  printTable("Robust KDE on the paper's data, in seconds", records);
}

async function scalarLoopSeconds(points: Columns, bandwidth: number): Promise<number> {
  const { rows, columns } = points;
  const byRows = new Float64Array(rows * columns);
  for (let j = 0; j < columns; j++) {
    points.read(j, new Float64Array(rows)).forEach((x, i) => byRows[i * columns + j] = x);
  }
  const sums = new Float64Array(TIMED_ROWS);
  const rate = -0.5 / bandwidth ** 2;
  const loop = () => sums.forEach((_, i) => sums[i] = rowSum(byRows, columns, i * columns, rate));
  return await seconds(loop, 2) * rows / TIMED_ROWS;
}

function rowSum(byRows: Float64Array, columns: number, own: number, rate: number): number {
  let total = 0;
  for (let other = 0; other < byRows.length; other += columns) {
    let square = 0;
    for (let j = 0; j < columns; j++) {
      const difference = byRows[own + j] - byRows[other + j];
      square += difference * difference;
    }
    total += Math.exp(rate * square);
  }
  return total;
}
