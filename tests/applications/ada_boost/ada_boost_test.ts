import { assert, assertAlmostEquals, assertEquals, assertRejects, assertThrows } from "@std/assert";
import fc from "fast-check";
import { Random } from "../../../lib/common/random.ts";
import { stumpGram } from "../../../lib/applications/ada_boost/stump_gram.ts";
import { Stumps } from "../../../lib/applications/ada_boost/stumps.ts";
import { finish } from "../../../lib/common/task.ts";
import { range } from "../../../lib/common/vectors.ts";
import { numericMatrix } from "../../../lib/data/dataset.ts";
import { adaBoost, type AdaBoostFit, loadModel, Matrix } from "../../../mod.ts";

const METHODS = ["auto", "polycd", "polycdwa", "fw", "afw", "fista", "2cd"] as const;
const total = (values: number[]) => values.reduce((a, b) => a + b, 0);

/** The objective and the gap over a threshold at every value, from the public stumps alone. */
function plain(X: number[][], y: number[], fit: AdaBoostFit, w: number[] = y.map(() => 1)) {
  const margins = X.map((row, i) =>
    y[i] * fit.stumps.reduce(
      (score, { feature, threshold, weight }) =>
        score + (row[Number(feature.slice(1)) - 1] > threshold ? weight : -weight),
      fit.intercept,
    )
  );
  const logs = margins.map((margin, i) => Math.log(w[i]) - margin), top = Math.max(...logs);
  const terms = logs.map((log) => Math.exp(log - top)), sum = total(terms);
  const edges = X[0].flatMap((_, j) =>
    X.map((at) => X.reduce((edge, row, i) => edge + terms[i] * (row[j] > at[j] ? y[i] : -y[i]), 0))
  );
  const steepest = fit.radius * Math.max(...edges.map(Math.abs));
  const gap = (steepest - total(terms.map((term, i) => term * margins[i]))) / sum;
  return { objective: top + Math.log(sum), gap };
}

/** A disc against its surroundings, with a share of the labels flipped. */
function disc(rows: number, noise: number, seed: number, levels = 1e9): [number[][], number[]] {
  const random = new Random(seed), draw = () => 2 * random.below(levels) / levels - 1;
  const X = Array.from({ length: rows }, () => [draw(), draw(), draw()]);
  return [X, X.map(([a, b]) => a * a + b * b < 0.6 !== random.uniform() < noise ? 1 : -1)];
}

Deno.test("products with the stumps equal those with the matrix written out", () => {
  // Two columns are dense, and the others have most rows in their first, middle or last bin.
  const [points, y] = disc(40, 0.3, 1, 6), p = Float64Array.from({ length: 30 }, (_, i) => i % 5);
  const X = points.map((
    [a, b, c],
    i,
  ) => [a, b, i % 4 ? -1 : c, i % 5 ? 0 : a, i % 4 === 1 ? b : 1]);
  const sample = { rows: range(40), signs: Float64Array.from(y.slice(0, 30)) };
  const [stumps] = finish(Stumps.of(numericMatrix("test", X), [sample]));
  assertEquals(
    stumps.families.map(({ rows }) => rows.length < 40),
    [1, 0, 0, 1, 1, 1].map(Boolean),
  );
  const H = stumps.families.flatMap(({ column, thresholds }) =>
    Array.from(thresholds, (cut) => X.map((row) => column < 0 || row[column] > cut ? 1 : -1))
  );
  const which = new Random(1).permutation(H.length), x = Float64Array.from(which);
  const inner = (a: number[], b: number[]) => total([...p].map((own, i) => own * a[i] * b[i]));
  const { labelled, heldOut } = stumps.times(x);
  assertEquals([...labelled, ...heldOut], X.map((_, i) => total(H.map((h, k) => h[i] * x[k]))));
  assertEquals(
    stumps.families.flatMap((family) => [...stumps.dots([family], p, total([...p]))]),
    H.map((h) => inner(h, H[0])),
  );
  assertEquals([...stumps.dots(stumps.families, p, total([...p]))], H.map((h) => inner(h, H[0])));
  H.forEach((h, k) =>
    assertEquals(stumps.marginsOf(k, 3), sample.signs.map((y, i) => 3 * y * h[i]))
  );
  assertEquals(
    finish(stumpGram(stumps, which, p))!.map((row) => [...row]),
    Array.from(which, (k) => Array.from(which, (l) => inner(H[k], H[l]))),
  );
});

Deno.test("one separating stump takes the whole radius, however large", async () => {
  for (const radius of [1e-9, 3, 1e4, 1e12, 1e150]) {
    const fit = await adaBoost({ dose: [1, 2, 4, 8] }, ["no", "no", "yes", "yes"], { radius });
    assertEquals([fit.status, fit.stumps.length, fit.stumps[0].threshold], ["converged", 1, 3]);
    assertAlmostEquals(fit.stumps[0].weight, radius);
    assertAlmostEquals(fit.objective, Math.log(4) - radius);
  }
});

Deno.test("in a ball that does not bind, the score is half the log-odds", async () => {
  const rowWeights = [3, 1, 2, 8];
  for (const radius of [10, 1e100]) {
    const fit = await adaBoost([0, 0, 1, 1], [true, false, true, false], { radius, rowWeights });
    assertEquals(fit.status, "converged");
    assertAlmostEquals(fit.score([0])[0], Math.log(3) / 2, 1e-7);
    assertAlmostEquals(fit.score([1])[0], -Math.log(4) / 2, 1e-7);
    assert(String(fit).includes("does not bind"));
  }
});

