import { assert, assertAlmostEquals, assertEquals, assertRejects, assertThrows } from "@std/assert";
import fc from "fast-check";
import { coreVectorMachine, type CoreVectorMachineFit, loadModel, Matrix } from "../../../mod.ts";
import { elementsOf, HOSTILE, textsOf } from "../../display/support.ts";
import { cloud, METHODS, squaredDistance, total } from "../../support/geometry.ts";

/** A disc and its outside, with every `flip`-th label wrong. */
function disc(rows: number, columns: number, seed: number, flip = 7): [number[][], number[]] {
  const X = cloud(rows, columns, seed);
  const isInside = (p: number[], i: number) =>
    Math.hypot(...p.slice(0, 2)) < 1.2 !== (i % flip < 1);
  return [X, X.map((p, i) => i < 2 ? 2 * i - 1 : isInside(p, i) ? 1 : -1)];
}

/** Recomputes the objective and the gap from their definitions, and returns the rows' scores. */
function verify(X: number[][], y: number[], fit: CoreVectorMachineFit): number[] {
  const { weights, cost, bandwidth } = fit;
  const kernel = (a: number[], b: number[]) =>
    Math.exp(-squaredDistance(a, b) / bandwidth ** 2 / 2);
  const sums = X.map((p) =>
    fit.support.reduce((s, i) => s + weights[i] * y[i] * (kernel(p, X[i]) + 1), 0)
  );
  const half = sums.map((sum, i) => y[i] * sum + weights[i] / cost);
  const objective = total(half.map((entry, i) => entry * weights[i]));
  const gap = 2 * (objective - Math.min(...half)), noise = 1e-14 + 1e-12 * objective;
  assertAlmostEquals(total(weights), 1, 1e-12);
  assertAlmostEquals(fit.objective, objective, noise);
  assertAlmostEquals(fit.gap, gap, noise);
  if (fit.status === "converged") assert(gap <= 1e-7 * objective + noise);
  return sums.map((sum) => sum / objective);
}

Deno.test("two points share the weight, and the boundary lies halfway", async () => {
  const fit = await coreVectorMachine([0, 2], ["b", "a"], { cost: 4, bandwidth: 2 });
  assertAlmostEquals(fit.objective, (1 - Math.exp(-0.5) + 1 / 4) / 2, 1e-14);
  assertEquals([fit.classes, fit.predict([0.99, 1.01])], [["a", "b"], ["b", "a"]]);
});

Deno.test("a row's weight is in proportion to its violation of the margin", async () => {
  const [X, y] = disc(150, 2, 1), fit = await coreVectorMachine(X, y, { cost: 10, bandwidth: 0.7 });
  const scores = fit.score(X);
  verify(X, y, fit).forEach((score, i) => {
    assertAlmostEquals(scores[i], score, 1e-9);
    assertAlmostEquals(fit.weights[i] / fit.objective, 10 * Math.max(0, 1 - y[i] * score), 1e-5);
  });
});

Deno.test("noisy rows with a large core set converge by default", async () => {
  for (const [rows, columns, cost] of [[2000, 2, 10], [700, 8, 100], [600, 2, 1e6]]) {
    const [X, y] = disc(rows, columns, rows), fit = await coreVectorMachine(X, y, { cost });
    assertEquals(fit.status, "converged");
    assert(fit.support.length > 300);
    verify(X, y, fit);
  }
});

Deno.test("the size of the cache does not change the fit", async () => {
  const [X, y] = disc(300, 3, 2, 20), whole = await coreVectorMachine(X, y, { cost: 0.02 });
  for (const cacheBytes of [0, 8 * 300 * 30]) {
    for (const method of ["auto", "polycdwa"] as const) {
      const fit = await coreVectorMachine(X, y, { cost: 0.02, cacheBytes, method });
      assertEquals(fit.status, "converged");
      assertAlmostEquals(fit.objective / whole.objective, 1, 2e-7);
    }
  }
});

Deno.test("every method and step rule closes in on the same fit", async () => {
  const [X, y] = disc(16, 2, 3), { objective } = await coreVectorMachine(X, y);
  for (const options of [...METHODS.map((method) => ({ method })), { step: "gradient" as const }]) {
    const fit = await coreVectorMachine(X, y, { ...options, maxIterations: 1500 });
    verify(X, y, fit);
    assertAlmostEquals(fit.objective / objective, 1, 0.03, JSON.stringify(options));
  }
});

Deno.test("an offset or a change of units changes nothing", async () => {
  const [rough, y] = disc(80, 2, 4), X = rough.map((p) => p.map((v) => Math.round(64 * v)));
  const plain = await coreVectorMachine(X, y);
  for (const [scale, offset] of [[1, 1e12], [1e-100, 0], [1e100, 0]]) {
    const moved = X.map((p) => p.map((v) => scale * (v + offset)));
    const fit = await coreVectorMachine(moved, y);
    assertAlmostEquals(fit.objective / plain.objective, 1, 1e-7);
    assertEquals(fit.predict(moved), plain.predict(X));
  }
});

