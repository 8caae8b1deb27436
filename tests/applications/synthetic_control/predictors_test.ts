import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import { syntheticControl } from "../../../mod.ts";
import { byEveryFace, dot, mean } from "../../support/simplex.ts";
import { COLUMNS, long, walks } from "./panels.ts";

const SERIES = Object.values(walks(6, 12, 5));
const SIZES = [[700, 100, 300, 900, 200, 600], [8, 9, 1, 2, 4, 5]];
/** `p` is missing at odd times. */
const extra = (u, t) => ({ p: t % 2 ? null : SIZES[0][u] + t, q: SIZES[1][u] * (1 + t) });
const PANEL = long({ ...SERIES }, undefined, extra);
const STUDY = {
  ...COLUMNS,
  treated: 0,
  from: 9,
  predictors: ["p", { column: "q", from: 2, to: 4 }],
};

/** w(v), and its error in the outcomes. Both means are a multiple of SIZES plus a constant. */
function plainMatch(v) {
  const scaled = SIZES.map((values, k) => {
    const deviations = values.map((value) => value - mean(values));
    return deviations.map((x) => x * Math.sqrt(v[k] * 5 / dot(deviations, deviations)));
  });
  const [target, ...columns] = SERIES.map((_, u) => scaled.map((values) => values[u]));
  const { weights, objective } = byEveryFace(columns, target);
  const gaps = SERIES[0].slice(0, 9).map((y, t) =>
    y - dot(weights, SERIES.slice(1).map((s) => s[t]))
  );
  return { weights, objective, rmse: Math.sqrt(dot(gaps, gaps) / 9) };
}

Deno.test("given weights: means that skip gaps, at unit variance, matched exactly", async () => {
  const fit = await syntheticControl(PANEL, { ...STUDY, predictorWeights: [3, 1] });
  const { weights, objective } = plainMatch([0.75, 0.25]);
  weights.forEach((weight, j) => assertAlmostEquals(fit.weights[j], weight, 1e-9));
  assertAlmostEquals(fit.objective, objective, 1e-12);
  const [p, q] = fit.balance().toRecords();
  assertEquals([p.name, p.weight, p.treated, q.treated], ["p, 0 to 8", 0.75, 704, 32]);
  assertAlmostEquals(q.synthetic, 4 * dot(weights, SIZES[1].slice(1)), 1e-8);
  assertAlmostEquals(
    fit.rmseBound,
    (await syntheticControl(PANEL, { ...STUDY, predictors: undefined })).rmseBefore,
    1e-9,
  );
});

Deno.test("the search does as well as a fine grid, and its weights reproduce it", async () => {
  const fit = await syntheticControl(PANEL, STUDY);
  const grid = Array.from({ length: 321 }, (_, k) => plainMatch([1, 10 ** (k / 20 - 8)]).rmse);
  assert(Math.min(...grid) < 0.99 * grid[160], "even weights must leave something to find");
  assert(fit.rmseBefore <= Math.min(...grid) * (1 + 1e-5) && fit.rmseBound < fit.rmseBefore);
  assertAlmostEquals(fit.rmseBefore, plainMatch(fit.predictorWeights).rmse, 1e-6);
  const again = await syntheticControl(PANEL, { ...STUDY, predictorWeights: fit.predictorWeights });
  assertAlmostEquals(again.effect, fit.effect, 1e-9);
  assert(`${fit}`.replace(/\s+/g, " ").includes("not convex"));
  assertEquals((await syntheticControl(PANEL, { ...STUDY, threads: 1 })).weights, fit.weights);
});

Deno.test("a search that is stopped says so, and keeps the best so far", async () => {
  const many = long(walks(20, 30));
  const predictors = Array.from({ length: 8 }, (_, t) => ({ column: "y", from: t, to: t }));
  const study = { ...COLUMNS, treated: "u0", from: 25, predictors };
  // The signal aborts halfway through the reads that a whole search makes of it.
  let reads = 0;
  let limit = Infinity;
  const signal = {
    get aborted() {
      return ++reads > limit;
    },
  };
  await syntheticControl(many, { ...study, signal });
  limit = 1.5 * reads;
  const cut = await syntheticControl(many, { ...study, signal });
  const even = await syntheticControl(many, {
    ...study,
    predictorWeights: predictors.map(() => 1),
  });
  assertEquals(cut.status, "interrupted");
  assert(cut.rmseBefore < even.rmseBefore);
});

Deno.test("where many weights match the predictors exactly, the outcomes decide", async () => {
  // Matching x needs w = (t, 1 − 2t, t), and the outcomes are then met at t = 0.2.
  const series = { a: [10, 0, 0], b: [0, 5, 0], c: [0, 0, 0], treated: [2, 3, 1] };
  const panel = long(series, undefined, (u) => ({ x: [0, 1, 2, 1][u], same: 7 }));
  const study = { ...COLUMNS, treated: "treated", from: 2, predictors: ["x", "same"] };
  const fit = await syntheticControl(panel, study);
  [0.2, 0.6, 0.2].forEach((weight, j) => assertAlmostEquals(fit.weights[j], weight, 1e-7));
  assertEquals(fit.status, "converged");
  assert(fit.warnings.join().includes("not unique"));
});

Deno.test("placebos search again, and a placebo in time cuts the predictors short", async () => {
  const fit = await syntheticControl(PANEL, STUDY);
  const other = await syntheticControl(PANEL, { ...STUDY, treated: 3 });
  assertEquals(
    (await fit.placebo()).toRecords().find(({ name }) => name === "3").effect,
    other.effect,
  );
  const early = await syntheticControl(PANEL.filter(({ time }) => time < 9), {
    ...STUDY,
    from: 4,
    predictors: ["p", { column: "q", from: 2 }],
  });
  assertEquals((await fit.placebo({ from: 4 })).effect, early.effect);
});

Deno.test("a predictor that reaches into the treatment draws a warning", async () => {
  const fit = await syntheticControl(PANEL, { ...STUDY, predictors: [{ column: "y", to: 10 }] });
  assert(fit.warnings.join().includes('may have changed "y, 0 to 10"'));
});
