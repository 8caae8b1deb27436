// What the cards, plots and tables of all results have in common.
import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { Random } from "../../lib/common/random.ts";
import * as polycd from "../../mod.ts";

const random = new Random(3);
const noise = () => Array.from({ length: 30 }, () => 0.01 + 0.02 * random.normal());
const returns = { oil: noise(), gas: noise(), food: noise(), rail: noise() };
const panel = Object.entries(returns).flatMap(([unit, series]) =>
  series.map((y, t) => ({ unit, t, y, on: unit === "oil" && t >= 25 }))
);
const columns = { unit: "unit", time: "t", outcome: "y" };
const study = (options?) =>
  polycd.syntheticControl(panel, { ...columns, treated: "oil", from: 25, ...options });
const lives = { x: returns.oil, days: returns.gas.map(Math.abs), died: returns.gas.map(() => 1) };
const withMean = (options?) =>
  polycd.minimize(
    polycd.relativeEntropy([1, 1, 1]),
    polycd.constrain(polycd.simplex(3), { A: [[1, 2, 3]], lower: 2.5 }),
    options,
  );

Deno.test("a run that was cut is marked in its plot, and its card names the solver", async () => {
  const cut = { signal: AbortSignal.abort() };
  const whole = await study();
  const cox = await polycd.glm(lives, "days", { family: "cox", event: "died", lambda: 0, ...cut });
  assertStringIncludes(await cox.survivalPlot().toSvg(), "Not converged: interrupted");
  const results = [
    await polycd.confidenceIntervals(lives, "days ~ x", { family: "gamma", ...cut }),
    await polycd.portfolio(returns, cut),
    await polycd.efficientFrontier(returns, cut),
    await whole.intervals(cut),
    await whole.leaveOneOut(cut),
    await whole.placebo(cut),
    await withMean(cut),
  ];
  for (const result of results) {
    assertStringIncludes(await result.plot().toSvg(), "Not converged: interrupted");
    assertMatch(String(result), new RegExp(`Not converged: interrupted.*\\(${result.solver},`));
  }
});

Deno.test("weights have the names of their assets, donors or components", async () => {
  const fits = [
    await polycd.portfolio(returns),
    await study(),
    await polycd.syntheticControl(panel, { ...columns, treatment: "on" }),
    await polycd.mixtureWeights({ low: [3, 1, 2], high: [1, 3, 2] }),
  ];
  for (const fit of fits) {
    for (const { name, value } of polycd.sparsityTable(fit).toRecords()) {
      assertEquals(value, fit.weights[fit.names.indexOf(name)]);
    }
  }
  // These weights belong to the rows, and the names to the columns.
  const ball = await polycd.enclosingBall({ a: [0, 1], b: [1, 0] });
  assertEquals(polycd.sparsityTable(ball).toRecords()[0].name, "weights[0]");
});

Deno.test("a card says a thing once, and a number in one way", async () => {
  assertEquals(String(await polycd.lassoPath(returns, "oil")).match(/last value/g).length, 1);
  const traded = await polycd.portfolio(returns, { current: { oil: 1 }, turnover: 0.4 });
  assertMatch(String(traded), /turnover: 40.0%.*turnover +40.0%/s);
});

Deno.test("only a solve that is over says what a limit would gain", async () => {
  assertStringIncludes(String(await withMean()), "A gain is");
  const early = await withMean({ method: "polycd", maxIterations: 1 });
  assert(early.multipliers[0] !== 0 && !String(early).includes("A gain is"));
});

Deno.test("weights that break their mandate are not said to be near the optimum", async () => {
  const groups = Object.fromEntries(
    ["gas", "food", "rail"].map((
      name,
    ) => [name, { assets: ["oil", name], lower: 0.3, upper: 0.4 }]),
  );
  const options = { groups, signal: AbortSignal.abort() };
  const fit = await polycd.portfolio(returns, options);
  assert(!fit.feasible);
  assertStringIncludes(String(fit), "The optimum is proven to be at least");
  assert(!String(await polycd.efficientFrontier(returns, options)).includes("proven within"));
});
