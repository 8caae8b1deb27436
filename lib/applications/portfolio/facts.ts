// What the cards of a portfolio and of a frontier both say.
import { quoteSome } from "../../common/wording.ts";
import { formatNumber } from "../../display/format.ts";
import type { Assets } from "./market.ts";
import type { Spot } from "./plot.ts";

/** With fewer returns of its own, an asset's variance is too rough to rest a weight on. */
const FEWEST_RETURNS = 20;

/** The names of the risk that is minimised, and of the ratio of the return to it. */
export function riskOf({ benchmark }: Assets): { risk: string; ratio: string } {
  return benchmark
    ? { risk: "tracking error", ratio: "information ratio" }
    : { risk: "volatility", ratio: "Sharpe ratio" };
}

/** Where each asset lies in the plane of risk and return. */
export function spotsOf(assets: Assets): (Spot & { name: string })[] {
  const { names, means, volatilities, risks, benchmark } = assets;
  return names.map((name, j) => ({
    ...{ name, mean: means?.[j], volatility: volatilities[j] },
    ...benchmark && { trackingError: risks[j] },
  }));
}

/** The notes on the data, on a limit that can do nothing, and on the units. */
export function notesOf({ notes, mandate, periodsPerYear }: Assets): string[] {
  const isIdle = mandate.gross !== undefined && mandate.lower.every((bound) => bound >= 0);
  return [
    ...notes,
    ...isIdle ? ['"gross" limits short positions, and only a negative "lower" allows any.'] : [],
    periodsPerYear
      ? `Returns and risks are annual, at ${periodsPerYear} periods a year.`
      : "All figures are for one period of the data.",
  ];
}

/** The size of the data, and how its covariance was taken. */
export function marketFacts(assets: Assets): [string, string | number][] {
  const { names, history, shrinkage, benchmark } = assets;
  const facts: [string, string | number][] = [["assets", names.length]];
  if (history) facts.push(["periods", history.periods]);
  if (shrinkage > 0) facts.push(["shrinkage", formatNumber(shrinkage, 3)]);
  if (benchmark) facts.push(["benchmark", benchmark.name]);
  return facts;
}

/** The data's warnings, and one if any of the portfolios holds an asset with a very short history. */
export function warningsOf(
  { names, history, warnings }: Assets,
  portfolios: readonly Float64Array[],
): string[] {
  const thin = names.filter((_, j) =>
    history && history.lengths[j] < Math.min(FEWEST_RETURNS, history.periods / 2) &&
    portfolios.some((weights) => weights[j] !== 0)
  );
  return thin.length === 0 ? [...warnings] : [
    ...warnings,
    `The weight of ${quoteSome(thin, 4)} rests on fewer than ${FEWEST_RETURNS} returns. ` +
    'Consider "exclude" or "upper".',
  ];
}
