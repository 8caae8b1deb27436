import { takeOptions } from "../../common/options.ts";
import type { Run } from "../../common/run.ts";
import { gather } from "../../common/vectors.ts";
import { count } from "../../common/wording.ts";
import type { Data } from "../../data/inputs.ts";
import { formatNumber } from "../../display/format.ts";
import { solveOnBlocks, vertexStart } from "../../fitting/blocks.ts";
import { ENGINE, type Solver, withSolver } from "../../fitting/solver.ts";
import { withoutCash } from "./cash.ts";
import { EfficientFrontier, PortfolioFit } from "./fit.ts";
import { Frontier } from "./frontier.ts";
import { lagrangian } from "./lagrangian.ts";
import { type Market, marketOf } from "./market.ts";
import { type EfficientFrontierOptions, frontierRules } from "./options.ts";
import { type MarketOptions, type PortfolioOptions, portfolioRules } from "./options.ts";
import { NoBestRatio, SharpeRatio } from "./sharpe_ratio.ts";
import { assetTable } from "./table.ts";
import { TargetReturn } from "./target_return.ts";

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
 * The long-only portfolio of least variance, at a target return if one is given, or that of the best
 * Sharpe ratio. The data have a column for each asset and a row for each period: returns, or prices
 * with `prices: true`. With `covariance: true` they are the covariance.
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
    if (goal === "max-sharpe") return await bestRatio(solver, frontierOf(action, market, start));
    if (targetReturn === undefined) return await leastVariance(solver, market, start);
    return await atTarget(solver, frontierOf(action, market, start), targetReturn);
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
    const { clock } = solver;
    const { market, start } = await setUp(solver, returns, options);
    requireMeans(action, market);
    const portfolios = [await leastVariance(solver, market, start)];
    const frontier = frontierOf(action, market, gather(portfolios[0].weights, market.assets.kept));
    const least = portfolios[0].mean!;
    const most = frontier.range[1];
    for (let k = 1; k < points && most > least && !clock.stop; k++) {
      const target = most - (most - least) * (points - 1 - k) / (points - 1);
      portfolios.push(await atTarget(solver, frontier, target, `portfolio ${k + 1} of ${points}`));
    }
    const isCut = most > least && portfolios.length < points;
    const best = isCut ? undefined : await bestRatio(solver, frontier).catch((error) => {
      if (!(error instanceof NoBestRatio)) throw error;
      return undefined;
    });
    const run = summary(portfolios, clock.seconds);
    const endings = [isCut ? clock.stop : undefined, run.status, best?.status];
    const status = endings.find((ending) => ending && ending !== "converged") ?? "converged";
    return new EfficientFrontier({ ...run, status }, portfolios, best, market.assets);
  });
}

async function leastVariance(
  solver: Solver,
  market: Market,
  start?: Float64Array,
): Promise<PortfolioFit> {
  const problem = lagrangian(market, 0);
  const { point, run } = await solveOnBlocks(solver, problem, start ?? vertexStart(problem));
  return new PortfolioFit(run, point.weights, market, { title: "Portfolio of least variance" });
}

async function atTarget(
  solver: Solver,
  frontier: Frontier,
  target: number,
  stage?: string,
): Promise<PortfolioFit> {
  const goal = new TargetReturn(solver.action, frontier, target);
  const improve = () => goal.improve(solver.settings.tolerance);
  const { point, run } = await solver.run(goal, goal.best(), improve, {
    stage,
    name: ENGINE.onBlocks,
  });
  const safest = frontier.points.find(({ multiplier }) => multiplier === 0);
  const isDominated = safest && goal.residual(safest) > 0 &&
    safest.variance < run.objective - run.gap;
  return new PortfolioFit(run, point.weights, frontier.market, {
    title: "Portfolio of least variance at a target return",
    warnings: !isDominated ? [] : [
      `The portfolio of least variance has less risk and more return, ${
        formatNumber(safest.mean)
      }. ` +
      'Leave out "targetReturn" to get it.',
    ],
  });
}

async function bestRatio(solver: Solver, frontier: Frontier): Promise<PortfolioFit> {
  const risky = withoutCash(frontier.market);
  const goal = new SharpeRatio(
    solver.action,
    risky ? new Frontier(risky.market, frontier.means) : frontier,
  );
  const { point, run } = await solver.run(
    goal,
    goal.best(),
    () => goal.improve(solver.settings.tolerance),
    { name: ENGINE.onBlocks },
  );
  return new PortfolioFit(run, risky?.diluted(point.weights) ?? point.weights, frontier.market, {
    title: "Portfolio of the best Sharpe ratio",
    notes: [
      "The objective is 1 / (Sharpe ratio)².",
      ...risky ? ['Cash at "riskFree" does not change the ratio, so the least of it is held.'] : [],
    ],
  });
}

function frontierOf(action: string, market: Market, start?: Float64Array): Frontier {
  return new Frontier(market, requireMeans(action, market), start);
}

function requireMeans(action: string, { assets: { means } }: Market): Float64Array {
  if (means) return means;
  throw new TypeError(
    `Cannot ${action}: this needs expected returns, which a covariance lacks. Give them as "means"`,
  );
}

/** Reads the arguments at once, and then estimates the covariance. */
async function setUp(
  { action, clock }: Solver,
  data: Data,
  options: MarketOptions,
): Promise<{ market: Market; start: Float64Array | undefined }> {
  const given = options.start && Float64Array.from(options.start.weights);
  const table = assetTable(action, data, options);
  const market = await clock.run(marketOf(action, table, options));
  const { allNames: names, kept, blocks } = market.assets;
  if (!given || given.length === names.length) {
    return { market, start: given && blocks.movedInside(gather(given, kept)) };
  }
  throw new TypeError(
    `Cannot ${action}: "start" has ${count(given.length, "weight")} for ` +
      count(names.length, "asset"),
  );
}

/** One run that stands for several: the last one's objective, with the worst gap and status. */
function summary(runs: readonly Run[], seconds: number): Run {
  const { objective, solver, history } = runs.at(-1)!;
  return {
    objective,
    solver,
    history,
    seconds,
    gap: Math.max(...runs.map(({ gap }) => gap)),
    status: runs.find(({ status }) => status !== "converged")?.status ?? "converged",
    iterations: runs.reduce((total, { iterations }) => total + iterations, 0),
  };
}
