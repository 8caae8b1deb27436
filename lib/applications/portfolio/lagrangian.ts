import { once } from "../../common/once.ts";
import {
  absoluteDot,
  addScaled,
  clamp,
  dot,
  EPSILON,
  gather,
  maxAbs,
  rescale,
  sum,
  weighted,
} from "../../common/vectors.ts";
import type { Hessian } from "../../objectives/hessian.ts";
import type { Walker } from "../../objectives/problem.ts";
import { BlockProblem, type SmoothPoint } from "../../solvers/blocks/problem.ts";
import type { Covariance } from "./covariance.ts";
import type { Market } from "./market.ts";

/** The Lagrangian at one portfolio. */
export interface Holding extends SmoothPoint {
  readonly weights: Float64Array;
  readonly variance: number;
  /** Σw. */
  readonly marginals: Float64Array;
}

/** A variance this small beside that of the safest risky asset counts as 0. */
const NO_RISK = 16 * EPSILON;

/** The most entries of Σ that the paper's steps keep: 200 MB. */
const MOST_KEPT = 25e6;

/** Between bounds, conjugate gradients need about this many times the products that the engine expects. */
const PRODUCT_MARKUP = 10;

const keptColumns = new WeakMap<Covariance, Map<number, Float64Array>>();

/**
 * The problem of minimising variance − `multiplier` × expected return over the fills of the pieces.
 * As the multiplier goes from 0 to ∞, its solution traces the efficient frontier, piecewise linearly.
 */
export function lagrangian(market: Market, multiplier: number): BlockProblem<Holding> {
  const { assets, covariance, covariance: { volatilities }, pieces } = market;
  const { means = new Float64Array(volatilities.length) } = assets;
  // The weights sum to 1, so what the returns have in common is a constant that only costs digits.
  const level = sum(means) / means.length;
  const rewards = means.map((mean) => multiplier * (mean - level));
  const riskiest = maxAbs(volatilities);
  const safest = volatilities.reduce(
    (a, b) => b ** 2 > EPSILON * riskiest ** 2 ? Math.min(a, b) : a,
    riskiest,
  );
  // A weight is rounded in proportion to its distance from the foot of its range.
  const depths = weighted(pieces.feet, volatilities);
  const coarseness = Math.sqrt(dot(depths, depths));
  const hessian = hessianOf(market);

  function at(fills: Float64Array): Holding {
    const weights = pieces.weightsOf(fills);
    const { variance, marginals } = covariance.riskOf(weights);
    const gradient = addScaled(rescale(marginals.slice(), 2), -1, rewards);
    const holding: Holding = {
      weights,
      variance,
      marginals,
      objective: variance - dot(rewards, weights),
      slopes: once(() => pieces.slopesOf(gradient)),
      remainder: () => 0,
      errors() {
        // The terms of (Σw)ⱼ add up to at most σⱼ Σ |wᵢ|σᵢ in size.
        const sizes = weights.map(Math.abs);
        const errorsAt = (spread: number) =>
          volatilities.map((volatility, j) =>
            4 * EPSILON * (2 * volatility * spread + Math.abs(rewards[j]))
          );
        const spread = dot(volatilities, sizes);
        const drift = 4 * EPSILON * absoluteDot(pieces.feet, gradient);
        return {
          objective: dot(errorsAt(spread), sizes) + drift + (4 * EPSILON * coarseness) ** 2,
          slopes: pieces.slopesOf(errorsAt(spread + coarseness)),
        };
      },
      line(which, direction) {
        const change = pieces.changeOf(which, direction);
        const slope = dot(gradient, change);
        const curvature = once(() => 2 * covariance.riskOf(change).variance);
        return (t) => t === 0 ? slope : slope + t * curvature();
      },
      hessian: () => hessian,
      walker: (which) => walkerFrom(market, rewards, holding, which),
    };
    return holding;
  }
  const lowerBound = multiplier === 0 ? 0 : -Infinity;
  const absoluteTolerance = NO_RISK * safest ** 2;
  return new BlockProblem({ isQuadratic: true, lowerBound, absoluteTolerance, at }, pieces.blocks);
}

/** The Hessian of the variance in the fills. */
function hessianOf({ covariance, pieces }: Market): Hessian {
  const assetsOf = (which: Int32Array) => which.map((i) => pieces.list[i].asset);
  const factor = 2 * pieces.scale ** 2;
  return {
    gram: (which, first) => covariance.gram(assetsOf(which), first, factor),
    operator: {
      costs(which) {
        const { product, gram } = covariance.costs(assetsOf(which));
        return { product: PRODUCT_MARKUP * product, gram };
      },
      diagonal: (which) =>
        gather(covariance.volatilities, assetsOf(which)).map((own) => factor * own ** 2),
      times(which, direction) {
        const { marginals } = covariance.riskOf(pieces.changeOf(which, direction));
        return rescale(gather(marginals, assetsOf(which)), 2 * pieces.scale);
      },
    },
  };
}

/**
 * The paper's walk. The vertex of a piece is the feet f plus the whole scale in its asset, so with
 * u = w − f and Σu kept up to date, a step costs one column of Σ.
 */
function walkerFrom(
  { covariance, pieces: { list, feet, scale } }: Market,
  rewards: Float64Array,
  { weights, marginals }: Holding,
  which: Int32Array,
): Walker {
  const atFeet = covariance.riskOf(feet).marginals;
  const linear = addScaled(rescale(atFeet.slice(), 2), -1, rewards);
  const u = addScaled(weights.slice(), -1, feet);
  const image = addScaled(marginals.slice(), -1, atFeet);
  let [square, height] = [dot(u, image), dot(u, linear)];
  const assetOf = (k: number) => list[which[k]].asset;
  const curvatureOf = (j: number) =>
    Math.max(0, 2 * ((scale * covariance.volatilities[j]) ** 2 - 2 * scale * image[j] + square));
  return {
    cost: 4 * u.length,
    slope: (k) => scale * (2 * image[assetOf(k)] + linear[assetOf(k)]) - 2 * square - height,
    bestStep: (k, slope, lowest) => clamp(-slope / curvatureOf(assetOf(k)), lowest, 1),
    line(k, slope) {
      const curvature = curvatureOf(assetOf(k));
      return (alpha) => slope + alpha * curvature;
    },
    move(k, alpha) {
      const j = assetOf(k);
      rescale(u, 1 - alpha)[j] += alpha * scale;
      addScaled(rescale(image, 1 - alpha), alpha * scale, columnOf(covariance, j));
      [square, height] = [dot(u, image), dot(u, linear)];
    },
  };
}

function columnOf(covariance: Covariance, j: number): Float64Array {
  const { volatilities } = covariance;
  const kept = keptColumns.get(covariance) ?? new Map<number, Float64Array>();
  const column = kept.get(j) ??
    covariance.riskOf(volatilities.map((_, i) => Number(i === j))).marginals;
  if (kept.size * column.length < MOST_KEPT) keptColumns.set(covariance, kept.set(j, column));
  return column;
}
