import type { Task } from "../../common/task.ts";
import { dot, EPSILON } from "../../common/vectors.ts";
import { formatNumber } from "../../display/format.ts";
import { noiseFloor } from "../../objectives/gap.ts";
import type { Certifiable, Evaluation } from "../../objectives/problem.ts";
import type { Bracket, Frontier, FrontierPoint } from "./frontier.ts";
import { lagrangian } from "./lagrangian.ts";

/** The share of the tolerance that each frontier point may use, as the proof magnifies its gap. */
const POINT_SHARE = 1e-3;

/** A variance below this share of its terms' size is rounding, and the portfolio has no risk. */
const RISKLESS = 64 * EPSILON;

/** No portfolio has a Sharpe ratio that could be called the best. */
export class NoBestRatio extends RangeError {}

/**
 * The best Sharpe ratio S = e / σ, where e is the expected return less the risk-free one. The
 * objective is 1 / S² = variance / e².
 *
 * At a portfolio w, let δ be the gap of variance − τe for τ = 2σ² / e. For any other portfolio v,
 * Cauchy-Schwarz gives σσᵥ ≥ wᵀΣv ≥ (τeᵥ − δ) / 2. So Sᵥ ≤ S(1 + δ / 2σσᵥ): a proof, given a
 * lower bound on σᵥ.
 */
export class SharpeRatio implements Certifiable {
  readonly lowerBound = 0;
  readonly absoluteTolerance = 0;
  readonly #riskFree: number;

  /** It refuses a market in which nothing beats the risk-free return. */
  constructor(private readonly action: string, private readonly frontier: Frontier) {
    const [least, most] = frontier.range;
    this.#riskFree = frontier.market.assets.riskFree;
    if (most - this.#riskFree > RISKLESS * Math.abs(most)) return;
    throw new NoBestRatio(
      `Cannot ${action}: no portfolio beats "riskFree", ${this.#riskFree}. Expected returns range ` +
        `from ${formatNumber(least, 5)} to ${
          formatNumber(most, 5)
        }. Give "riskFree" for one period, or use goal "min-variance"`,
    );
  }

  at(weights: Float64Array): Evaluation {
    const { market, means } = this.frontier;
    const { variance } = market.covariance.riskOf(weights);
    const excess = dot(means, weights) - this.#riskFree;
    const objective = variance / excess ** 2;
    const point = lagrangian(market, 2 * variance / excess).at(weights);
    const scale = 2 * Math.sqrt(variance) * this.#leastVolatility();
    const gapFor = (delta: number) => objective * (1 - (1 + (delta && delta / scale)) ** -2);
    const gap = gapFor(point.gap());
    return {
      weights,
      objective,
      gap: () => gap,
      rounding() {
        const { objective: error, floor = 0 } = point.rounding();
        // Beside cash at the risk-free return, nothing bounds σᵥ, and δ can only be down to rounding.
        const isClosed = point.gap() <= Math.max(floor, error);
        const own = error / excess ** 2;
        return {
          objective: own,
          gap: isClosed && scale === 0 ? 0 : gap,
          floor: noiseFloor(objective, own, gapFor(floor)),
        };
      },
    };
  }

  /** The known portfolio with the best ratio. It refuses one without risk. */
  best(): Float64Array {
    const { points, market: { assets } } = this.frontier;
    const gaining = points.filter(({ mean }) => mean > this.#riskFree);
    for (const { weights, mean, variance } of gaining) {
      const size = dot(assets.volatilities, weights) + Math.abs(mean);
      const isReal = mean - this.#riskFree > Math.sqrt(RISKLESS) * size;
      if (!(isReal && variance <= RISKLESS * size ** 2)) continue;
      throw new NoBestRatio(
        `Cannot ${this.action}: a portfolio beats "riskFree" with no risk in this sample, so the ` +
          'Sharpe ratio has no limit. With few periods for the assets, use "shrinkage"; leave out ' +
          'a cash column, and give its return as "riskFree"',
      );
    }
    const rated = gaining.map((point) => {
      const { weights, mean, variance } = point;
      return {
        weights,
        cost: variance / (mean - this.#riskFree) ** 2,
        relativeError: RISKLESS * dot(assets.volatilities, weights) ** 2 / variance,
        miss: Math.abs(this.#residual(point)) / variance,
      };
    }).filter(({ relativeError }) => relativeError < 1);
    // Ratios are flat at their peak, so among those that rounding cannot tell apart, the root decides.
    const least = rated.reduce((least, { cost }) => Math.min(least, cost), Infinity);
    const rivals = rated.filter(({ cost, relativeError }) => cost <= (1 + relativeError) * least);
    return (rivals.sort((a, b) => a.miss - b.miss)[0] ?? points.at(-1)).weights;
  }

  /** Searches the frontier, and returns the best portfolio. */
  *improve(tolerance: number): Task<Float64Array> {
    const isOver = () => {
      const point = this.at(this.best());
      return point.gap() <= tolerance * point.objective;
    };
    // Dinkelbach's step: the multiplier at which the upper end would be the tangent portfolio.
    const safeStep = ({ high }: Pick<Bracket, "high">) =>
      2 * high.variance / (high.mean - this.#riskFree);
    const search = { residual: this.#residual, safeStep, isOver };
    yield* this.frontier.seek(search, POINT_SHARE * tolerance);
    if (!isOver() && !(yield)) {
      // Where the least variance is 0, only a point short of the tangent one can bound σᵥ.
      const { high } = this.frontier.bracket(search);
      yield* this.frontier.solve(safeStep({ high }) / 2, POINT_SHARE * tolerance);
    }
    return this.best();
  }

  /** τe − 2σ², which is 0 where the line from the risk-free return touches the frontier. */
  readonly #residual = ({ multiplier, mean, variance }: FrontierPoint): number =>
    multiplier <= 0
      ? -2 * variance - Number.MIN_VALUE
      : multiplier * (mean - this.#riskFree) - 2 * variance;

  /**
   * A lower bound on σᵥ for every portfolio v that beats the risk-free return. A known
   * point u proves σᵤσᵥ ≥ uᵀΣv ≥ σᵤ² − (τeᵤ + gap) / 2.
   */
  #leastVolatility(): number {
    const { volatilities } = this.frontier.market.assets;
    return this.frontier.points.slice(1, -1).reduce((least, point) => {
      const { multiplier, weights, mean, variance, gap } = point;
      const error = RISKLESS * dot(volatilities, weights) ** 2;
      // At the least variance the gap may be the distance from 0, which bounds values but not slopes.
      if (multiplier === 0) return Math.max(least, Math.sqrt(Math.max(0, variance - gap - error)));
      const product = variance - (multiplier * (mean - this.#riskFree) + gap) / 2 - error;
      return multiplier > 0 && product > 0 ? Math.max(least, product / Math.sqrt(variance)) : least;
    }, 0);
  }
}