Deno.test("large radii converge with default options, to the gap that they claim", async () => {
  const cases = [[300, 0.1, 1e5, 1e9], [400, 0, 1e4, 1e9], [1000, 0.1, 50, 1e9], [
    2000,
    0.1,
    1e6,
    12,
  ]];
  for (const [seed, [rows, noise, radius, levels]] of cases.entries()) {
    const [X, y] = disc(rows, noise, seed, levels), fit = await adaBoost(X, y, { radius });
    const { objective, gap } = plain(X, y, fit), fall = Math.log(rows) - objective;
    assertEquals(fit.status, "converged");
    assertAlmostEquals(fit.objective, objective, 1e-10 * fall);
    assert(gap <= 1e-6 * fall, `gap ${gap} at radius ${radius}`);
    assertEquals(fit.history.at(-1)!.objective, fit.objective);
  }
});

Deno.test("a huge radius gives the largest least margin, from any start", async () => {
  const [X, y] = disc(100, 0.1, 8), sharp = await adaBoost(X, y, { radius: 1e6 });
  const start = await adaBoost(...disc(100, 0.1, 9), { radius: 1e5 });
  for (const radius of [1e9, 1e100]) {
    const fit = await adaBoost(X, y, { radius, start });
    assertEquals(fit.status, "converged");
    assertAlmostEquals(fit.objective, plain(X, y, fit).objective);
    // The optimum is within log n of minus the radius times that margin.
    assertAlmostEquals(fit.objective / radius, sharp.objective / 1e6, Math.log(100) / 1e6);
  }
});

Deno.test("only the order of the values and the ratios of the weights matter", async () => {
  const [X, y] = disc(120, 0.1, 5, 16), base = await adaBoost(X, y, { radius: 15 });
  const moved = X.map(([a, b, c]) => [a * 1e-100, b * 1e308, 2 ** 49 + c]);
  const rowWeights = y.map(() => Math.exp(-base.objective));
  const fit = await adaBoost(moved, y, { radius: 15, rowWeights });
  assertEquals([fit.status, fit.score(moved)], ["converged", base.score(X)]);
  assertAlmostEquals(fit.objective, 0, 1e-13);
});

Deno.test("every method gives a true gap on ties, copies and extreme weights", async () => {
  const radii = fc.constantFrom(0, 1e-100, 0.5, 30, 1e5, 1e100);
  const hefts = fc.constantFrom(1, 1e-100, 1e100), sizes = fc.integer({ min: 2, max: 14 });
  await fc.assert(
    fc.asyncProperty(fc.nat(), sizes, radii, hefts, async (seed, rows, radius, heft) => {
      const [points, y] = disc(rows, 0.3, seed, 4), X = points.map(([a, b]) => [a, a, 7, b]);
      const rowWeights = y.map((_, i) => i % 3 ? 1 : heft);
      y[0] = -y[1];
      const best = await adaBoost(X, y, { radius, rowWeights });
      assertEquals(best.status, "converged");
      for (const method of METHODS) {
        const fit = await adaBoost(X, y, { radius, rowWeights, method, maxIterations: 15 });
        const norm = total(fit.stumps.map(({ weight }) => Math.abs(weight))) +
          Math.abs(fit.intercept);
        const slack = 1e-12 * (300 + norm + Math.abs(best.objective));
        assert(norm <= radius * (1 + 1e-12), method);
        assertAlmostEquals(fit.objective, plain(X, y, fit, rowWeights).objective, slack, method);
        assert(fit.objective - fit.gap <= best.objective + slack, method);
      }
    }),
    { seed: 3, numRuns: 40 },
  );
});

Deno.test("the paper's method, a start and a stored matrix reach the same optimum", async () => {
  const [X, y] = disc(60, 0.1, 6, 8), radius = 4, fit = await adaBoost(X, y, { radius });
  const sweeps = await adaBoost(X, y, { radius, method: "polycdwa" });
  const rowWeights = [...y.map(() => 1), 0];
  const stored = await adaBoost(Matrix.from([...X, [9, 9, 9]]), [...y, 1], { radius, rowWeights });
  assertEquals([sweeps.status, stored.objective], ["converged", fit.objective]);
  assertAlmostEquals(sweeps.objective, fit.objective);
  assertEquals((await adaBoost(X, y, { radius, start: fit })).iterations, 0);
});

Deno.test("a fit that is stopped before it has read the stumps claims nothing", async () => {
  const fit = await adaBoost([1, 2], [0, 1], { radius: 5, signal: AbortSignal.abort() });
  assertEquals([fit.status, fit.gap, fit.stumps], ["interrupted", 5, []]);
});

Deno.test("a saved fit predicts the same bits and draws the same pictures", async () => {
  const [X, y] = disc(80, 0.1, 7);
  const records = X.map(([a, b], i) => ({ "<a>": a, side: b > 0 ? "up" : "down", y: y[i] }));
  const fit = await adaBoost(records, "y", { radius: 9 }), text = JSON.stringify(fit);
  const loaded = loadModel<AdaBoostFit>(text);
  assertEquals([loaded.score(records), loaded.predict(records)], [
    fit.score(records),
    fit.predict(records),
  ]);
  assertEquals(await loaded.toHtml(), await fit.toHtml());
  assert((await fit.plot().toSvg()).includes("&lt;a&gt;"));
  assertThrows(() => loadModel(text.replace('"feature":"', '"feature":"?')), RangeError, "damaged");
});

Deno.test("bad radii, labels and starts are refused", async () => {
  const start = { stumps: [{ feature: "age", threshold: 1, weight: 1 }], intercept: 0 };
  await assertRejects(() => adaBoost([1, 2], [0, 1], { radius: -1 }), RangeError, '"radius"');
  await assertRejects(() => adaBoost([1, 2], [1, 1], { radius: 1 }), RangeError, "two classes");
  await assertRejects(() => adaBoost([1, 2], [0, 1], { radius: 1, start }), RangeError, '"age"');
});
