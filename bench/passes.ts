// The cost of a certified fit on the paper's data, in passes: the time of one Aᵀr on one thread.
import { range } from "../lib/common/vectors.ts";
import { numericMatrix } from "../lib/data/dataset.ts";
import {
  lasso,
  leastSquaresData,
  logistic,
  logisticData,
  type Matrix,
  type Result,
} from "../mod.ts";
import { geometricMean, inProcess, peakMegabytes, printTable, seconds } from "./support.ts";

/** Rows, columns and true nonzeros. */
const SHAPES = [[5000, 5000, 500], [20_000, 20_000, 1000], [40_000, 10_000, 1000], [
  10_000,
  40_000,
  1000,
]];

/** The best time of one full pass, which runs at the speed of memory. */
export function passSeconds(X: Matrix): Promise<number> {
  const matrix = numericMatrix("time a pass", X);
  const all = range(X.columns);
  const { means } = matrix.moments();
  const residual = X.column(0);
  return seconds(() => matrix.dots(all, means, [residual]), X.rows * X.columns > 1e8 ? 5 : 20);
}

/** The best time of a solve, which must converge. */
export function certifiedSeconds(solve: () => Promise<Result>, repeats: number): Promise<number> {
  return seconds(async () => {
    const { status } = await solve();
    if (status !== "converged") throw new Error(`A solve ended with status "${status}"`);
  }, repeats);
}

export async function measure(model: "lasso" | "logistic", [rows, columns, nonzeros]: number[]) {
  const isLasso = model === "lasso";
  const fit = isLasso ? lasso : logistic;
  const { X, y } = (isLasso ? leastSquaresData : logisticData)({ rows, columns, nonzeros });
  const radii = isLasso ? [0.5, 0.8, 1].map((share) => share * nonzeros) : [3, 6, 15];
  const times = async (threads: number | undefined, repeats: number) => {
    const each = [];
    for (const radius of radii) {
      each.push(await certifiedSeconds(() => fit(X, y, { radius, threads }), repeats));
    }
    return each;
  };
  // The first fits pay for compiling the library.
  const first = await times(1, 1);
  const peak = peakMegabytes();
  const repeats = rows * columns > 1e8 ? 2 : 9;
  const alone = await times(1, repeats);
  const pass = await passSeconds(X);
  const shared = await times(undefined, repeats);
  const megabytes = 8 * rows * columns / 1e6;
  return {
    model,
    shape: `${rows / 1000}K × ${columns / 1000}K`,
    "pass (s)": pass,
    "passes by radius": alone.map((time) => (time / pass).toFixed(1)).join(", "),
    "passes": geometricMean(alone) / pass,
    "first call": geometricMean(first) / pass,
    "all cores": geometricMean(shared) / pass,
    "matrix MB": megabytes,
    "peak MB": peak,
  };
}

export async function benchPasses(full = false): Promise<void> {
  const records = [];
  for (const model of ["lasso", "logistic"]) {
    for (const shape of full ? SHAPES : SHAPES.slice(0, 1)) {
      records.push(await inProcess<object>(import.meta.url, "measure", model, shape));
    }
  }
  printTable("A certified fit from a Matrix, in passes: geometric means over three radii", records);
}
