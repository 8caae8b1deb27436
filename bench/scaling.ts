// Ten times the rows or the columns, with the same support.
import { Random } from "../lib/common/random.ts";
import { addScaled } from "../lib/common/vectors.ts";
import { lasso, leastSquaresData } from "../mod.ts";
import { certifiedSeconds } from "./passes.ts";
import { inProcess, printTable } from "./support.ts";

/** A hundred columns with alternating signs, and little noise: every size finds just those. */
export async function measure(rows: number, columns: number) {
  const { X } = leastSquaresData({ rows, columns, nonzeros: 100 });
  const y = new Random(2).fillNormal(new Float64Array(rows));
  for (let k = 0; k < 100; k++) addScaled(y, (-1) ** k, X.column(37 * k));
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
