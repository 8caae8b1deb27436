import { assert, assertAlmostEquals, assertEquals, assertRejects } from "@std/assert";
import { assertStringIncludes } from "@std/assert";
import { efficientFrontier, portfolio } from "../../../mod.ts";
import { assertWithin } from "../../support/bounded.ts";
import { assertClose, dot, sum } from "../../support/regression.ts";
import {
  byEveryFace,
  columnsOf,
  covarianceOf,
  marketReturns,
  meanOf,
  varianceOf,
} from "./support.ts";

const INDEPENDENT = { a: [1, 0, 0], b: [0, 1, 0], c: [0, 0, 1] };
const independent = (options) => portfolio(INDEPENDENT, { covariance: true, ...options });

/** Unlimited, the least variance is at 1.5 and −0.5. */
const HEDGE = [[1, 1.75], [1.75, 4]];

const RETURNS = marketReturns(120, 13, 3);
const MANDATE = {
  benchmark: "x13",
  periodsPerYear: 12,
  lower: -0.05,
  upper: 0.2,
  gross: 1.15,
  current: Array(12).fill(1 / 12),
  turnover: 0.8,
  groups: {
    first: { assets: [0, 1, 2, 3], lower: 0.45 },
    last: { assets: [3, 10, 11], upper: 0.1 },
  },
};
const GOALS = [{}, { targetReturn: 0.12 }, { goal: "max-sharpe" }];
const solve = (options) =>
  portfolio(RETURNS, { ...MANDATE, benchmark: undefined, exclude: ["x13"], ...options });

function assertMeets({ weights }, { lower, upper, gross, current, turnover, groups } = MANDATE) {
  assertWithin(weights, { lower, upper }, 0);
  assert(sum(weights.map(Math.abs)) <= gross + 1e-12);
  assert(sum(weights.map((w, j) => Math.abs(w - current[j]))) <= turnover + 1e-12);
  for (const { assets, lower = -1, upper = 2 } of Object.values(groups)) {
    const total = sum(assets.map((j) => weights[j]));
    assert(total >= lower - 1e-12 && total <= upper + 1e-12, `a group has ${total}`);
  }
}

Deno.test("groups, short positions and turnover each have their closed form", async () => {
  const grouped = await independent({ groups: { pair: { assets: ["a", "b"], upper: 0.5 } } });
  assertClose(grouped.weights, [0.25, 0.25, 0.5], 1e-10);
  const barred = await independent({ groups: { pair: { assets: ["a", 1], upper: 0 } } });
  assertEquals([...barred.weights], [0, 0, 1]);

  const hedged = (options) => portfolio(HEDGE, { covariance: true, ...options });
  assertClose((await hedged({ lower: -1 })).weights, [1.5, -0.5], 1e-12);
  assertEquals((await hedged({ lower: -0.3 })).weights[1], -0.3);
  assertClose((await hedged({ lower: -Infinity, gross: 1.4 })).weights, [1.2, -0.2], 1e-12);
  assertEquals([...(await hedged({ lower: -1, gross: 1 })).weights], [1, 0]);

  const traded = await independent({ current: { a: 0.7, b: 0.3 }, turnover: 0.2 });
  assertClose(traded.weights, [0.6, 0.3, 0.1], 1e-12);
  assertEquals(traded.toRecords()[1].trade, 0);
  assertAlmostEquals(traded.turnover, 0.2, 1e-12);
  const invested = await independent({ current: { a: 0.8 }, turnover: 0.2 });
  assertClose(invested.weights, [0.8, 0.1, 0.1], 1e-10);
});

