import { assert, assertAlmostEquals, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { Random } from "../../../lib/common/random.ts";
import { adaBoost, assess, loadModel } from "../../../mod.ts";

/** The label is whether `a` is positive, with a share flipped. */
function rule(rows, noise, seed) {
  const random = new Random(seed);
  return Array.from({ length: rows }, (_, i) => {
    const [a, b] = [random.normal(), random.normal()];
    return { a, b, site: "pqr"[i % 3], y: a > 0 !== random.uniform() < noise ? "yes" : "no" };
  });
}
const exclude = ["site"];

Deno.test("the curve is that of separate fits, scored on the rows that they did not see", async () => {
  const table = rule(150, 0.15, 1).map((row, i) => ({ ...row, w: 1 + i % 4 }));
  const fit = await adaBoost(table, "y", { folds: "site", radii: [2, 0.5], rowWeights: "w" });
  assertEquals(fit.curve.map(({ radius }) => radius), [0.5, 2]);
  for (const { radius, mean, standardError } of fit.curve) {
    let deviance = 0;
    for (const site of "pqr") {
      const [held, rest] = [true, false].map((is) =>
        table.filter((row) => row.site === site === is)
      );
      const part = await adaBoost(rest, "y", { radius, exclude, rowWeights: "w" });
      part.predictProbability(held).forEach((p, i) => {
        deviance -= 2 * held[i].w * Math.log(held[i].y === "yes" ? p : 1 - p);
      });
    }
    const total = table.reduce((total, { w }) => total + w, 0);
    assertAlmostEquals(mean, deviance / total, Math.min(0.005, standardError / 5));
  }
});

Deno.test("the chosen fit is the optimum at its radius, and finds the rule under noise", async () => {
  const table = rule(400, 0.15, 2);
  for (const measure of ["deviance", "error-rate", "auc"]) {
    const fit = await adaBoost(table, "y", { measure });
    const means = fit.curve.map(({ mean }) => measure === "auc" ? -mean : mean);
    const chosen = fit.curve.findIndex(({ radius }) => radius === fit.radius);
    assertAlmostEquals(means[chosen], Math.min(...means), 1e-13);
    assert(fit.status === "converged" && fit.radius < fit.curve.at(-1).radius);
    const given = await adaBoost(table, "y", { radius: fit.radius });
    assertAlmostEquals(fit.objective, given.objective, 1e-7);
    assert(assess(fit, rule(500, 0, 3), "y").accuracy > 0.93);
  }
});

Deno.test("a probability is the share of the second class, in a ball that does not bind", async () => {
  const fit = await adaBoost([0, 0, 1, 1], [1, 0, 1, 0], { radius: 9, rowWeights: [3, 1, 2, 8] });
  const [low, gap, high] = fit.predictProbability([0, NaN, 1], { missing: "drop" });
  assertAlmostEquals(low, 3 / 4, 1e-6);
  assertAlmostEquals(high, 2 / 10, 1e-6);
  assert(Number.isNaN(gap));
});

Deno.test("separable classes end the search, and a short grid draws a warning", async () => {
  const apart = rule(60, 0, 4).map((row) => ({ ...row, a: row.a + Math.sign(row.a) }));
  const fit = await adaBoost(apart, "y");
  assert(fit.radius < 10 && !String(fit).includes("⚠"));
  const short = await adaBoost(rule(200, 0.1, 4), "y", { radii: [0.1, 0.2] });
  assert(String(short).includes("largest one tried"));
});

Deno.test("a search that is stopped at any moment leaves a model that can be saved", async () => {
  const table = rule(120, 0.1, 5);
  for (const after of [1, 3, 6, 9, 25, 40]) {
    const controller = new AbortController();
    let seen = 0;
    const onProgress = () => ++seen === after && controller.abort();
    const fit = await adaBoost(table, "y", { signal: controller.signal, onProgress });
    assertEquals(fit.status, "interrupted");
    assert(seen <= after + 2 && String(fit).includes("stopped early"));
    assertEquals(loadModel(JSON.stringify(fit)).score(table), fit.score(table));
  }
});

Deno.test("a chosen fit on a table with gaps is saved with its curve and its medians", async () => {
  const table = rule(120, 0.1, 6).map((row, i) => i % 9 ? row : { ...row, a: null, site: null });
  const fit = await adaBoost(table, "y", { missing: "impute", folds: 3 });
  const loaded = loadModel(JSON.stringify(fit));
  const later = [{ a: null, b: null, site: "new" }, ...table];
  assertEquals(loaded.predictProbability(later), fit.predictProbability(later));
  assertEquals([loaded.curve, await loaded.toHtml()], [fit.curve, await fit.toHtml()]);
});

Deno.test("options that cannot choose a radius are refused", async () => {
  const [X, y] = [[1, 2, 3, 4], [0, 0, 0, 1]];
  const given = await adaBoost(X, y, { radius: 1 });
  await assertRejects(() => adaBoost(X, y), RangeError, "class 1, which has 1 row");
  await assertRejects(() => adaBoost(X, y, { radius: 1, folds: 2 }), TypeError, '"folds"');
  await assertRejects(() => adaBoost(X, y, { start: given }), TypeError, '"radius"');
  assertThrows(() => given.curvePlot(), RangeError, '"radius"');
});
