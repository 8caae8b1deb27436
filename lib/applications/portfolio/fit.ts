import type { Run } from "../../common/run.ts";
import { dot, scatter, sum, supportOf } from "../../common/vectors.ts";
import { quoteSome } from "../../common/wording.ts";
import { card } from "../../display/card.ts";
import { type Figure, figureOf } from "../../display/figure.ts";
import { formatNumber, formatPercent } from "../../display/format.ts";
import { lowerBoundOf } from "../../display/verdict.ts";
import type { View } from "../../display/view.ts";
import { type ConstraintRecord, constraintTable } from "../../fitting/minimum/constraints.ts";
import { Result } from "../../fitting/result.ts";
import type { Limits } from "./binding.ts";
import { marketFacts, notesOf, riskOf, spotsOf, warningsOf } from "./facts.ts";
import { turnoverOf } from "./mandate.ts";
import type { Assets, Market } from "./market.ts";
import { frontierPlot, holdingsTable, type Position, weightsPlot } from "./plot.ts";

/** A percentage point, which is the step of a limit that a card prices. */
const POINT = 0.01;

/** What was asked of a portfolio, and what became of its limits. */
export interface Purpose {
  readonly title: string;
  readonly limits: Limits;
  /** The ratio that was maximised, if one was, and its numerator. */
  readonly ratio?: { readonly name: string; readonly excess: number };
  readonly warnings?: readonly string[];
  readonly notes?: readonly string[];
}

