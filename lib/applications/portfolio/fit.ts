import type { Run } from "../../common/run.ts";
import { dot, gather, scatter, supportOf } from "../../common/vectors.ts";
import { count, quoteSome } from "../../common/wording.ts";
import { card } from "../../display/card.ts";
import type { Figure } from "../../display/figure.ts";
import { formatNumber } from "../../display/format.ts";
import { effortOf } from "../../display/verdict.ts";
import type { View } from "../../display/view.ts";
import { Result } from "../../fitting/result.ts";
import type { Assets, Market } from "./market.ts";
import {
  compositionPlot,
  frontierPlot,
  holdingsTable,
  type Position,
  weightsPlot,
} from "./plot.ts";

/** With fewer returns of its own, an asset's variance is too rough to rest a weight on. */
const FEWEST_RETURNS = 20;

/** What was asked of a portfolio. */
export interface Purpose {
  readonly title: string;
  readonly warnings?: readonly string[];
  readonly notes?: readonly string[];
}

/** The result of {@linkcode portfolio}. Its figures are for one period of the data. */
export class PortfolioFit extends Result {
  /** The weight of each asset. They sum to 1, and one at its bound equals it exactly. */
  readonly weights: Float64Array;
  /** The name of each asset: that of its column. */
  readonly names: readonly string[];
  /** The expected return. It is undefined for a covariance without `means`. */
  readonly mean: number | undefined;
  /** The variance of the return, under the covariance after any shrinkage. */
  readonly variance: number;
  /** The square root of the variance. */
  readonly volatility: number;
  /** (`mean` − `riskFree`) / `volatility`, where there is a mean and some risk. */
  readonly sharpe: number | undefined;
  /** The share by which the covariance was shrunk. */
  readonly shrinkage: number;
  /** What the card warns of. */
  readonly warnings: readonly string[];
  readonly #assets: Assets;
  readonly #purpose: Purpose;
  readonly #weights: Float64Array;
  readonly #riskShares: Float64Array;

  /** Made by {@linkcode portfolio}. @internal */
  constructor(run: Run, weights: Float64Array, { assets, covariance }: Market, purpose: Purpose) {
    super(run);
    const { variance, marginals } = covariance.riskOf(weights);
    const hasRisk = variance > Number.EPSILON * dot(assets.volatilities, weights) ** 2;
    this.weights = scatter(weights, assets.kept, new Float64Array(assets.allNames.length));
    this.names = Object.freeze([...assets.allNames]);
    this.mean = assets.means && dot(assets.means, weights);
    this.variance = variance;
    this.volatility = Math.sqrt(variance);
    this.sharpe = hasRisk && assets.means
      ? dot(assets.means.map((mean) => mean - assets.riskFree), weights) / this.volatility
      : undefined;
    this.shrinkage = assets.shrinkage;
    this.warnings = Object.freeze([...warningsOf(assets, [weights]), ...purpose.warnings ?? []]);
    this.#assets = assets;
    this.#purpose = purpose;
    this.#weights = weights;
    this.#riskShares = weights.map((w, j) => hasRisk && w > 0 ? w * marginals[j] / variance : 0);
  }

  /** A record for each asset with data, zeros included. The shares of any variance sum to 1. */
  toRecords(): {
    name: string;
    weight: number;
    riskShare: number;
    mean?: number;
    volatility: number;
  }[] {
    const { names, means, volatilities } = this.#assets;
    return names.map((name, j) => ({
      name,
      weight: this.#weights[j],
      riskShare: this.#riskShares[j],
      ...means && { mean: means[j] },
      volatility: volatilities[j],
    }));
  }

