// Ten times the rows or the columns, with the same true support and radius.
import { lasso, leastSquaresData } from "../mod.ts";
import { certifiedSeconds } from "./passes.ts";
import { inProcess, printTable } from "./support.ts";

/** The signal is strong and the radius below the truth's norm, so every size finds the same support. */
export async function measure(rows: number, columns: number) {
  const { X, y } = leastSquaresData({ rows, columns, nonzeros: 100, snr: 1000 });
  const solve = () => lasso(X, y, { radius: 80, threads: 1 });
  const seconds = await certifiedSeconds(solve, 7);
  return { rows, columns, nonzeros: (await solve()).history.at(-1)!.support, seconds };
}

export async function benchScaling(): Promise<void> {
  const records: Awaited<ReturnType<typeof measure>>[] = [];
  for (const shape of [[5000, 5000], [50_000, 5000], [5000, 50_000]]) {
    records.push(await inProcess(import.meta.url, "measure", ...shape));
  }
  const [base] = records;
  printTable(
    "Scaling",
    records.map((record) => ({ ...record, ratio: record.seconds / base.seconds })),
  );
}