/** The result of {@linkcode portfolio}. Its figures are for one period, or annual with `periodsPerYear`. */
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
  /** The volatility of the return less the benchmark's, if there is a `benchmark`. */
  readonly trackingError: number | undefined;
  /** (`mean` − the benchmark's) / `trackingError`, where there are both means and some such risk. */
  readonly informationRatio: number | undefined;
  /** The sizes of the weights, added up. It is 1 without short positions. */
  readonly gross: number;
  /** The purchases and sales from `current`, added up, if that was given. */
  readonly turnover: number | undefined;
  /**
   * Whether the weights meet every constraint. Only a solve that did not converge can fail to. They
   * are within their bounds, and `objective` − `gap` is a lower bound on the optimum, in either case.
   */
  readonly feasible: boolean;
  /** The share by which the covariance was shrunk. */
  readonly shrinkage: number;
  /** What the card warns of. */
  readonly warnings: readonly string[];
  readonly #assets: Assets;
  readonly #purpose: Purpose;
  readonly #weights: Float64Array;
  readonly #riskShares: Float64Array;

  /** Made by {@linkcode portfolio}. @internal */
  constructor(run: Run, weights: Float64Array, market: Market, purpose: Purpose) {
    super(run);
    const { assets, assets: { means, benchmark }, covariance, ownCovariance } = market;
    const risk = covariance.riskOf(weights);
    const { variance } = benchmark ? ownCovariance.riskOf(weights) : risk;
    const sizes = weights.map(Math.abs);
    const isReal = (variance: number, volatilities: Float64Array) =>
      variance > Number.EPSILON * dot(volatilities, sizes) ** 2;
    const ratio = (hurdle: number | undefined, variance: number, volatilities: Float64Array) =>
      means && hurdle !== undefined && isReal(variance, volatilities)
        ? dot(means.map((mean) => mean - hurdle), weights) / Math.sqrt(variance)
        : undefined;
    this.weights = scatter(weights, assets.kept, new Float64Array(assets.allNames.length));
    this.names = Object.freeze([...assets.allNames]);
    this.mean = means && dot(means, weights);
    this.variance = variance;
    this.volatility = Math.sqrt(variance);
    this.sharpe = ratio(assets.riskFree, variance, assets.volatilities);
    this.trackingError = benchmark && Math.sqrt(risk.variance);
    this.informationRatio = ratio(benchmark?.mean, risk.variance, assets.risks);
    this.gross = sum(sizes);
    this.turnover = turnoverOf(assets.mandate, weights);
    const broken = purpose.limits.constraints.filter(({ status }) => status === "broken");
    this.feasible = broken.length === 0;
    this.shrinkage = assets.shrinkage;
    this.warnings = Object.freeze([
      ...this.feasible ? [] : [
        `These weights are not feasible: they break ${quoteSome(broken.map((r) => r.name), 4)}. ` +
        "Do not trade on them.",
      ],
      ...warningsOf(assets, [weights]),
      ...purpose.warnings ?? [],
    ]);
    this.#assets = assets;
    this.#purpose = purpose;
    this.#weights = weights;
    const hasRisk = isReal(risk.variance, assets.risks);
    this.#riskShares = weights.map((w, j) =>
      hasRisk && w !== 0 ? w * risk.marginals[j] / risk.variance : 0
    );
  }

  /** The names under which tables and plots show the weights. @internal */
  get weightNames(): readonly string[] {
    return this.names;
  }

  /**
   * A record for each asset with data, zeros included. The shares of any variance sum to 1, and with
   * a benchmark are those of the difference from it. With `current`, `trade` is the change of weight.
   */
  toRecords(): {
    name: string;
    weight: number;
    trade?: number;
    riskShare: number;
    mean?: number;
    volatility: number;
  }[] {
    const { names, means, volatilities, mandate: { current } } = this.#assets;
    return names.map((name, j) => ({
      name,
      weight: this.#weights[j],
      ...current && { trade: this.#weights[j] - current.weights[j] },
      riskShare: this.#riskShares[j],
      ...means && { mean: means[j] },
      volatility: volatilities[j],
    }));
  }

  /**
   * A record for each group, for `gross`, `turnover` and `targetReturn`, and then for each asset that
   * is at a bound other than 0. A multiplier is the slope of `objective` in the limit that binds.
   */
  constraints(): ConstraintRecord[] {
    const { limits: { constraints, bounds }, ratio } = this.#purpose;
    const unit = ratio ? ratio.excess ** 2 : 1;
    return [...constraints, ...bounds.values()]
      .map((record) => ({ ...record, multiplier: record.multiplier / unit }));
  }

  /** The fields with `weights` as a plain array, so that the result of `JSON.parse` is a `start`. */
  toJSON(): object {
    const { kept, allNames } = this.#assets;
    return {
      ...this,
      weights: [...scatter(this.#weights, kept, new Float64Array(allNames.length))],
    };
  }

  /** The largest weights, with each one's share of the variance. */
  plot(): Figure {
    return figureOf(this, weightsPlot(this.#positions()));
  }

  /** The card: the certificate, the holdings, the limits that bind, and the risk and return. */
  view(): View {
    const assets = this.#assets;
    const { title, limits: { constraints }, ratio, notes = [] } = this.#purpose;
    const { mean, volatility, trackingError } = this;
    const positions = this.#positions();
    const picture = mean === undefined
      ? this.plot()
      : frontierPlot(spotsOf(assets), [], { label: "portfolio", mean, volatility, trackingError });
    const figures = {
      mean,
      volatility,
      "Sharpe ratio": this.sharpe,
      "tracking error": trackingError,
      "information ratio": this.informationRatio,
    };
    const shares = {
      gross: this.#weights.some((weight) => weight < 0) ? this.gross : undefined,
      turnover: this.turnover,
    };
    const factsOf = (values: Record<string, number | undefined>, format: (x: number) => string) =>
      Object.entries(values).flatMap(([label, value]) =>
        value === undefined ? [] : [[label, format(value)] as const]
      );
    const priced = constraints.map((record) => ({ ...record, multiplier: this.#gainOf(record) }));
    const gain = ratio
      ? `rise of the ${ratio.name}`
      : `fall of the ${riskOf(assets).risk}, in percentage points,`;
    const meaning = `A gain is the ${gain} for each percentage point that a limit is raised (↑) ` +
      "or lowered (↓), at the margin.";
    const hasGains = priced.some(({ multiplier }) => multiplier) || positions.some((p) => p.gain);
    const limits = priced.length === 0
      ? []
      : [constraintTable(priced, { format: formatPercent, explains: false })];
    return card({
      title,
      run: this,
      verdict: this.feasible ? {} : { certificate: lowerBoundOf(this) },
      facts: [
        ...marketFacts(assets),
        ["held", supportOf(this.#weights).length],
        ...factsOf(figures, formatNumber),
        ...factsOf(shares, formatPercent),
        ...this.status !== "converged" && constraints.length > 0
          ? [["feasible", this.feasible ? "yes" : "no"] as const]
          : [],
      ],
      warnings: this.warnings,
      notes: [...hasGains ? [meaning] : [], ...notes, ...notesOf(assets)],
      views: [holdingsTable(positions), ...limits],
      standby: limits.length === 0 ? picture : undefined,
    });
  }

  /** A multiplier as the slope of the risk in points, or of the negated ratio, for one point. */
  #gainOf({ multiplier }: ConstraintRecord): number {
    const { ratio } = this.#purpose;
    const risk = this.trackingError ?? this.volatility;
    // Multipliers are estimates until the solve is over, and a risk of 0 cannot fall.
    if (this.status !== "converged" || !this.#riskShares.some(Boolean)) return 0;
    if (this.gap >= this.objective) return 0;
    return multiplier / (2 * risk) * (ratio ? POINT * ratio.excess / risk ** 2 : 1);
  }

  #positions(): Position[] {
    const { bounds } = this.#purpose.limits;
    return this.toRecords().map((record, j) => {
      const limit = bounds.get(j);
      if (!limit) return record;
      const isUpper = limit.value === limit.upper && limit.multiplier <= 0;
      return { ...record, bound: isUpper ? "upper" : "lower", gain: this.#gainOf(limit) };
    });
  }
}
