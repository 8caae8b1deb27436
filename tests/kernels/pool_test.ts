import { assert, assertEquals } from "@std/assert";
import { Payoff } from "../../lib/kernels/payoff.ts";
import { threadCount, withThreads } from "../../lib/kernels/threads.ts";
import { compareUntil } from "./pool_products.ts";
import { runScenario, spy, spyOnWorkers, WATCHING } from "./pool_spy.ts";

const ignore = navigator.hardwareConcurrency < 2;

for (
  const [scenario, name] of Object.entries({
    healthy: "workers need no permission, give the same bits, and let a script end",
    small: "small problems start no worker",
    unreadable: "without permission to read the library, folds stay on this thread",
    missing: "without workers, one thread does it all",
    stillborn: "a worker that fails to start is not missed",
    throws: "a part that throws on a worker is done again",
    late: "a worker that falls silent in mid-part spoils no call, then or later",
  })
) {
  const script = new URL("pool_scenarios.ts", import.meta.url);
  Deno.test({
    name,
    ignore,
    fn: () => runScenario(script, scenario, scenario === "small" ? ["-R"] : []),
  });
}

Deno.test({
  name: "the pool trips no sanitizer",
  ignore,
  sanitizeOps: true,
  sanitizeResources: true,
  fn() {
    spyOnWorkers(WATCHING);
    compareUntil(() => Atomics.load(spy, 0) > 0);
  },
});

Deno.test("the thread count is 1 outside a solve, and never above the cores", () => {
  assertEquals(threadCount(), 1);
  assertEquals(withThreads(1000, threadCount), navigator.hardwareConcurrency);
  assertEquals(withThreads(2, () => withThreads(1, threadCount)), 1);
});

Deno.test("sharing rests after it has lost time, and then tries again", () => {
  const payoff = new Payoff();
  payoff.record(0, 4, 8, [1, 1, 1, 1]);
  payoff.record(4, 13, 8, [1, 1, 1, 1, 1, 1, 1]);
  assert(!payoff.isResting(13), "a saving of 4 ms excuses a loss of 1");
  payoff.record(13, 33, 8, [1, 1, 9, 1]);
  assert(payoff.isResting(34));
  assert(!payoff.isResting(5000));
});