Deno.test("with a benchmark the risk is that of the difference, from returns or a covariance", async () => {
  const rows = marketReturns(60, 5, 2);
  const own = rows.map((row) => row.toSpliced(1, 1));
  const active = own.map((row, t) => row.map((r) => r - rows[t][1]));
  const exact = byEveryFace(covarianceOf(active), { upper: 0.4 });
  const means = columnsOf(rows).map(meanOf);
  const options = { benchmark: "x2", upper: 0.4 };
  for (const [data, more] of [[rows, {}], [covarianceOf(rows), { covariance: true, means }]]) {
    const fit = await portfolio(data, { ...options, ...more });
    assertEquals(fit.names, ["x1", "x3", "x4", "x5"]);
    assertClose(fit.weights, exact, 1e-9);
    assertAlmostEquals(fit.objective, varianceOf(covarianceOf(active), exact), 1e-14);
    assertAlmostEquals(fit.trackingError ** 2, fit.objective, 1e-14);
    assertAlmostEquals(fit.variance, varianceOf(covarianceOf(own), exact), 1e-12);
    assertAlmostEquals(fit.informationRatio, (fit.mean - means[1]) / fit.trackingError, 1e-10);
  }
  const losing = rows.map((row) => row.with(1, row[1] - 0.02));
  const best = await portfolio(losing, { ...options, goal: "max-sharpe" });
  const ahead = active.map((row) => row.map((r) => r + 0.02));
  const same = await portfolio(ahead, { upper: 0.4, goal: "max-sharpe" });
  assertAlmostEquals(best.informationRatio, same.sharpe, 1e-9);
});

Deno.test("annual figures go in and come out", async () => {
  for (
    const [monthly, yearly] of [[{ targetReturn: 0.01 }, { targetReturn: 0.12 }], [
      { goal: "max-sharpe", riskFree: 0.002 },
      { goal: "max-sharpe", riskFree: 0.024 },
    ]]
  ) {
    const month = await solve({ ...monthly, periodsPerYear: undefined });
    const year = await solve(yearly);
    assertClose(year.weights, month.weights, 1e-6);
    assertClose(
      [year.mean, year.variance, year.sharpe],
      [12 * month.mean, 12 * month.variance, Math.sqrt(12) * month.sharpe],
      1e-6,
    );
  }
});

Deno.test("a multiplier is the slope of the objective, and a gain that of the risk or the ratio", async () => {
  const step = 1e-6;
  let priced = 0;
  for (const goal of GOALS) {
    const options = { ...goal, tolerance: 1e-12 };
    const fit = await solve(options);
    for (const { name, value, upper, multiplier } of fit.constraints()) {
      const side = Math.abs(value - upper) < 1e-9 ? "upper" : "lower";
      const group = MANDATE.groups[name];
      const bounds = fit.names.map((own) => MANDATE[side] + (own === name ? step : 0));
      const raised = fit.names.includes(name) ? { [side]: bounds } : group
        ? {
          groups: { ...MANDATE.groups, [name]: { ...group, [side]: (group[side] ?? -9) + step } },
        }
        : { [name]: upper + step };
      if (multiplier === 0 && group) continue;
      const other = await solve({ ...options, ...raised });
      const slope = (other.objective - fit.objective) / step;
      assertAlmostEquals(multiplier, slope, 1e-3 * Math.abs(slope) + 1e-5 * fit.objective, name);
      if (multiplier === 0 || fit.names.includes(name)) continue;
      const gain = goal.goal
        ? (other.sharpe - fit.sharpe) / 100
        : fit.volatility - other.volatility;
      const [, shown, arrow] = new RegExp(`${name} .* binds +(\\S+) (.)`).exec(String(fit));
      assertAlmostEquals((arrow === "↑" ? 1 : -1) * shown / (gain / step), 1, 2e-3, name);
      priced++;
    }
  }
  assert(priced >= 6, `${priced} limits bound`);
});

Deno.test("the paper's methods solve every goal, and a stopped solve says if it is feasible", async () => {
  for (const goal of GOALS) {
    const best = await solve(goal);
    assertMeets(best);
    const away = await solve({ ...goal, method: "polycdwa" });
    assertEquals([away.status, away.solver], ["converged", "polycdwa"]);
    assertAlmostEquals(away.objective / best.objective, 1, 1e-7);
    const plain = await solve({ ...goal, method: "polycd", maxIterations: 400 });
    assert(plain.objective - plain.gap <= best.objective);
    assertAlmostEquals(plain.objective / best.objective, 1, 0.2);
  }
  const tight = { turnover: 0.45 };
  const stopped = await solve({ ...tight, maxIterations: 0 });
  assert(!stopped.feasible && stopped.constraints().some(({ status }) => status === "broken"));
  assertStringIncludes(String(stopped), "not feasible");
  assert(stopped.objective - stopped.gap <= (await solve(tight)).objective);
});

