import { assertAlmostEquals, assertEquals } from "@std/assert";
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
