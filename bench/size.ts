// Memory: refits, a refusal and, with --full, a certified lasso on 8 GB. Each case has a process of
// its own, so that the peak is its own.
import { Random } from "../lib/common/random.ts";
import { lasso, leastSquaresData, Matrix } from "../mod.ts";
import { inProcess, peakMegabytes, printTable } from "./support.ts";

/** Each fit from plain arrays makes a matrix of its own. */
export async function refit(rows: number, columns: number, fits: number, threads: number) {
  const random = new Random(1);
  const X = Array.from(
    { length: rows },
    () => Float64Array.from({ length: columns }, () => random.normal()),
  );
  const y = X.map((row) => row[0] - row[1] + random.normal());
  const peaks: number[] = [];
  for (let fit = 1; fit <= fits; fit++) {
    await lasso(X, y, { radius: 2, threads });
    if ([1, fits / 2, fits].includes(fit)) peaks.push(peakMegabytes());
  }
  const [first, half, all] = peaks;
  const matrix = `${rows} × ${columns}`;
  return { matrix, threads, fits, "after one": first, "after half": half, "after all": all };
}

function refuse() {
  const began = performance.now();
  try {
    Matrix.build(1e6, 1e6, () => {});
  } catch (error) {
    return `${(error as Error).message}\n(after ${(performance.now() - began).toFixed(1)} ms)`;
  }
  throw new Error("A matrix of 8 TB was not refused");
}

export async function solveLarge(rows: number, columns: number) {
  const { X, y } = leastSquaresData({ rows, columns, nonzeros: 1000 });
  const { status, gap, objective, seconds } = await lasso(X, y, { radius: 800 });
  const megabytes = 8 * rows * columns / 1e6;
  return {
    matrix: `${rows} × ${columns}`,
    status,
    "relative gap": gap / objective,
    seconds,
    "matrix (MB)": megabytes,
    "peak (MB)": peakMegabytes(),
    "target (MB)": 1.15 * megabytes + 200,
  };
}

export async function benchSize(full = false): Promise<void> {
  printTable("Refits from plain arrays: peak memory in MB", [
    await inProcess(import.meta.url, "refit", 5, 3, full ? 100_000 : 10_000, 2),
    await inProcess(import.meta.url, "refit", 500, 250, 200, 2),
    await inProcess(import.meta.url, "refit", 5000, 2500, full ? 200 : 20, 1),
    await inProcess(import.meta.url, "refit", 5000, 2500, full ? 200 : 20, 2),
  ]);
  console.log(`\n${refuse()}`);
  if (!full) return console.log("\nRun with --full for the lasso on 8 GB.");
  printTable("A lasso past 4 GiB", [
    await inProcess(import.meta.url, "solveLarge", 25_000, 40_000),
  ]);
}