Deno.test("a frontier under a mandate ends at the greatest return that it allows", async () => {
  const frontier = await efficientFrontier(RETURNS, { ...MANDATE, points: 6 });
  assertEquals([frontier.status, frontier.portfolios.length], ["converged", 6]);
  frontier.portfolios.forEach((fit) => assertMeets(fit));
  const { mean } = frontier.portfolios.at(-1);
  const beyond = () => portfolio(RETURNS, { ...MANDATE, targetReturn: mean + 1e-6 });
  const { message } = await assertRejects(beyond, RangeError, "for a year within the constraints");
  const ends = /from (\S+) to (\S+)/.exec(message).slice(1).map(Number);
  assertAlmostEquals(ends[1], mean, 1e-5);
  for (const targetReturn of ends) {
    const fit = await portfolio(RETURNS, { ...MANDATE, targetReturn });
    assertEquals(fit.status, "converged");
    assertAlmostEquals(dot(fit.weights, columnsOf(RETURNS).map(meanOf)), targetReturn / 12, 1e-14);
  }
  const swept = await efficientFrontier(RETURNS, { ...MANDATE, points: 2, method: "polycdwa" });
  for (const { gap, objective } of swept.portfolios) assert(gap <= 1e-7 * objective, `${gap}`);
  assertStringIncludes(await frontier.plot().toSvg(), "tracking error");
});

Deno.test("under a mandate, cash at the risk-free return leaves the ratio and is held least", async () => {
  const S = [[1, 0, 0], [0, 4, 0], [0, 0, 0]];
  const best = (options) =>
    portfolio(S, {
      covariance: true,
      means: [3, -3, 1],
      riskFree: 1,
      goal: "max-sharpe",
      ...options,
    });
  for (
    const [options, weights] of [
      [{ lower: -0.1 }, [0.2, -0.1, 0.9]],
      [{ lower: -1, gross: 1.4 }, [0.4, -0.2, 0.8]],
      [{ groups: { stocks: { assets: [0, 1], upper: 0.3 } } }, [0.3, 0, 0.7]],
      [{ current: [0, 0, 1], turnover: 0.5 }, [0.25, 0, 0.75]],
    ]
  ) {
    const fit = await best(options);
    assertEquals(fit.status, "converged");
    assertClose(fit.weights, weights, 1e-9);
  }
});

Deno.test("a conflict names only its constraints, and how far one must give way", async () => {
  const groups = {
    idle: { assets: ["a", "c"], upper: 0.95 },
    first: { assets: ["a"], lower: 0.6 },
  };
  const refusal = async (options) =>
    (await assertRejects(() => independent(options), RangeError)).message;
  for (
    const goal of [{}, { targetReturn: 1.5 }, { goal: "max-sharpe" }, { method: "polycdwa" }, {
      method: "polycd",
      maxIterations: 1,
    }]
  ) {
    const options = { ...goal, means: [1, 2, 3], groups, current: [0.2, 0.4, 0.4], turnover: 0.5 };
    const message = await refusal(options);
    assertStringIncludes(message, 'the group "first" (at least 0.6), "turnover" (at most 0.5)');
    assertStringIncludes(message, '"turnover" is at least 0.8.');
    assert(!message.includes("idle"), message);
  }
  const neutral = { pair: { assets: ["a", "c"], upper: 0 } };
  const hedged = { goal: "max-sharpe", means: [0.3, 0, 0.3], lower: -0.7, upper: { c: -0.1 } };
  assertStringIncludes(await refusal({ ...hedged, groups: neutral }), "no portfolio beats");
  assertStringIncludes(await refusal({ groups, upper: 0.5 }), "ranges from 0 to 0.5");
  assertStringIncludes(await refusal({ current: [20, 40, 40], turnover: 1 }), "sum to 100");
});

