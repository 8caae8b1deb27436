// Run by memory_test.ts, one scenario a process, with no permission.
import process from "node:process";
import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import { lasso } from "../../mod.ts";
import { range } from "../../lib/common/vectors.ts";
import { Matrix } from "../../lib/data/matrix.ts";
import { Arena } from "../../lib/kernels/arena.ts";
import { DenseColumns } from "../../lib/matrix/dense.ts";
import { pool } from "../../lib/kernels/pool.ts";
import { withThreads } from "../../lib/kernels/threads.ts";
import { spy, spyOnWorkers } from "./pool_spy.ts";

/** A worker counts the memories that it holds in `spy[0]`, and all that it was lent in `spy[1]`. */
const COUNTING = `
  const { Instance } = WebAssembly;
  globalThis.freed = new FinalizationRegistry(() => Atomics.sub(spy, 0, 1));
  WebAssembly.Instance = function (module, imports) {
    Atomics.add(spy, 0, 1);
    Atomics.add(spy, 1, 1);
    freed.register(imports.env.memory);
    return new Instance(module, imports);
  }`;

const SCENARIOS: Record<string, () => unknown> = {
  // Untouched pages are free, so we count the memories that live on, rather than their bytes.
  async refits() {
    spyOnWorkers(COUNTING);
    pool.idleHelper(0, Infinity);
    let live = 0;
    const freed = new FinalizationRegistry(() => live--);
    for (let made = 1; made <= 12; made++) {
      const matrix = new DenseColumns(20_000, 7000);
      live++;
      freed.register(matrix.column(0).buffer, undefined);
      do {
        withThreads(2, () => matrix.gram(range(16), 0, new Float64Array(16)));
        await new Promise((resume) => setTimeout(resume, 20));
      } while (navigator.hardwareConcurrency > 1 && Atomics.load(spy, 1) < made);
      assert(live < 5, `This thread holds ${live} matrices of 1.1 GB`);
      assert(spy[0] < 6, `The worker holds ${spy[0]} matrices of 1.1 GB`);
    }
  },
  tiny() {
    // A memory of its own would reserve 8 GB of addresses for each, of which there are 140 TB.
    const kept = Array.from({ length: 50_000 }, (_, k) => Matrix.from([[k, 1], [2, 3]]));
    kept.forEach((matrix, k) => assertEquals(matrix.column(0)[0], k));
    assert(process.memoryUsage.rss() < 500e6);
  },
  churn() {
    // 3 GB pass through common heaps, with no turn of the event loop.
    for (let k = 0; k < 3000; k++) {
      const arena = new Arena(2 ** 19);
      arena.floats(arena.start, 2 ** 16).fill(k);
      arena.floats(arena.scratch(2 ** 19)[0], 2 ** 16).fill(k);
    }
    assert(process.memoryUsage.rss() < 1.5e9, `${process.memoryUsage.rss()} bytes are resident`);
  },
  async capped() {
    // As on iOS, a shared memory must not be able to reach 2 GB.
    WebAssembly.Memory = class extends WebAssembly.Memory {
      constructor(limits) {
        if (limits.maximum >= 2 ** 15) throw new RangeError("Out of memory");
        super(limits);
      }
    };
    const fit = await lasso([[1, 0], [0, 1], [1, 1]], [2, 0, 2], { radius: 5, intercept: false });
    assertAlmostEquals(fit.coefficients[0], 2);
    assertEquals(new DenseColumns(10_000, 1000).column(999).length, 10_000);
    assertThrows(() => new DenseColumns(50_000, 6000), RangeError, "which the system refused");
  },
  refusal() {
    assertThrows(() => Matrix.build(1e6, 1e7, () => {}), RangeError, "it needs 80 TB");
  },
};

await SCENARIOS[Deno.args[0]]();
