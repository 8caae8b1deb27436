import { assert, assertAlmostEquals, assertEquals, assertRejects } from "@std/assert";
import { l1Ball, lasso, leastSquaresData, minimize, simplex } from "../../mod.ts";

const { X, y } = leastSquaresData({ rows: 200, columns: 300, nonzeros: 20 });
const endless = { radius: 15, method: "polycd", tolerance: 0, maxIterations: Infinity };

Deno.test("each limit ends with its status and the best point so far", async () => {
  const limits = {
    "max-iterations": () => ({ maxIterations: 3 }),
    "time-limit": () => ({ timeLimit: 0.03 }),
    // Only a solver that yields to the event loop lets this timer fire.
    interrupted: () => ({ signal: AbortSignal.timeout(30) }),
  };
  for (const [status, limit] of Object.entries(limits)) {
    const fit = await lasso(X, y, { ...endless, ...limit() });
    assertEquals(fit.status, status);
    assertEquals(fit.objective, Math.min(...fit.history.map(({ objective }) => objective)));
    const loss = fit.predict(X).reduce((total, z, i) => total + (z - y[i]) ** 2, 0);
    assertAlmostEquals(fit.objective, loss);
  }
});

Deno.test("a signal that is already aborted returns the start", async () => {
  const fit = await lasso(X, y, { radius: 15, signal: AbortSignal.abort() });
  assertEquals([fit.status, fit.iterations, Math.max(...fit.coefficients)], ["interrupted", 0, 0]);
});

Deno.test("onProgress sees the history, and a start at the optimum takes no iteration", async () => {
  const seen = [], fit = await lasso(X, y, { radius: 15, onProgress: (entry) => seen.push(entry) });
  assertEquals(seen, fit.history);
  assertEquals(fit.history.map(({ iteration }) => iteration), [
    ...Array(fit.iterations + 1).keys(),
  ]);
  assertEquals(fit.history.at(-1).support, fit.coefficients.filter(Boolean).length);
  assertEquals((await lasso(X, y, { radius: 15, start: fit })).iterations, 0);
});

Deno.test("a kink stalls, and does not pass for convergence", async () => {
  const objective = {
    value: ([a, b]) => 1 + Math.abs(a) + b * b,
    gradient: ([a, b]) => [a < 0 ? -1 : 1, 2 * b],
  };
  const result = await minimize(objective, l1Ball(2, 1));
  assertEquals([result.status, result.objective], ["stalled", 1]);
});

Deno.test("two solves at once on one matrix give the bits that each gives alone", async () => {
  const runs = [5, 15].map((radius) => () =>
    lasso(X, y, { ...endless, radius, maxIterations: 400 })
  );
  const alone = [await runs[0](), await runs[1]()],
    together = await Promise.all(runs.map((run) => run()));
  assertEquals(together.map((fit) => fit.coefficients), alone.map((fit) => fit.coefficients));
});

Deno.test("a callback that throws rejects the call and leaves the library usable", async () => {
  const before = await lasso(X, y, { radius: 15 });
  const fail = () => {
    throw new SyntaxError("mine");
  };
  await assertRejects(() => lasso(X, y, { radius: 15, onProgress: fail }), SyntaxError, "mine");
  await assertRejects(() => minimize({ value: fail, gradient: fail }, simplex(2)), SyntaxError);
  assertEquals((await lasso(X, y, { radius: 15 })).coefficients, before.coefficients);
});

Deno.test("the seed fixes the draws of 2-coordinate descent", async () => {
  const run = async (seed) =>
    (await lasso(X, y, { radius: 15, method: "2cd", maxIterations: 3, seed })).objective;
  assertEquals(await run(5), await run(5));
  assert(await run(5) !== await run(6));
});