Deno.test("a faulty mandate is refused by name", async () => {
  for (
    const [options, message] of [
      [{ groups: { g: { assets: ["aa"] } } }, 'the group "g" has "aa", which is not an asset'],
      [{ groups: { g: { assets: [3] } } }, "from 0 to 2"],
      [{ groups: { g: { assets: [] } } }, "must not be empty"],
      [{ groups: { g: ["a"] } }, '"groups" of "g" must be an object'],
      [{ groups: { g: { assets: ["a"], max: 1 } } }, 'unknown option "max"'],
      [{ groups: { g: { assets: ["a"], lower: 0.5, upper: 0.4 } } }, '"lower" above "upper"'],
      [{ gross: 0.6 }, '"gross" must be finite and at least 1'],
      [{ turnover: 0.1 }, '"current"'],
      [{ turnover: -1, current: [1, 0, 0] }, '"turnover"'],
      [{ current: [1] }, '"current" has 1 weight for 3 assets'],
      [{ current: { d: 1 } }, '"current" names "d"'],
      [{ lower: -Infinity }, 'limit them all by "gross"'],
      [{ lower: NaN }, '"lower"'],
      [{ benchmark: "d" }, 'no column "d"'],
      [{ benchmark: "c", means: [1, 2], goal: "max-sharpe" }, 'benchmark "c". Add it to "means"'],
      [{ periodsPerYear: 0 }, '"periodsPerYear"'],
    ]
  ) await assertRejects(() => independent(options), Error, message);
});

Deno.test("the card holds every holding", async () => {
  const names = Array.from({ length: 30 }, (_, j) => `asset ${j}`);
  const columns = names.map((name, j) => [name, names.map((_, i) => i === j ? 1 + j : 0)]);
  const html = await (await portfolio(Object.fromEntries(columns), { covariance: true })).toHtml();
  assert(names.every((name) => html.includes(`>${name}</td>`)));
  assertStringIncludes(html, "Scroll for 20 more holdings.");
});

Deno.test("thousands of pieces leave a start at a vertex", async () => {
  const assets = 1500;
  const limits = { lower: -0.01, upper: 0.01, gross: 1.6, turnover: 1 };
  const current = Array(assets).fill(1 / assets);
  const fit = await portfolio(marketReturns(40, assets, 1), { ...limits, current, shrinkage: 0.5 });
  assertEquals(fit.status, "converged");
  assertMeets(fit, { ...limits, current, groups: {} });
});

Deno.test("a limit on the benchmark says that it is no asset", async () => {
  const covariance = { oil: [1, 0, 0], gas: [0, 1, 0], index: [0, 0, 1] };
  const groups = { all: { assets: ["oil", "index"], upper: 0.5 } };
  for (const limit of [{ groups }, { upper: { index: 0.1 } }, { current: { index: 1 } }]) {
    await assertRejects(
      () => portfolio(covariance, { covariance: true, benchmark: "index", ...limit }),
      RangeError,
      'names "index", which is the benchmark and so no asset',
    );
  }
});

Deno.test("a turnover too small to sell an asset without data names that cause", async () => {
  const returns = { a: [0.1, -0.1, 0.05], b: [-0.02, 0.03, 0.01], gone: [null, null, null] };
  await assertRejects(
    () => portfolio(returns, { current: { a: 0.5, gone: 0.5 }, turnover: 0.9 }),
    RangeError,
    'at least 1. What "current" holds in assets with under two returns must be sold',
  );
});

Deno.test("the best ratio is found where a mandate lets it be held only beside much cash", async () => {
  const risky = [[0.04, 0.04, 0], [0.01, 0.03, -0.02], [0, 0, 0.04], [0.02, 0.02, 0.02]];
  const means = [0.008, 0.004, 0.001];
  const options = { goal: "max-sharpe", shrinkage: 0, prices: false };
  const free = await portfolio(risky, { ...options, means });
  const held = await portfolio(risky.map((row) => [...row, 0]), {
    ...options,
    means: [...means, 0],
    upper: [0.5, 0.375, 0.5, 1],
    groups: { first: { assets: [0, 1], upper: 0.875 } },
  });
  assertEquals(held.status, "converged");
  assertAlmostEquals(held.objective / free.objective, 1, 1e-6);
});
