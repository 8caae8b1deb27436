import type { Run } from "../../common/run.ts";
import { gather, supportOf } from "../../common/vectors.ts";
import { count } from "../../common/wording.ts";
import { card } from "../../display/card.ts";
import { type Figure, figureOf } from "../../display/figure.ts";
import { formatNumber } from "../../display/format.ts";
import { headlineOver } from "../../display/verdict.ts";
import type { View } from "../../display/view.ts";
import { Result } from "../../fitting/result.ts";
import { marketFacts, notesOf, riskOf, spotsOf, warningsOf } from "./facts.ts";
import type { PortfolioFit } from "./fit.ts";
import type { Assets } from "./market.ts";
import { compositionPlot, frontierPlot } from "./plot.ts";

/** The result of {@linkcode efficientFrontier}. Its `gap` is the largest of its portfolios'. */
export class EfficientFrontier extends Result {
  /** The portfolios by rising return, from the least variance to the greatest return. */
  readonly portfolios: readonly PortfolioFit[];
  /** The portfolio with the best Sharpe ratio, or information ratio, unless there is none. */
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
    const broken = portfolios.filter(({ feasible }) => !feasible).length;
    this.warnings = Object.freeze([
      ...warningsOf(assets, weights),
      ...broken > 0 ? [`Not feasible: ${broken} of ${count(portfolios.length, "portfolio")}.`] : [],
    ]);
    this.#assets = assets;
  }

  /** One record for each portfolio. `held` counts its assets. */
  toRecords(): {
    mean: number;
    volatility: number;
    variance: number;
    sharpe?: number;
    held: number;
    trackingError?: number;
    turnover?: number;
  }[] {
    return this.portfolios.map((fit) => {
      const { mean, volatility, variance, sharpe, weights, trackingError, turnover } = fit;
      return {
        ...{ mean: mean!, volatility, variance, sharpe, held: supportOf(weights).length },
        ...trackingError !== undefined && { trackingError },
        ...turnover !== undefined && { turnover },
      };
    });
  }

  /** Expected return against volatility or tracking error: the frontier, the assets and the best ratio. */
  plot(): Figure {
    const { best } = this;
    const assets = this.#assets;
    const label = `best ${riskOf(assets).ratio}`;
    const marked = best &&
      { label, mean: best.mean!, volatility: best.volatility, trackingError: best.trackingError };
    return figureOf(this, frontierPlot(spotsOf(assets), this.toRecords(), marked));
  }

  /** The card: the certificate, the frontier, and the weights along it. */
  view(): View {
    const { portfolios, best } = this;
    const assets = this.#assets;
    const weights = portfolios.map((fit) => Float64Array.from(fit.toRecords(), (r) => r.weight));
    const { risk, ratio } = riskOf(assets);
    const [{ trackingError, volatility }] = portfolios;
    const peak = assets.benchmark ? best?.informationRatio : best?.sharpe;
    return card({
      title: "Efficient frontier",
      run: this,
      fits: portfolios,
      verdict: {
        headline: headlineOver(this, count(portfolios.length, "portfolio")),
        certificate: portfolios.every(({ feasible }) => feasible)
          ? undefined
          : "Where a portfolio is not feasible, its gap proves only a lower bound.",
        advice: 'What was finished is kept. Raise the limit, or ask for fewer "points".',
      },
      facts: [
        ...marketFacts(assets),
        [`least ${risk}`, formatNumber(trackingError ?? volatility)],
        ...peak ? [[`best ${ratio}`, formatNumber(peak)] as const] : [],
      ],
      warnings: this.warnings,
      notes: notesOf(assets),
      views: [
        this.plot(),
        portfolios.length > 1
          ? compositionPlot(assets.names, portfolios.map(({ mean }) => mean!), weights)
          : portfolios[0].plot(),
      ],
    });
  }
}
