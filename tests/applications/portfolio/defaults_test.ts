// Tables as they come, with no options but what the data are.
import { assert, assertAlmostEquals, assertEquals, assertMatch, assertRejects } from "@std/assert";
import { Random } from "../../../lib/common/random.ts";
import { efficientFrontier, portfolio } from "../../../mod.ts";
import { assertClose, sum } from "../../support/regression.ts";
import { byEveryFace, columnsOf, covarianceOf, marketReturns, varianceOf } from "./support.ts";

const pricesOf = (returns) => returns.reduce((all, r) => [...all, all.at(-1) * (1 + r)], [50]);
const returnsOf = (prices) => prices.slice(1).map((price, t) => price / prices[t] - 1);
const from = (first, values) => values.map((value, t) => t < first ? null : value);
const [A, B, C] = columnsOf(marketReturns(300, 3, 7)).map((all) => all.map((r) => (r - 0.009) / 3));
const PRICES = { a: pricesOf(A), b: pricesOf(B), c: pricesOf(C) };
const prices = { prices: true };

Deno.test("cash at the risk-free return leaves the best Sharpe ratio as it is", async () => {
  const options = { goal: "max-sharpe", riskFree: 0.002 };
  for (let seed = 1; seed <= 30; seed++) {
    const [a, b] = columnsOf(marketReturns(seed % 2 ? 60 : 8, 2, seed)).map((all) =>
      all.map((r) => r + 0.03)
    );
    const best = await portfolio({ a, b }, options);
    const cash = a.map(() => 0.002);
    const deposit = { cash: pricesOf(cash), a: pricesOf(a), b: pricesOf(b) };
    for (const [data, more] of [[{ cash, a, b }], [deposit, prices]]) {
      const fit = await portfolio(data, { ...options, ...more });
      assertClose([fit.sharpe, ...fit.weights], [best.sharpe, 0, ...best.weights], 1e-6);
      const capped = await portfolio(data, { ...options, ...more, upper: [1, 0.2, 0.2] });
      const share = 0.2 / Math.max(...best.weights);
      assertClose(capped.weights, [1 - share, ...best.weights.map((w) => share * w)], 1e-6);
      const frontier = await efficientFrontier(data, { riskFree: 0.002, points: 4, ...more });
      assertAlmostEquals(frontier.best.sharpe, best.sharpe, 1e-6);
      assert(frontier.portfolios.every(({ sharpe = 0 }) => sharpe <= best.sharpe + 1e-6));
      assertEquals([fit.status, fit.warnings], ["converged", []]);
    }
  }
});

Deno.test("under five periods an asset, the covariance is shrunk", async () => {
  const few = marketReturns(49, 10, 3);
  const shrunk = await portfolio(few, { shrinkage: "ledoit-wolf" });
  assert(shrunk.shrinkage > 0);
  assertEquals((await portfolio(few)).weights, shrunk.weights);
  assertEquals((await portfolio(marketReturns(50, 10, 3))).shrinkage, 0);
});

Deno.test("prices, gross returns and an index among returns are refused", async () => {
  const pennies = { a: PRICES.a.map((price) => price / 1e4), b: PRICES.b.map((p) => p / 1e4) };
  const gross = { a: A.map((r) => 1 + r), b: B.map((r) => 1 + r) };
  for (const data of [PRICES, pennies, gross, { a: A, b: B, index: PRICES.c.slice(1) }]) {
    await assertRejects(() => portfolio(data), RangeError, "prices: true");
    assertEquals((await portfolio(data, { prices: false })).status, "converged");
  }
  const bills = A.map((_, t) => Math.max(0, 2e-4 * Math.sin(t / 40)));
  assertEquals((await portfolio({ bills, a: A, b: B })).warnings, []);
});

Deno.test("returns run between the dates on which all markets are open", async () => {
  const closed = { a: (t) => t % 7 >= 5, b: (t) => t % 7 >= 5 || t % 30 === 11, c: () => false };
  const data = Object.fromEntries(
    Object.entries(PRICES).map((
      [name, all],
    ) => [name, all.map((p, t) => closed[name](t) ? null : p)]),
  );
  const common = Object.values(PRICES).map((all) => returnsOf(all.filter((_, t) => !closed.b(t))));
  const fit = await portfolio(data, prices);
  assertClose(fit.weights, byEveryFace(covarianceOf(columnsOf(common)), {}), 1e-9);
  assertEquals(fit.warnings, []);

  const monthly = PRICES.c.map((price, t) => t % 20 ? null : price);
  assertMatch((await portfolio({ ...PRICES, monthly }, prices)).warnings[0], /"monthly"/);
});

