import {
  addScaled,
  dot,
  EPSILON,
  gather,
  maxAbs,
  rescale,
  scatter,
  sum,
} from "../../common/vectors.ts";
import { type Hessian, writtenHessian } from "../../objectives/hessian.ts";
import { BlockProblem, type SmoothPoint } from "../../solvers/blocks/problem.ts";
import type { Market } from "./market.ts";

/** The Lagrangian at one portfolio. */
export interface Holding extends SmoothPoint {
  readonly variance: number;
  /** Σw. */
  readonly marginals: Float64Array;
}

/** A variance this small beside that of the safest risky asset counts as 0. */
const NO_RISK = 16 * EPSILON;

/**
 * The problem of minimising variance − `multiplier` × expected return within the bounds. As the
 * multiplier goes from 0 to ∞, its solution traces the efficient frontier, piecewise linearly.
 */
export function lagrangian(
  { assets, covariance }: Market,
  multiplier: number,
): BlockProblem<Holding> {
  const { volatilities, blocks, means = new Float64Array(volatilities.length) } = assets;
  // The weights sum to 1, so what the returns have in common is a constant that only costs digits.
  const level = sum(means) / means.length;
  const rewards = means.map((mean) => multiplier * (mean - level));
  const riskiest = maxAbs(volatilities);
  const safest = volatilities.reduce(
    (a, b) => b ** 2 > EPSILON * riskiest ** 2 ? Math.min(a, b) : a,
    riskiest,
  );

  const hessian: Hessian = {
    ...writtenHessian((which) => covariance.hessian(which)),
    operator: {
      costs: covariance.costs,
      diagonal: (which) => gather(volatilities, which).map((volatility) => 2 * volatility ** 2),
      times(which, direction) {
        const change = scatter(direction, which, new Float64Array(volatilities.length));
        return rescale(gather(covariance.riskOf(change).marginals, which), 2);
      },
    },
  };

  function at(weights: Float64Array): Holding {
    const { variance, marginals } = covariance.riskOf(weights);
    const slopes = addScaled(rescale(marginals.slice(), 2), -1, rewards);
    return {
      variance,
      marginals,
      objective: variance - dot(rewards, weights),
      slopes: () => slopes,
      remainder: () => 0,
      errors() {
        // The terms of (Σw)ⱼ add up to at most σⱼ Σ wᵢσᵢ in size.
        const spread = dot(volatilities, weights);
        const errors = volatilities.map((volatility, j) =>
          4 * EPSILON * (2 * volatility * spread + Math.abs(rewards[j]))
        );
        return { objective: dot(errors, weights), slopes: errors };
      },
      line(which, direction) {
        const change = scatter(direction, which, new Float64Array(weights.length));
        const slope = dot(slopes, change);
        const curvature = 2 * covariance.riskOf(change).variance;
        return (t) => slope + t * curvature;
      },
      hessian: () => hessian,
    };
  }
  const lowerBound = multiplier === 0 ? 0 : -Infinity;
  const absoluteTolerance = NO_RISK * safest ** 2;
  return new BlockProblem({ isQuadratic: true, lowerBound, absoluteTolerance, at }, blocks);
}
