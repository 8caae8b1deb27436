import { assert, assertAlmostEquals, assertEquals, assertRejects } from "@std/assert";
import { assertStringIncludes } from "@std/assert";
import fc from "fast-check";
import { efficientFrontier, portfolio } from "../../../mod.ts";
import { assertWithin, gapWithin, leastOver } from "../../support/bounded.ts";
import { assertClose, dot } from "../../support/regression.ts";
import {
  byEveryFace,
  columnsOf,
  covarianceOf,
  marketReturns,
  meanOf,
  varianceOf,
} from "./support.ts";

const BOUNDS = [{}, { upper: 0.4 }, { lower: 0.05, upper: [0.5, 0.3, 1, 0.3, 0.25] }];

function marketOf(periods, assets, seed, bounds = {}) {
  const returns = marketReturns(periods, assets, seed);
  const means = columnsOf(returns).map(meanOf);
  const range = [leastOver(means, bounds), -leastOver(means.map((mean) => -mean), bounds)];
  return { returns, means, range, S: covarianceOf(returns) };
}

Deno.test("least variance, with and without a target, is that of the best face", async () => {
  const share = fc.constantFrom(0, 0.1, 0.5, 0.8, 0.999, 1);
  await fc.assert(
    fc.asyncProperty(fc.nat(), fc.constantFrom(...BOUNDS), share, async (seed, bounds, share) => {
      const { returns, means, range: [least, most], S } = marketOf(30, 5, seed, bounds);
      for (const targetReturn of [undefined, least + share * (most - least)]) {
        const exact = byEveryFace(S, bounds, means, targetReturn);
        const fit = await portfolio(returns, { ...bounds, targetReturn });
        assertEquals(fit.status, "converged");
        assertWithin(fit.weights, bounds);
        assertClose(fit.weights, exact, 1e-8);
        assertAlmostEquals(fit.variance, varianceOf(S, exact));
        assertAlmostEquals(fit.mean, targetReturn ?? dot(means, exact), 1e-12);
      }
    }),
    { seed: 1, numRuns: 25 },
  );
});

Deno.test("the best Sharpe ratio meets its optimality conditions, also with hedges", async () => {
  await fc.assert(
    fc.asyncProperty(fc.nat(), fc.constantFrom(...BOUNDS), async (seed, bounds) => {
      const { returns, means, range: [least, most], S } = marketOf(30, 5, seed, bounds);
      const riskFree = (least + most) / 2;
      const fit = await portfolio(returns, { ...bounds, riskFree, goal: "max-sharpe" });
      const variance = varianceOf(S, fit.weights);
      const excess = dot(means, fit.weights) - riskFree;
      // The gradient of −log S. The ratio is pseudo-concave, so a stationary point is the best.
      const gradient = S.map((row, j) => dot(row, fit.weights) / variance - means[j] / excess);
      assertEquals(fit.status, "converged");
      assertWithin(fit.weights, bounds);
      assert(gapWithin(fit.weights, gradient, bounds) < 1e-7);
      assertAlmostEquals(fit.sharpe, excess / Math.sqrt(variance));
      assertAlmostEquals(fit.objective, fit.sharpe ** -2);
    }),
    { seed: 2, numRuns: 40 },
  );
});

Deno.test("for independent assets the tangent weights go as mean over variance", async () => {
  const S = [[1, 0, 0], [0, 4, 0], [0, 0, 2]];
  const options = { covariance: true, means: [3, 5, 0], riskFree: 1, goal: "max-sharpe" };
  const fit = await portfolio(S, options);
  assertClose(fit.weights, [2 / 3, 1 / 3, 0], 1e-12);
  assertAlmostEquals(fit.sharpe, Math.sqrt(4 + 4));
});

Deno.test("every goal's gap is true, and its weights feasible, wherever it is stopped", async () => {
  const bounds = { upper: 0.1 };
  const { returns, means, range: [least, most] } = marketOf(80, 40, 5, bounds);
  const targetReturn = 0.2 * least + 0.8 * most;
  for (const goal of [{}, { targetReturn }, { goal: "max-sharpe" }]) {
    const options = { ...bounds, ...goal };
    const best = await portfolio(returns, options);
    let stopped = 0;
    for (let patience = 0; patience < 150; patience += 3) {
      let asked = 0;
      const signal = {
        get aborted() {
          return asked++ >= patience;
        },
      };
      const fit = await portfolio(returns, { ...options, signal });
      stopped += Number(fit.status === "interrupted");
      assertWithin(fit.weights, bounds, 0);
      assertAlmostEquals(dot(fit.weights, means), goal.targetReturn ?? fit.mean, 1e-14);
      assert(fit.objective - best.objective <= fit.gap + 1e-12 * best.objective, `at ${patience}`);
    }
    assert(stopped > 0 && stopped < 50, `${stopped} were stopped`);
  }
});

Deno.test("a stopped solve keeps a true gap when meeting its mandate sheds nearly all the risk", async () => {
  const groups = { safe: { assets: [0, 1], lower: 1 } };
  const mandate = { groups, current: [0.25, 0.25, 0.5], turnover: 1.5 };
  for (let exponent = 8; exponent <= 24; exponent++) {
    const S = [[1, 0, 0], [0, 3, 0], [0, 0, 10 ** exponent]];
    for (const method of ["auto", "polycdwa"]) {
      const fit = await portfolio(S, { covariance: true, ...mandate, method, maxIterations: 0 });
      // The least variance of the two safe assets is 1 / (1 + 1/3).
      const bound = fit.objective - fit.gap;
      assert(fit.feasible && bound >= 0 && bound <= 0.75, `${bound} at 1e${exponent}, ${method}`);
    }
  }
});

