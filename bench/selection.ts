// How cross-validation scales in time and in memory, and what the first call in a process costs.
import type { FamilyName } from "../lib/applications/regression/mod.ts";
import { glmCv, lassoCv, readTable } from "../mod.ts";
import { caseOf, dense, words } from "./cross_validation/generated_data.ts";
import { inProcess, peakMegabytes, printTable, seconds } from "./support.ts";

/** `length` is the number of words in a row of a sparse matrix, or 0 for a dense one. */
export async function measure(family: FamilyName, rows: number, columns: number, length: number) {
  const { X, y } = caseOf(family, length > 0 ? words(rows, columns, length) : dense(rows, columns));
  const time = await seconds(() => glmCv(X, y, { family, threads: 1 }), 1);
  const megabytes = Math.round(("nonzeros" in X ? 12 * X.nonzeros : 8 * rows * columns) / 1e6);
  return {
    family,
    rows,
    columns,
    seconds: time,
    "matrix MB": megabytes,
    "peak MB": peakMegabytes(),
  };
}

export async function firstCall() {
  const { default: pl } = await import("npm:nodejs-polars@0.25.2");
  const table = await readTable("npm:@observablehq/sample-datasets@1.0.1/diamonds.csv");
  const frame = pl.readRecords(table.toRecords());
  const call = () => lassoCv(frame, "price", { standardize: true });
  return { "first (s)": await seconds(call, 1), "warm (s)": await seconds(call, 5) };
}

export async function benchSelection(): Promise<void> {
  const cases = [["gaussian", 50_000, 100, 0], ["binomial", 10_000, 50, 0], [
    "binomial",
    3000,
    10_000,
    50,
  ]] as const;
  const records = [];
  for (const [family, rows, columns, length] of cases) {
    for (const scale of [1, 10]) {
      records.push(
        await inProcess<object>(import.meta.url, "measure", family, scale * rows, columns, length),
      );
    }
  }
  records.push(await inProcess<object>(import.meta.url, "measure", "gaussian", 500, 100_000, 0));
  printTable("Ten-fold cross-validation on one thread, each in a new process", records);
  printTable("lassoCv of diamonds, from a polars frame with text columns", [
    await inProcess<object>(import.meta.url, "firstCall"),
  ]);
}
