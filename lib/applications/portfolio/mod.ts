import { takeOptions } from "../../common/options.ts";
import { gather } from "../../common/vectors.ts";
import { count } from "../../common/wording.ts";
import type { Data } from "../../data/inputs.ts";
import { type Solver, withSolver } from "../../fitting/solver.ts";
import type { Start } from "./descent.ts";
import type { PortfolioFit } from "./fit.ts";
import type { EfficientFrontier } from "./frontier_fit.ts";
import { safest, tangent, targeted, traced } from "./goals.ts";
import { firstFills } from "./least_variance.ts";
import { type Market, marketOf } from "./market.ts";
import { type EfficientFrontierOptions, frontierRules } from "./options.ts";
import { type MarketOptions, type PortfolioOptions, portfolioRules } from "./options.ts";
import { explained } from "./reach.ts";
import { assetTable } from "./table.ts";

/** More points on a frontier draw a smoother curve, and each is a solve. */
const DEFAULT_POINTS = 30;

export type {
  EfficientFrontier,
  EfficientFrontierOptions,
  MarketOptions,
  PortfolioFit,
  PortfolioOptions,
};

/**
 * The portfolio of least variance, at a target return if one is given, or that of the best
 * Sharpe ratio. The data have a column for each asset and a row for each period: returns, or prices
 * with `prices: true`. With `covariance: true` they are the covariance.
 *
 * It is long-only unless `lower` is negative. `groups`, `gross` and `turnover` limit it further, and
 * with a `benchmark` the risk is that of the difference from it.
 *
 * The objective is the variance, or for `"max-sharpe"` 1 / (Sharpe ratio)².
 *
 * @example
 * ```ts
 * import { portfolio } from "@polycd/polycd";
 * import { assertAlmostEquals, assertEquals } from "@std/assert";
 *
 * const covariance = { bonds: [1, 0], stocks: [0, 3] };
 * const safest = await portfolio(covariance, { covariance: true });
 * assertAlmostEquals(safest.weights[0], 0.75);
 *
 * const capped = await portfolio(covariance, { covariance: true, upper: { bonds: 0.6 } });
 * assertEquals(capped.weights[0], 0.6);
 * ```
 */
export async function portfolio(
  returns: Data,
  options: PortfolioOptions = {},
): Promise<PortfolioFit> {
  const action = "choose a portfolio";
  options = takeOptions(action, options, portfolioRules);
  const { goal, targetReturn } = options;
  if (goal === "max-sharpe" && targetReturn !== undefined) {
    throw new TypeError(
      `Cannot ${action}: goal "max-sharpe" chooses the return itself. Leave out it or "targetReturn"`,
    );
  }
  return await withSolver(action, "Portfolio", options, async (solver) => {
    const { market, start } = await setUp(solver, returns, options);
    const work = goal === "max-sharpe"
      ? tangent(solver, market, start)
      : targetReturn === undefined
      ? safest(solver, market, start)
      : targeted(solver, market, targetReturn, start);
    return await explained(solver, market, work);
  });
}

/**
 * The efficient frontier: the portfolios of least variance at evenly spaced returns, each with its
 * own proof, and the one of the best Sharpe ratio. It takes the data as {@linkcode portfolio} does.
 *
 * @example
 * ```ts
 * import { efficientFrontier } from "@polycd/polycd";
 * import { assertEquals } from "@std/assert";
 *
 * const options = { covariance: true, means: [0.02, 0.06], points: 5 };
 * const { portfolios } = await efficientFrontier([[1, 0], [0, 3]], options);
 * assertEquals([...portfolios[4].weights], [0, 1]);
 * ```
 */
export async function efficientFrontier(
  returns: Data,
  options: EfficientFrontierOptions = {},
): Promise<EfficientFrontier> {
  const action = "trace an efficient frontier";
  options = takeOptions(action, options, frontierRules);
  const { points = DEFAULT_POINTS } = options;
  return await withSolver(action, "Efficient frontier", options, async (solver) => {
    const { market, start } = await setUp(solver, returns, options);
    return await explained(solver, market, traced(solver, market, points, start));
  });
}

/** Reads the arguments at once, and then estimates the covariance. */
async function setUp(
  { action, clock }: Solver,
  data: Data,
  options: MarketOptions,
): Promise<{ market: Market; start: Start }> {
  const given = options.start && Float64Array.from(options.start.weights);
  const table = assetTable(action, data, options);
  const market = await clock.run(marketOf(action, table, options));
  const { allNames: names, kept } = market.assets;
  if (!given || given.length === names.length) {
    const weights = given ? market.pieces.fillsOf(gather(given, kept)) : firstFills(market);
    return { market, start: { weights } };
  }
  throw new TypeError(
    `Cannot ${action}: "start" has ${count(given.length, "weight")} for ` +
      count(names.length, "asset"),
  );
}
