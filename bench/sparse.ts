// A sparse fit at 100,000 × 1,000,000 with 10 million nonzeros. The peak includes the input.
import { Random } from "../lib/common/random.ts";
import { lasso, SparseMatrix } from "../mod.ts";
import { inProcess, peakMegabytes, printTable } from "./support.ts";

/** Ten entries a column, in random rows. The first thousand columns carry the signal. */
function sparseData(rows: number, columns: number): { X: SparseMatrix; y: Float64Array } {
  const random = new Random(1);
  const size = 10 * columns;
  const rowIndices = new Int32Array(size);
  const columnIndices = new Int32Array(size);
  const values = new Float64Array(size);
  const y = new Float64Array(rows).map(() => random.normal());
  for (let k = 0; k < size; k++) {
    rowIndices[k] = random.below(rows);
    columnIndices[k] = k % columns;
    values[k] = random.normal();
    if (columnIndices[k] < 1000) y[rowIndices[k]] += 3 * values[k];
  }
  return { X: SparseMatrix.fromTriplets({ rows, columns, rowIndices, columnIndices, values }), y };
}

export async function measure(radius: number, standardize: boolean): Promise<object> {
  const { X, y } = sparseData(100_000, 1_000_000);
  const began = performance.now();
  const { status, history } = await lasso(X, y, { radius, standardize });
  const seconds = (performance.now() - began) / 1000;
  const nonzeros = history.at(-1)!.support;
  return { radius, standardize, status, nonzeros, seconds, "peak MB": peakMegabytes() };
}

export async function benchSparse(): Promise<void> {
  printTable("A sparse lasso with an intercept, 100,000 × 1,000,000, from triplets", [
    await inProcess(import.meta.url, "measure", 1500, false),
    await inProcess(import.meta.url, "measure", 30, true),
  ]);
}