Deno.test("with gaps, the weights have about the least risk on the whole data", async () => {
  const patterns = {
    weekends: (t, j) => j > 0 && t % 7 >= 5,
    scattered: (t, j) => Math.sin(t * t + 7 * j * t) > 0.9,
    staggered: (t, j) => j % 2 ? t < 200 : t >= 400,
    young: (t, j) => t < 90 * j,
  };
  for (const [name, isMissing] of Object.entries(patterns)) {
    let [excess, stated] = [0, 0];
    for (let seed = 1; seed <= 10; seed++) {
      const whole = marketReturns(600, 6, 3 * seed);
      const S = covarianceOf(whole);
      const fit = await portfolio(
        whole.map((row, t) => row.map((r, j) => isMissing(t, j) ? null : r)),
      );
      const risk = varianceOf(S, fit.weights);
      excess += risk / varianceOf(S, byEveryFace(S, {})) / 10;
      stated += fit.variance / risk / 10;
    }
    assertClose([excess, stated], [1, 1], 0.05, name);
  }
});

Deno.test("a young copy is no diversification: of an asset, a young one, or a blend", async () => {
  const others = Object.fromEntries(
    columnsOf(marketReturns(300, 30, 9)).map((r, j) => [`x${j}`, r]),
  );
  const base = { ...others, a: A, b: B, c: from(150, C) };
  for (const options of [{}, { goal: "max-sharpe" }]) {
    const { objective } = await portfolio(base, options);
    for (const copy of [A, C, A.map((a, t) => 0.7 * a + 0.3 * B[t])]) {
      const fit = await portfolio({ ...base, copy: from(260, copy) }, options);
      assertAlmostEquals(fit.objective / objective, 1, 0.005);
    }
  }
});

Deno.test("splits and filled prices are named, with their place", async () => {
  const { b } = PRICES;
  const faults = [
    ...[4, 2, 1.5, 0.1].map((
      ratio,
    ) => [b.map((p, t) => t < 90 ? ratio * p : p), /"b" by .* row 90/]),
    [b.map((_, t) => b[Math.max(t, 200)]), /"b" from row 1 to row 20\d/],
    [b.map((_, t) => b[Math.min(t, 270)]), /"b" from row 27\d to row 300/],
    [b.map((p, t) => t > 50 && t < 90 ? b[50] + (b[90] - b[50]) * (t - 50) / 40 : p), /"b" from/],
    [b.map((_, t) => b[t - t % 21]), /"b" from/],
  ];
  for (const [faulty, message] of faults) {
    assertMatch((await portfolio({ ...PRICES, b: faulty }, prices)).warnings.join(), message);
    assertMatch((await portfolio({ a: A, b: returnsOf(faulty) })).warnings.join(), /"b"/);
  }
});

Deno.test("heavy tails, calm spells and prices in cents draw no warning", async () => {
  const random = new Random(3);
  const data = Array.from({ length: 200 }, (_, j) => {
    let variance = 1;
    const returns = Array.from({ length: 1000 }, () => {
      const z = random.normal() /
        Math.sqrt(sum([0, 0, 0, 0, 0].map(() => random.normal() ** 2)) / 3);
      const move = Math.sqrt(variance) * z;
      variance = 0.05 + 0.05 * move ** 2 + 0.9 * variance;
      return Math.expm1((j % 2 ? 0.012 : 0.001) * move);
    });
    return pricesOf(returns).map((price) => Math.round(100 * price) / 100);
  });
  assertEquals((await portfolio(columnsOf(data), prices)).warnings, []);
});

Deno.test("assets without data get no weight, and options may still count them", async () => {
  const data = { old: A.map(() => null), a: A, one: from(299, C), b: B };
  const expected = await portfolio({ a: A, b: B }, { upper: [0.45, 1], means: [1, 2] });
  const fit = await portfolio(data, { upper: [1, 0.45, 1, 1], means: [9, 1, 9, 2] });
  assertClose(fit.weights, [0, expected.weights[0], 0, expected.weights[1]], 1e-12);
  assertEquals(fit.toRecords(), expected.toRecords());
  assertMatch(fit.warnings.join(), /"old", "one"/);
  const frontier = await efficientFrontier(data, { start: fit, lower: 0.1, missing: "drop" });
  assertEquals([frontier.status, frontier.names], ["converged", Object.keys(data)]);
});

Deno.test("dates that give no order draw a warning, and serial labels none", async () => {
  const labelled = (label) =>
    portfolio({ at: PRICES.a.map((_, t) => label(t)), ...PRICES }, prices);
  assertMatch((await labelled((t) => `${t % 28 + 1} mars ${2000 + t}`)).warnings[0], /"at"/);
  assertEquals((await labelled((t) => `day ${t}`)).warnings, []);
});
