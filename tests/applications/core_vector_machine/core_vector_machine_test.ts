import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertMatch,
  assertRejects,
  assertThrows,
} from "@std/assert";
import fc from "fast-check";
import {
  assess,
  coreVectorMachine,
  type CoreVectorMachineFit,
  loadModel,
  Matrix,
} from "../../../mod.ts";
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
  const gap = 2 * (objective - Math.min(...half));
  const noise = 1e-14 + 1e-12 * objective;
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
  const [X, y] = disc(150, 2, 1);
  const fit = await coreVectorMachine(X, y, { cost: 10, bandwidth: 0.7 });
  const scores = fit.score(X);
  verify(X, y, fit).forEach((score, i) => {
    assertAlmostEquals(scores[i], score, 1e-9);
    assertAlmostEquals(fit.weights[i] / fit.objective, 10 * Math.max(0, 1 - y[i] * score), 1e-5);
  });
});

Deno.test("noisy rows with a large core set converge by default", async () => {
  for (const [rows, columns, cost] of [[2000, 2, 10], [700, 8, 100], [600, 2, 1e6]]) {
    const [X, y] = disc(rows, columns, rows);
    const fit = await coreVectorMachine(X, y, { cost });
    assertEquals(fit.status, "converged");
    assert(fit.support.length > 300);
    verify(X, y, fit);
  }
});

Deno.test("the size of the cache does not change the fit", async () => {
  const [X, y] = disc(300, 3, 2, 20);
  const whole = await coreVectorMachine(X, y, { cost: 0.02 });
  for (const cacheBytes of [0, 8 * 300 * 30]) {
    for (const method of ["auto", "polycdwa"] as const) {
      const fit = await coreVectorMachine(X, y, { cost: 0.02, cacheBytes, method });
      assertEquals(fit.status, "converged");
      assertAlmostEquals(fit.objective / whole.objective, 1, 2e-7);
    }
  }
});

Deno.test("every method and step rule closes in on the same fit", async () => {
  const [X, y] = disc(16, 2, 3);
  const { objective } = await coreVectorMachine(X, y);
  for (const options of [...METHODS.map((method) => ({ method })), { step: "gradient" as const }]) {
    const fit = await coreVectorMachine(X, y, { ...options, maxIterations: 1500 });
    verify(X, y, fit);
    assertAlmostEquals(fit.objective / objective, 1, 0.03, JSON.stringify(options));
  }
});

Deno.test("an offset or a change of units changes nothing", async () => {
  const [rough, y] = disc(80, 2, 4);
  const X = rough.map((p) => p.map((v) => Math.round(64 * v)));
  const plain = await coreVectorMachine(X, y);
  for (const [scale, offset] of [[1, 1e12], [1e-100, 0], [1e100, 0]]) {
    const moved = X.map((p) => p.map((v) => scale * (v + offset)));
    const fit = await coreVectorMachine(moved, y);
    assertAlmostEquals(fit.objective / plain.objective, 1, 1e-7);
    assertEquals(fit.predict(moved), plain.predict(X));
  }
});

Deno.test("a row of weight k counts as k copies", async () => {
  const [X, y] = disc(40, 2, 5);
  const rowWeights = X.map((_, i) => i % 3);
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
    const [points, y] = disc(rows, 2, seed);
    const X = points.map(shape);
    const fit = await coreVectorMachine(X, y, { ...options, maxIterations: 15 });
    verify(X, y, fit);
    assert(fit.score(X).every(Number.isFinite));
    if (options.method === "auto" && options.cost <= 1e4) assertEquals(fit.status, "converged");
  });
  await fc.assert(holds, { seed: 1, numRuns: 80 });
});