  /** The largest weights, with each one's share of the variance. */
  plot(): Figure {
    return weightsPlot(this.#positions());
  }

  /** The card: the certificate, the holdings, and where the portfolio lies among its assets. */
  view(): View {
    const assets = this.#assets;
    const { title, notes = [] } = this.#purpose;
    const { mean, volatility, sharpe } = this;
    const positions = this.#positions();
    const picture = mean === undefined
      ? this.plot()
      : frontierPlot(positions, [], { label: "portfolio", mean, volatility });
    return card({
      title,
      run: this,
      facts: [
        ...marketFacts(assets),
        ["held", supportOf(this.#weights).length],
        ...mean === undefined ? [] : [["mean", formatNumber(mean)] as const],
        ["volatility", formatNumber(volatility)],
        ...sharpe === undefined ? [] : [["Sharpe ratio", formatNumber(sharpe)] as const],
      ],
      warnings: this.warnings,
      notes: [...notes, ...assets.notes, "All figures are for one period of the data."],
      views: [holdingsTable(positions)],
      standby: picture,
    });
  }

  #positions(): Position[] {
    const { lower, upper } = this.#assets.blocks;
    return this.toRecords().map((record, j) => ({
      ...record,
      bound: record.weight === upper[j]
        ? "upper"
        : record.weight === lower[j]
        ? "lower"
        : undefined,
    }));
  }
}

/** The result of {@linkcode efficientFrontier}. Its `gap` is the largest of its portfolios'. */
export class EfficientFrontier extends Result {
  /** The portfolios by rising return, from the least variance to the greatest return. */
  readonly portfolios: readonly PortfolioFit[];
  /** The portfolio with the best Sharpe ratio, unless there is none. */
  readonly best: PortfolioFit | undefined;
  /** The name of each asset. */
  readonly names: readonly string[];
  /** What the card warns of. */
  readonly warnings: readonly string[];
  readonly #assets: Assets;

  /** Made by {@linkcode efficientFrontier}. @internal */
  constructor(
    run: Run,
    portfolios: PortfolioFit[],
    best: PortfolioFit | undefined,
    assets: Assets,
  ) {
    super(run);
    this.portfolios = Object.freeze(portfolios);
    this.best = best;
    this.names = portfolios[0].names;
    const weights = portfolios.map((fit) => gather(fit.weights, assets.kept));
    this.warnings = Object.freeze(warningsOf(assets, weights));
    this.#assets = assets;
  }

  /** One record for each portfolio. `held` counts its assets. */
  toRecords(): {
    mean: number;
    volatility: number;
    variance: number;
    sharpe?: number;
    held: number;
  }[] {
    return this.portfolios.map(({ mean, volatility, variance, sharpe, weights }) => (
      { mean: mean!, volatility, variance, sharpe, held: supportOf(weights).length }
    ));
  }

  /** Expected return against volatility: the frontier, the assets and the best Sharpe ratio. */
  plot(): Figure {
    const { best } = this;
    const marked = best &&
      { label: "best Sharpe ratio", mean: best.mean!, volatility: best.volatility };
    return frontierPlot(this.portfolios[0].toRecords(), this.toRecords(), marked);
  }

  /** The card: the certificate, the frontier, and the weights along it. */
  view(): View {
    const { portfolios, best } = this;
    const assets = this.#assets;
    const weights = portfolios.map((fit) => Float64Array.from(fit.toRecords(), (r) => r.weight));
    const solved = count(portfolios.length, "portfolio");
    return card({
      title: "Efficient frontier",
      run: this,
      fits: portfolios,
      verdict: {
        headline: this.status === "converged"
          ? `Converged at ${solved} (${effortOf(this)}).`
          : `Not converged: the status is "${this.status}", with ${solved}.`,
        advice: 'What was finished is kept. Raise the limit, or ask for fewer "points".',
      },
      facts: [
        ...marketFacts(assets),
        ["least volatility", formatNumber(portfolios[0].volatility)],
        ...best?.sharpe ? [["best Sharpe ratio", formatNumber(best.sharpe)] as const] : [],
      ],
      warnings: this.warnings,
      notes: [...assets.notes, "All figures are for one period of the data."],
      views: [
        this.plot(),
        compositionPlot(assets.names, portfolios.map(({ mean }) => mean!), weights),
      ],
    });
  }
}

function marketFacts({ names, history, shrinkage }: Assets): [string, string | number][] {
  const facts: [string, string | number][] = [["assets", names.length]];
  if (history) facts.push(["periods", history.periods]);
  if (shrinkage > 0) facts.push(["shrinkage", formatNumber(shrinkage, 3)]);
  return facts;
}

/** The data's warnings, and one if any of the portfolios holds an asset with a very short history. */
function warningsOf(
  { names, history, warnings }: Assets,
  portfolios: readonly Float64Array[],
): string[] {
  const thin = names.filter((_, j) =>
    history && history.lengths[j] < Math.min(FEWEST_RETURNS, history.periods / 2) &&
    portfolios.some((weights) => weights[j] > 0)
  );
  return thin.length === 0 ? [...warnings] : [
    ...warnings,
    `The weight of ${quoteSome(thin, 4)} rests on fewer than ${FEWEST_RETURNS} returns. ` +
    'Consider "exclude" or "upper".',
  ];
}
