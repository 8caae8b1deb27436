import { assertAlmostEquals, assertEquals, assertStringIncludes } from "@std/assert";
import { portfolio } from "../../../mod.ts";
import { columnsOf, marketReturns } from "./support.ts";

const [a, b, c, d] = columnsOf(marketReturns(120, 4, 3));
const ASSETS = { a, b, c, d };

Deno.test("a portfolio that went through JSON is a start", async () => {
  const first = await portfolio(ASSETS, { lower: -0.2 });
  const start = JSON.parse(JSON.stringify(first));
  const again = await portfolio(ASSETS, { lower: -0.2, start });
  assertAlmostEquals(again.history[0].objective, first.objective, 1e-12);
});

Deno.test("random pairs find the best ratio under a tight mandate", async () => {
  const mandate = { goal: "max-sharpe", current: Array(6).fill(1 / 6), turnover: 0.1 };
  for (let seed = 1; seed <= 4; seed++) {
    const returns = marketReturns(60, 6, seed);
    const best = await portfolio(returns, mandate);
    const fit = await portfolio(returns, { ...mandate, method: "2cd" });
    assertEquals(fit.status, "converged");
    assertAlmostEquals(fit.sharpe, best.sharpe, 1e-6);
  }
});

const percent = (returns) => returns.map((r) => 100 * r);
const pricesOf = (returns) => returns.reduce((all, r) => [...all, all.at(-1) * (1 + r)], [100]);
const warningsOf = async (data, options) => (await portfolio(data, options)).warnings.join();

Deno.test("percentages beside fractions draw a warning, and a calm asset does not", async () => {
  const index = a.map((_, t) => (a[t] + b[t] + c[t] + d[t]) / 4);
  const apart = a.toReversed();
  const named = 'The returns of "index" are over 20 times';
  const tracking = { benchmark: "index" };
  assertStringIncludes(await warningsOf({ ...ASSETS, index: percent(index) }), named);
  assertStringIncludes(await warningsOf({ ...ASSETS, index: percent(apart) }, tracking), named);
  const inverse = { a: percent(a), b: percent(b), c: percent(c), index };
  assertStringIncludes(await warningsOf(inverse, tracking), 'as those of "index"');
  assertEquals(await warningsOf({ ...ASSETS, index }, tracking), "");
  assertEquals(await warningsOf({ a: percent(a), b: percent(b), bills: apart }), "");
});

Deno.test("a common calendar with other periods than were stated draws a warning", async () => {
  const coin = pricesOf(a);
  const stock = pricesOf(b).map((price, t) => t % 7 < 5 ? price : null);
  const date = coin.map((_, t) => new Date(Date.UTC(2024, 0, 1 + t)));
  const warningsAt = (periodsPerYear) =>
    warningsOf({ date, coin, stock }, { prices: true, periodsPerYear });
  assertStringIncludes(await warningsAt(365), "about 262 periods a year, not 365");
  assertEquals(await warningsAt(252), "");
});

Deno.test("rounded cash leaves the best ratio as it is, or is named", async () => {
  const options = { goal: "max-sharpe", riskFree: 0.001 };
  const { sharpe } = await portfolio(ASSETS, options);
  const single = await portfolio({ ...ASSETS, cash: new Float32Array(120).fill(0.001) }, options);
  assertAlmostEquals(single.sharpe, sharpe, 1e-7);
  assertEquals(single.warnings, []);
  const cash = pricesOf(a.map(() => 0.00101)).map((price) => Number(price.toFixed(2)));
  const prices = { a: pricesOf(a), b: pricesOf(b), cash };
  assertStringIncludes(await warningsOf(prices, { ...options, prices: true }), 'all is in "cash"');
});

Deno.test("the record of a bound has the sides that were given", async () => {
  const fit = await portfolio(ASSETS, { lower: -Infinity, upper: 0.26 });
  assertEquals([fit.constraints()[0].lower, fit.constraints()[0].upper], [-Infinity, 0.26]);
});
