// Run by pool_test.ts, one scenario a process, with no permission.
import { assertEquals } from "@std/assert";
import { leastSquaresData } from "../../lib/data/generators.ts";
import { lasso } from "../../lib/applications/regression/glm.ts";
import { lassoCv } from "../../lib/applications/regression/selection/cross_validation.ts";
import { compareUntil } from "./pool_products.ts";
import { aroundKernels, spy, spyOnWorkers, WATCHING, workers } from "./pool_spy.ts";

const hasHelped = () => Atomics.load(spy, 0) > 0;
const rounds = (count: number) => compareUntil((done) => done === count);

const SCENARIOS: Record<string, () => unknown> = {
  healthy() {
    // Three workers, whatever the machine. Each counts its first part in `spy[1]`.
    Object.defineProperty(navigator, "hardwareConcurrency", { value: 4 });
    spyOnWorkers(aroundKernels("globalThis.counted ??= Atomics.add(spy, 1, 1); kernel(...args);"));
    compareUntil(() => Atomics.load(spy, 1) === 3);
    rounds(3);
    assertEquals(workers.started, 3);
  },
  async small() {
    spyOnWorkers(WATCHING);
    const { X, y } = leastSquaresData({ rows: 200, columns: 50, nonzeros: 5 });
    for (let k = 0; k < 20; k++) await lasso(X, y, { radius: 3 });
    await lassoCv(X, y, { folds: 5 });
    assertEquals(workers.started, 0);
  },
  async unreadable() {
    spyOnWorkers(WATCHING);
    compareUntil(hasHelped);
    const { X, y } = leastSquaresData({ rows: 1000, columns: 300, nonzeros: 5 });
    assertEquals([(await lassoCv(X, y)).status, workers.boards.length], ["converged", 0]);
  },
  missing() {
    spyOnWorkers(null);
    rounds(12);
  },
  async stillborn() {
    spyOnWorkers("throw new Error('No start')");
    compareUntil(() => workers.started > 0);
    await new Promise((resume) => setTimeout(resume, 200));
    rounds(2);
  },
  throws() {
    spyOnWorkers(aroundKernels("kernel(...args); kernel(0, 1, ...args.slice(2)); throw 1;"));
    compareUntil(hasHelped);
    rounds(2);
  },
  late() {
    // The worker sleeps in mid-part until it is given up for dead, and then spoils its output.
    spyOnWorkers(aroundKernels(`
      Atomics.wait(spy, 1, 0);
      while (true) {
        kernel(...args);
        new Float64Array(memory.buffer, args.at(-1), 64).fill(NaN);
        Atomics.store(spy, 2, 1);
      }`));
    compareUntil(hasHelped);
    Atomics.store(spy, 1, 1);
    Atomics.notify(spy, 1);
    Atomics.wait(spy, 2, 0, 300);
    rounds(3);
  },
};

await SCENARIOS[Deno.args[0]]();
