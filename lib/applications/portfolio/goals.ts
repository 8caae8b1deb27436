// Each goal, from a market to its result.
import { describe } from "../../common/wording.ts";
import { addScaled, dot, rescale } from "../../common/vectors.ts";
import type { Run } from "../../common/run.ts";
import { formatNumber } from "../../display/format.ts";
import type { Solver } from "../../fitting/solver.ts";
import type { Outcome } from "../../solvers/driver.ts";
import type { ConstrainedPoint } from "../../solvers/multipliers/problem.ts";
import { limitsAt } from "./binding.ts";
import { fullyInvested, nearCashWarnings, withoutCash } from "./cash.ts";
import { type Constraint, returnOf } from "./constraints.ts";
import type { Start } from "./descent.ts";
import { PortfolioFit } from "./fit.ts";
import { EfficientFrontier } from "./frontier_fit.ts";
import { atTarget, firstFills, leastVariance } from "./least_variance.ts";
import type { Market } from "./market.ts";
import { extremeOf, leewayOf } from "./reach.ts";
import { bestRatio, NoBestRatio } from "./sharpe_ratio.ts";

/** The portfolio of least variance. */
export async function safest(solver: Solver, market: Market, start: Start): Promise<PortfolioFit> {
  return fitOf(market, await leastVariance(solver, market, market.constraints, start));
}

/** The same at a target return, with a warning if a higher return would have less risk. */
export async function targeted(
  solver: Solver,
  market: Market,
  targetReturn: number,
  start: Start,
): Promise<PortfolioFit> {
  const { pieces, constraints } = market;
  const target = returnOf(pieces, requireMeans(solver, market), targetReturn);
  const outcome = await atTarget(solver, market, target, start);
  const { point: { weights, multipliers }, run } = outcome;
  // A return that must be held down presses on the upper side of its row. One at the very end may not.
  const isLow = multipliers.at(-1)! >= 0 && run.status === "converged";
  if (!isLow) return fitOf(market, outcome, target);
  const quiet = solver.with({ method: "auto", onProgress: undefined }, () => {});
  const { point } = await leastVariance(quiet, market, constraints, { weights });
  const mean = target.valueAt(pieces.weightsOf(point.weights));
  const isDominated = !point.isInfeasible && mean > targetReturn + leewayOf(market) &&
    point.objective < run.objective - run.gap;
  const warning = `The portfolio of least variance has less risk and more return, ${
    formatNumber(mean)
  }. Leave out "targetReturn" to get it.`;
  return fitOf(market, outcome, target, isDominated ? [warning] : []);
}

/** The portfolio of the best Sharpe ratio, or against a benchmark of the best information ratio. */
export async function tangent(solver: Solver, market: Market, start: Start): Promise<PortfolioFit> {
  const { assets: { benchmark, riskFree }, pieces, constraints } = market;
  const means = requireMeans(solver, market);
  const hurdle = benchmark ? benchmark.mean : riskFree;
  if (hurdle === undefined) {
    throw new NoBestRatio(
      `Cannot ${solver.action}: this needs the expected return of the benchmark ` +
        `${describe(benchmark!.name)}. Add it to "means"`,
    );
  }
  const risky = withoutCash(market, hurdle);
  const { point, run } =
    await (risky
      ? bestRatio(solver, risky.market, hurdle, { weights: firstFills(risky.market) })
      : bestRatio(solver, market, hurdle, start));
  const found = risky?.diluted(point.weights) ?? pieces.tidyWeightsOf(point.weights);
  const grown = risky || point.isInfeasible ? undefined : fullyInvested(market, hurdle, found);
  const weights = grown?.weights ?? found;
  const excess = dot(means, weights) - hurdle;
  const proof = !risky && !grown ? point : {
    ...point,
    weights: pieces.fillsOf(weights),
    multipliers: rescale(point.multipliers.slice(), grown?.growth ?? 1),
  };
  const ratio = benchmark ? "information ratio" : "Sharpe ratio";
  const cash = benchmark ? "An asset that equals the benchmark" : 'Cash at "riskFree"';
  return new PortfolioFit(run, weights, market, {
    title: `Portfolio of the best ${ratio}`,
    ratio: { name: ratio, excess },
    warnings: nearCashWarnings(market, weights),
    limits: limitsAt(market, constraints, weights, proof, 2 * run.objective * excess),
    notes: [
      `The objective is 1 / (${ratio})².`,
      ...risky || grown ? [`${cash} does not change the ratio, so the least of it is held.`] : [],
    ],
  });
}

/** The least variance at `count` evenly spaced returns, and the best ratio. */
export async function traced(
  solver: Solver,
  market: Market,
  count: number,
  start: Start,
): Promise<EfficientFrontier> {
  const { clock } = solver;
  const { pieces, constraints } = market;
  const means = requireMeans(solver, market);
  const first = await leastVariance(solver, market, constraints, start);
  const portfolios = [fitOf(market, first)];
  const least = portfolios[0].mean!;
  const mean = returnOf(pieces, means, least);
  const top = await clock.run(extremeOf(solver, pieces, constraints, mean, 1));
  const isFlat = top.isProven && !(top.value > least + leewayOf(market));

  let last: Required<Start> = {
    weights: first.point.weights,
    multipliers: Float64Array.of(...first.point.multipliers, 0),
  };
  let before = last;
  for (let k = 1; k < count && !isFlat && !top.point.isInfeasible && !clock.stop; k++) {
    const target = returnOf(
      pieces,
      means,
      top.value - (top.value - least) * (count - 1 - k) / (count - 1),
    );
    const weights = pieces.ordered(k === count - 1 ? top.point.weights : last.weights);
    // On one face, the multipliers are linear in the return.
    const multipliers = addScaled(rescale(last.multipliers.slice(), 2), -1, before.multipliers)
      .map((y, i) => y * last.multipliers[i] > 0 ? y : 0);
    const stage = `portfolio ${k + 1} of ${count}`;
    const rows = [...constraints, target];
    const outcome = await leastVariance(solver, market, rows, { weights, multipliers }, stage);
    portfolios.push(fitOf(market, outcome, target));
    [before, last] = [last, outcome.point];
  }
  const isCut = !isFlat && portfolios.length < count;
  const best = isCut ? undefined : await tangent(solver, market, first.point).catch((error) => {
    if (!(error instanceof NoBestRatio)) throw error;
    return undefined;
  });
  const run = summary(portfolios, clock.seconds);
  const reach = isCut || !top.isProven ? clock.stop ?? "stalled" : undefined;
  const status = [reach, run.status, best?.status].find((own) => own && own !== "converged");
  const whole = { ...run, status: status ?? "converged" };
  return new EfficientFrontier(whole, portfolios, best, market.assets);
}

function fitOf(
  market: Market,
  { point, run }: Outcome<ConstrainedPoint>,
  target?: Constraint,
  warnings?: readonly string[],
): PortfolioFit {
  const constraints = target ? [...market.constraints, target] : market.constraints;
  const weights = market.pieces.tidyWeightsOf(point.weights);
  const risk = market.assets.benchmark ? "tracking error" : "variance";
  return new PortfolioFit(run, weights, market, {
    title: `Portfolio of least ${risk}${target ? " at a target return" : ""}`,
    limits: limitsAt(market, constraints, weights, point, 0),
    notes: market.assets.benchmark ? ["The objective is the square of the tracking error."] : [],
    warnings,
  });
}

function requireMeans({ action }: Solver, { assets: { means } }: Market): Float64Array {
  if (means) return means;
  throw new TypeError(
    `Cannot ${action}: this needs expected returns, which a covariance lacks. Give them as "means"`,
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