Deno.test("more assets than periods: every goal is solved, or says why it has no answer", async () => {
  const { returns, means, range: [least, most], S } = marketOf(6, 60, 3);
  const plain = { shrinkage: 0 };
  const safest = await portfolio(returns, plain);
  assertEquals(safest.status, "converged");
  assert(varianceOf(S, safest.weights) < 1e-17);
  assertStringIncludes(String(safest), "ledoit-wolf");
  for (const share of [0.02, 0.4, 0.5, 0.6, 0.98]) {
    const targetReturn = least + share * (most - least);
    const fit = await portfolio(returns, { targetReturn, ...plain });
    assertEquals(fit.status, "converged", `at ${share}`);
    assertAlmostEquals(dot(fit.weights, means), targetReturn, 1e-14);
  }
  await assertRejects(
    () => portfolio(returns, { goal: "max-sharpe", ...plain }),
    RangeError,
    '"shrinkage"',
  );
  const shrunk = await portfolio(returns, { goal: "max-sharpe", shrinkage: "ledoit-wolf" });
  assertEquals(shrunk.status, "converged");
  assertEquals((await efficientFrontier(returns, { points: 8, ...plain })).status, "converged");
});

Deno.test("where the riskless portfolios lose, the best ratio is proven with no allowance", async () => {
  for (let seed = 1; seed <= 8; seed++) {
    const { returns, range: [, most] } = marketOf(12, 60, seed);
    const fit = await portfolio(returns, {
      goal: "max-sharpe",
      riskFree: 0.9 * most,
      shrinkage: 0,
    });
    assertEquals([fit.status, fit.allowance], ["converged", 0]);
  }
});

Deno.test("cash below, at and above the risk-free return", async () => {
  const { returns } = marketOf(40, 4, 8);
  const withCash = returns.map((row) => [...row, 0.001]);
  const best = (data, riskFree) => portfolio(data, { goal: "max-sharpe", riskFree });
  for (const riskFree of [0.002, 0.001]) {
    const fit = await best(withCash, riskFree);
    assertEquals(fit.status, "converged");
    assertAlmostEquals(fit.sharpe, (await best(returns, riskFree)).sharpe);
  }
  await assertRejects(() => best(withCash, 0), RangeError, "no risk");
  assertEquals([...(await portfolio(withCash)).weights], [0, 0, 0, 0, 1]);
});

Deno.test("the frontier runs from least variance to most return, through the best faces", async () => {
  const bounds = BOUNDS[1];
  const { returns, means, range: [, most], S } = marketOf(30, 5, 4, bounds);
  const frontier = await efficientFrontier(returns, { ...bounds, points: 7 });
  const least = dot(byEveryFace(S, bounds), means);
  assertEquals([frontier.status, frontier.portfolios.length], ["converged", 7]);
  frontier.portfolios.forEach((fit, k) => {
    assertAlmostEquals(fit.mean, least + k / 6 * (most - least));
    assertAlmostEquals(fit.variance, varianceOf(S, byEveryFace(S, bounds, means, fit.mean)));
    assert(fit.sharpe <= frontier.best.sharpe * (1 + 1e-12));
  });
  assertStringIncludes(await frontier.plot().toSvg(), "best Sharpe ratio");
  assertStringIncludes(await frontier.toHtml(), "Converged at 7 portfolios");

  assertEquals((await efficientFrontier(returns, { riskFree: 1 })).best, undefined);
  const cut = await efficientFrontier(returns, { signal: AbortSignal.abort() });
  assertEquals([cut.status, cut.portfolios.length], ["interrupted", 1]);
});

Deno.test("equal means leave one target, and a tie at the top goes to the least variance", async () => {
  const S = [[1, 0, 0], [0, 3, 0], [0, 0, 1]];
  const solve = (options) => portfolio(S, { covariance: true, ...options });
  const { weights } = await solve({ means: [2, 2, 1], targetReturn: 2 });
  assertClose(weights, [0.75, 0.25, 0], 1e-10);
  assertEquals(weights[2], 0);
  for (const goal of [{ targetReturn: 2 }, { goal: "max-sharpe" }]) {
    assertClose((await solve({ means: [2, 2, 2], ...goal })).weights, [3 / 7, 1 / 7, 3 / 7], 1e-12);
  }
});

Deno.test("what cannot be met is refused with the range that can, and a poor target warns", async () => {
  const S = [[1, 0], [0, 3]];
  const solve = (options) => () => portfolio(S, { covariance: true, means: [1, 3], ...options });
  await assertRejects(solve({ targetReturn: 2.9, upper: 0.75 }), RangeError, "from 1.5 to 2.5");
  await assertRejects(solve({ targetReturn: 0.5 }), RangeError, "from 1 to 3");
  await assertRejects(solve({ goal: "max-sharpe", riskFree: 3 }), RangeError, "from 1 to 3");
  const thirds = { means: [1 / 3, 2 / 3] };
  const { message } = await assertRejects(solve({ ...thirds, targetReturn: 1 }), RangeError);
  for (const end of /from (\S+) to (\S+)/.exec(message).slice(1)) {
    assert(end.length < 10, end);
    assertEquals((await solve({ ...thirds, targetReturn: Number(end) })()).status, "converged");
  }
  await assertRejects(solve({ upper: 0.4 }), RangeError, "at least 1/2 = 0.5");
  await assertRejects(solve({ goal: "max-sharpe", targetReturn: 2 }), TypeError, "targetReturn");
  await assertRejects(solve({ goal: "max-sharpe", means: undefined }), TypeError, '"means"');
  assertStringIncludes(
    String(await solve({ targetReturn: 1.2 })()),
    "less risk and more return, 1.5",
  );
});