Deno.test("a row of weight k counts as k copies", async () => {
  const [X, y] = disc(40, 2, 5), rowWeights = X.map((_, i) => i % 3);
  const copies = <T>(rows: T[]) => rows.flatMap((row, i) => Array<T>(rowWeights[i]).fill(row));
  const repeated = await coreVectorMachine(copies(X), copies(y));
  for (const data of [X, Matrix.from(X)]) {
    const fit = await coreVectorMachine(data, y, { rowWeights });
    assertAlmostEquals(fit.objective / repeated.objective, 1, 2e-7);
    assert(fit.weights.length === 40 && fit.support.every((row) => rowWeights[row] > 0));
    assertEquals((await coreVectorMachine(data, y, { rowWeights, start: fit })).iterations, 0);
  }
});

Deno.test("degenerate data and extreme options get a true certificate", async () => {
  const cases = fc.record({
    rows: fc.constantFrom(2, 5, 30, 260),
    seed: fc.nat(),
    shape: fc.constantFrom<(p: number[]) => number[]>(
      (p) => p,
      (p) => [p[0]],
      (p) => p.map(Math.sign),
      () => [3],
      (p) => [7, p[0], p[0] + 1e-9 * p[1]],
    ),
    cost: fc.constantFrom(1e-100, 1e-3, 1, 1e4, 1e12, 1e100),
    bandwidth: fc.constantFrom(undefined, 1e-100, 0.3, 1e4, 1e100),
    method: fc.constantFrom("auto" as const, "auto" as const, ...METHODS),
  });
  const holds = fc.asyncProperty(cases, async ({ rows, seed, shape, ...options }) => {
    const [points, y] = disc(rows, 2, seed), X = points.map(shape);
    const fit = await coreVectorMachine(X, y, { ...options, maxIterations: 15 });
    verify(X, y, fit);
    assert(fit.score(X).every(Number.isFinite));
    if (options.method === "auto" && options.cost <= 1e4) assertEquals(fit.status, "converged");
  });
  await fc.assert(holds, { seed: 1, numRuns: 80 });
});

Deno.test("a solve that is stopped midway returns a certified point", async () => {
  const [X, y] = disc(900, 4, 6), stopper = new AbortController();
  const fit = await coreVectorMachine(X, y, {
    cost: 1e4,
    signal: stopper.signal,
    onProgress: ({ support }) => support > 300 && setTimeout(() => stopper.abort()),
  });
  assertEquals(fit.status, "interrupted");
  verify(X, y, fit);
});

const records = cloud(90, 2, 7).map(([a, b], i) => (
  { a, b, group: "xyz"[i % 3], kind: HOSTILE[Number(a * b > 0)] }
));

Deno.test("a saved machine scores the same, bit for bit", async () => {
  const fit = await coreVectorMachine(records, "kind", { cost: 30 }), text = JSON.stringify(fit);
  const loaded = loadModel<CoreVectorMachineFit>(text);
  assertEquals(loaded.score(records), fit.score(records));
  assertEquals([loaded.weights, String(loaded)], [fit.weights, String(fit)]);
  assertEquals(JSON.stringify(loaded), text);
  assertEquals(loaded.plot().toRecords().length, fit.support.length);

  const damages = [{ points: [] }, { bandwidth: 0 }, { rows: 2 }, { classes: [1, 1] }, {
    signedWeights: Array(fit.support.length).fill(1),
  }, { points: Array(fit.support.length).fill([1]) }];
  for (const damage of damages) {
    const file = JSON.parse(text);
    Object.assign(file.fit, damage);
    assertThrows(() => loadModel(JSON.stringify(file)), Error, "damaged");
  }
});

Deno.test("bad options and targets are refused", async () => {
  await assertRejects(() => coreVectorMachine([1, 2], [0, 1], { cost: 0 }), RangeError, "cost");
  await assertRejects(
    () => coreVectorMachine([1, 2], [0, 1], { cost: 1e-200 }),
    RangeError,
    "cost",
  );
  await assertRejects(() => coreVectorMachine([1, 2], [1, 1]), RangeError, "two classes");
  await assertRejects(() => coreVectorMachine([0, 1e200], [0, 1]), RangeError, "bandwidth");
});

Deno.test("the picture fills the core set's dots, and keeps labels as text", async () => {
  for (const features of [["a"], ["a", "b"], ["a", "b", "group"]]) {
    const fit = await coreVectorMachine(records, "kind", { cost: 30, features });
    const dots = (await elementsOf(fit.plot())).filter(({ name }) => name === "circle");
    assertEquals(dots.length, records.length);
    assertEquals(dots.filter(({ attributes }) => attributes.fill).length, fit.support.length);
    assert((await textsOf(fit.plot())).includes(HOSTILE[1]));
  }
});
