// One thread against two, on work that waits for arithmetic and on work that waits for memory.
import { assertEquals } from "@std/assert";
import { range } from "../lib/common/vectors.ts";
import { storedOf } from "../lib/data/stored.ts";
import { withThreads } from "../lib/kernels/threads.ts";
import {
  lasso,
  leastSquaresData,
  logisticCv,
  logisticData,
  type Matrix,
  mixtureData,
  robustKde,
} from "../mod.ts";
import { printTable, seconds } from "./support.ts";

/** The two counts take turns, so that a change of load hits both. The first turn is a warm-up. */
async function compare(work: string, turns: number, run: (threads: number) => unknown) {
  const expected = await run(1);
  const least = [Infinity, Infinity];
  assertEquals(await run(2), expected, `${work}: two threads gave other bits`);
  for (let turn = 0; turn < turns; turn++) {
    for (const threads of [1, 2]) {
      let result;
      const time = await seconds(async () => result = await run(threads), 1);
      least[threads - 1] = Math.min(least[threads - 1], time);
      assertEquals(result, expected, `${work}: ${threads} threads gave other bits`);
    }
  }
  const [one, two] = least;
  return { work, "1 thread (s)": one, "2 threads (s)": two, "speed-up": one / two };
}

function columnsOf(X: Matrix) {
  const { matrix } = storedOf(X)!;
  return { matrix, all: range(X.columns), means: matrix.moments().means };
}

export async function benchThreads(): Promise<void> {
  const tall = columnsOf(leastSquaresData({ rows: 100_000, columns: 200, nonzeros: 20 }).X);
  const { points } = mixtureData({ rows: 10_000, dimension: 5 });
  const folded = logisticData({ rows: 5000, columns: 200, nonzeros: 20 });
  printTable("Compute-bound, with the same bits", [
    await compare(
      "Gram matrix, 100,000 × 200",
      3,
      (threads) => withThreads(threads, () => tall.matrix.gram(tall.all, 0, tall.means)),
    ),
    await compare(
      "robustKde, 10,000 × 5",
      2,
      async (threads) => (await robustKde(points, { threads })).weights,
    ),
    await compare(
      "logisticCv, 5,000 × 200",
      2,
      async (threads) => (await logisticCv(folded.X, folded.y, { threads })).curve,
    ),
  ]);

  const { X, y } = leastSquaresData({ rows: 5000, columns: 5000, nonzeros: 500 });
  const { matrix, all, means } = columnsOf(X);
  printTable("Memory-bound, with the same bits", [
    await compare(
      "full pass, 5,000 × 5,000",
      20,
      (threads) => withThreads(threads, () => matrix.dots(all, means, [y])),
    ),
    await compare(
      "lasso, 5,000 × 5,000",
      7,
      async (threads) => (await lasso(X, y, { radius: 400, threads })).coefficients,
    ),
  ]);
}
