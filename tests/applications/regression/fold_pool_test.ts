import { assert, assertEquals, assertRejects } from "@std/assert";
import { Random } from "../../../lib/common/random.ts";
import { range } from "../../../lib/common/vectors.ts";
import { pool } from "../../../lib/kernels/pool.ts";
import type { Columns } from "../../../lib/matrix/columns.ts";
import { DenseColumns } from "../../../lib/matrix/dense.ts";
import { SelectedColumns } from "../../../lib/matrix/selection.ts";
import { SparseColumns } from "../../../lib/matrix/sparse.ts";
import type { FoldPlan } from "../../../lib/applications/regression/selection/fold.ts";
import { scoreFolds } from "../../../lib/applications/regression/selection/fold_pool.ts";
import type { SolveOptions } from "../../../lib/fitting/options.ts";
import { Solver } from "../../../lib/fitting/solver.ts";
import { Clock } from "../../../lib/solvers/clock.ts";
import { spy, spyOnWorkers, workers } from "../../kernels/pool_spy.ts";

const ROWS = 2000, COLUMNS = 120, FOLDS = 8;
const random = new Random(1);

/** While `spy[1]` is 1, the worker throws in mid-fold; while it is 2, it dies there. */
spyOnWorkers(`
  const { parentPort } = process.getBuiltinModule("node:worker_threads");
  const post = parentPort.postMessage.bind(parentPort);
  parentPort.postMessage = (reply) => {
    Atomics.add(spy, 0, 1);
    if (reply.news?.score) Atomics.add(spy, 2, 1);
    if (reply.news && spy[1] === 1) throw new Error("Out of luck");
    if (reply.news && spy[1] === 2) process.exit(1);
    post(reply);
  }`);

const dense = new DenseColumns(ROWS, COLUMNS, 70);
for (let j = 0; j < COLUMNS; j++) {
  dense.column(j).forEach((_, i, column) => column[i] = random.normal());
  dense.seal(j);
}
const sparse = new SparseColumns(
  ROWS,
  range(COLUMNS + 1).map((j) => j * ROWS / 2),
  range(COLUMNS * ROWS / 2).map((p) => 2 * p % ROWS + Number(random.normal() > 0)),
  Float64Array.from({ length: COLUMNS * ROWS / 2 }, () => random.normal()),
);

function planFor(matrix: Columns): FoldPlan {
  const target = matrix.read(1, new Float64Array(ROWS)).map((x) => x + random.normal());
  return {
    spec: {
      matrix,
      target,
      family: "gaussian",
      constraint: "ball",
      intercept: true,
      standardize: true,
    },
    radii: Float64Array.from({ length: 12 }, (_, k) => (k + 1) / 10),
    measure: "squared-error",
    folds: Array.from(
      { length: FOLDS },
      (_, fold) => range(ROWS).filter((i) => i % FOLDS === fold),
    ),
  };
}

/** With two threads, this one dawdles over its first fold until the worker has begun another. */
function score(plan: FoldPlan, options: SolveOptions) {
  const { signal, threads } = options, heard = Atomics.load(spy, 0);
  const dawdle = () => {
    while (threads === 2 && Atomics.load(spy, 0) === heard) Atomics.wait(spy, 3, 0, 5);
  };
  const clock = new Clock(signal ? [signal] : [], Infinity, threads);
  return scoreFolds(plan, new Solver("test", options, clock, dawdle));
}

function test(name: string, fn: () => Promise<void>): void {
  Deno.test({
    name,
    ignore: navigator.hardwareConcurrency < 2,
    sanitizeOps: true,
    sanitizeResources: true,
    async fn() {
      while (!pool.idleHelper(0, Infinity)) await new Promise((resume) => setTimeout(resume, 5));
      await fn();
    },
  });
}

const selection = new SelectedColumns(dense, range(COLUMNS).reverse());
for (const [kind, matrix] of Object.entries({ dense, sparse, selection })) {
  test(`folds of a ${kind} matrix have the same scores and progress on a worker`, async () => {
    const plan = planFor(matrix), seen: number[][] = [[], []], scored = spy[2];
    const run = (threads: number) =>
      score(plan, {
        threads,
        tolerance: 1e-4,
        onProgress: ({ gap }) => seen[threads - 1].push(gap),
      });
    assertEquals(await run(2), await run(1));
    assertEquals(seen[1].sort(), seen[0].sort());
    assert(spy[2] > scored, "The worker scored no fold");
  });
}

test("a stop ends the folds on every thread", async () => {
  const controller = new AbortController(), { signal } = controller;
  const endless = { method: "polycd", tolerance: 0, maxIterations: 1e9 } as const;
  const onProgress = () => controller.abort();
  const scores = await score(planFor(dense), { ...endless, threads: 2, signal, onProgress });
  assertEquals(scores.flatMap((fold) => fold?.statuses ?? []), ["interrupted"]);
});

test("an error in a worker's fold reaches the caller as it is", async () => {
  const plan = planFor(dense), folds = plan.folds.with(1, range(ROWS));
  const fail = (threads: number) => assertRejects(() => score({ ...plan, folds }, { threads }));
  const [shared, alone] = [await fail(2), await fail(1)];
  assertEquals([shared.name, shared.message], [alone.name, alone.message]);
});

for (const [fate, code] of Object.entries({ fails: 1, dies: 2 })) {
  test(`when a worker ${fate} in mid-fold, this thread does the fold`, async () => {
    const plan = planFor(dense);
    Atomics.store(spy, 1, code);
    assertEquals(await score(plan, { threads: 2 }), await score(plan, { threads: 1 }));
    assertEquals(workers.started, 1);
  });
}