Deno.test("a solve that is stopped midway returns a certified point", async () => {
  const [X, y] = disc(900, 4, 6);
  const stopper = new AbortController();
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
  const fit = await coreVectorMachine(records, "kind", { cost: 30 });
  const text = JSON.stringify(fit);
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

Deno.test("standardize fits the standardised rows, and takes and shows the data's own", async () => {
  const [plain, y] = disc(120, 2, 8, 1000);
  const X = plain.map(([a, b]) => [1e-200 * a, 1e6 * b + 1e9]);
  const columns = [0, 1].map((j) => plain.map((p) => p[j]));
  const deviations = columns.map((c) =>
    Math.sqrt(total(c.map((v) => (v - total(c) / 120) ** 2)) / 120)
  );
  const byHand = plain.map((p) => p.map((v, j) => v / deviations[j]));
  const expected = await coreVectorMachine(byHand, y, { cost: 5 });
  const fit = await coreVectorMachine(X, y, { cost: 5, standardize: true });
  const scores = fit.score(X);
  expected.score(byHand).forEach((score, i) => assertAlmostEquals(scores[i], score, 1e-5));
  assertAlmostEquals(fit.bandwidths[1] / deviations[1], 1e6 * expected.bandwidth, 1e-3);
  assertEquals(fit.plot().toRecords().map(({ y }) => y), X.map((p) => p[1]));
  assertEquals(loadModel(JSON.stringify(fit)).score(X), scores);

  assert(!String(fit).includes("⚠") && !String(expected).includes("⚠"));
  const unscaled = loadModel(JSON.stringify(await coreVectorMachine(X, y)));
  assertMatch(String(unscaled), /"x2" is .* times that of "x1".*standardize: true/s);
  const file = JSON.parse(JSON.stringify(fit));
  file.fit.standardization.scales.pop();
  assertThrows(() => loadModel(JSON.stringify(file)), TypeError, "damaged");
});

Deno.test("indicators are neither standardised nor warned of", async () => {
  const rows = records.map((row, i) => ({
    ...row,
    a: 50 * row.a,
    b: 50 * row.b,
    group: i ? "x" : "y",
  }));
  const fit = await coreVectorMachine(rows, "kind", { standardize: true });
  assertEquals(fit.bandwidths[fit.names.indexOf("group=y")], fit.bandwidth);
  assert(!String(await coreVectorMachine(rows, "kind")).includes("standardize"));
});

Deno.test("lists are cross-validated as a loop over separate fits would", async () => {
  const [X, y] = disc(90, 2, 9);
  const folds = X.map((_, i) => i % 3);
  const rowWeights = X.map((_, i) => i % 4);
  for (const [measure, data] of [["error-rate", X], ["auc", Matrix.from(X)]]) {
    const options = { cost: [10, 0.01], bandwidth: [0.7, 30], folds, rowWeights, measure };
    const fit = await coreVectorMachine(data, y, options);
    for (const { cost, bandwidth, mean } of fit.curve) {
      let expected = 0;
      for (const fold of [0, 1, 2]) {
        const part = (isHeldOut) =>
          rowWeights.map((w, i) => folds[i] === fold === isHeldOut ? w : 0);
        const trained = await coreVectorMachine(X, y, { cost, bandwidth, rowWeights: part(false) });
        const { accuracy, auc } = assess(trained, X, y, { rowWeights: part(true) });
        expected += total(part(true)) / total(rowWeights) *
          (measure === "auc" ? auc : 1 - accuracy);
      }
      assertAlmostEquals(mean, expected, 1e-12);
    }
    assertEquals([fit.curve.length, fit.bandwidth, fit.status], [4, 0.7, "converged"]);
    const { cost, bandwidth } = fit;
    const direct = await coreVectorMachine(X, y, { cost, bandwidth, rowWeights });
    assertAlmostEquals(fit.objective / direct.objective, 1, 2e-7);
    assertMatch(String(fit), /best bandwidth is the smallest.*held-out (accuracy|AUC)/s);
    assertEquals(String(loadModel(JSON.stringify(fit))), String(fit));
    assert((await textsOf(fit.curvePlot())).includes("bandwidth 30"));
  }
});

Deno.test("a cross-validation that is stopped says what its choice rests on", async () => {
  const [X, y] = disc(60, 2, 9);
  const fit = await coreVectorMachine(X, y, { cost: [5, 1], signal: AbortSignal.abort() });
  assertEquals([fit.status, fit.curve, fit.cost], ["interrupted", [], 1]);
  assertMatch(String(fit), /Nothing was chosen/);
  assertThrows(() => fit.curvePlot(), RangeError, "fewer than two folds");
  await assertRejects(() => coreVectorMachine(X, y, { cost: [] }), RangeError, "empty");
  await assertRejects(() => coreVectorMachine(X, y, { bandwidth: [1, -1] }), RangeError, "index 1");
});

Deno.test("a raw table with gaps and a column of folds is fitted, saved and predicted", async () => {
  const raw = records.map((row, i) => ({
    ...row,
    a: i % 9 ? row.a : null,
    id: `r${i}`,
    part: i % 4,
  }));
  const options = { exclude: ["id"], folds: "part", cost: [1, 9], standardize: true };
  const fit = await coreVectorMachine(raw, "kind", { ...options, missing: "impute" });
  assertEquals(fit.names, ["a", "a=(missing)", "b", "group=y", "group=z"]);
  assertEquals(loadModel(JSON.stringify(fit)).score(raw), fit.score(raw));
  const dropping = await coreVectorMachine(raw, "kind", { ...options, missing: "drop" });
  assertEquals(
    dropping.predict(raw).map((label) => label === null),
    raw.map(({ a }) => a === null),
  );
  assertEquals(assess(dropping, raw, "kind").dropped, 10);
  assertEquals(assess(dropping, raw, "kind", { missing: "impute" }).dropped, 0);
});
