// The logistic loss of a share y of successes, less its least value: the Kullback-Leibler divergence.
import { sum } from "../../common/vectors.ts";
import { expTail, sigmoid, softplus } from "./logistic_loss.ts";
import type { Loss, RowWeights } from "./loss.ts";
import { RowLoss } from "./row_loss.ts";

/** The loss of a trial that counts as predicted with certainty. */
export const CERTAIN = 1e-14;

/** The curvature that a row far on the wrong side keeps, so that Newton's step stays finite. */
const LEAST_CURVATURE = 1e-10;

/** A share that is fitted to this relative error is fitted perfectly. */
const PERFECT = 1e-11;

/** The weight of a row is its number of trials. */
export class ProportionLoss extends RowLoss {
  constructor(private readonly shares: Float64Array, offset?: Float64Array) {
    super(divergenceFrom(shares, offset), {
      isSelfConcordant: true,
      maxCurvature: 1 / 4,
      isDefinedEverywhere: true,
      lowerBound: 0,
    });
  }

  override negligible(weights: RowWeights): number {
    return sum(
      this.shares.map((y, i) => (weights?.[i] ?? 1) * (y * (1 - y) * PERFECT ** 2 || CERTAIN)),
    );
  }
}

/**
 * With t = z − logit y and φ(x) = eˣ − 1 − x, it is log(1 + (1 − y)φ(−yt) + yφ((1 − y)t)), in which
 * nothing cancels near the minimum. Further off, the textbook's form is as exact.
 */
function divergenceFrom(shares: Float64Array, offset?: Float64Array): Required<Loss> {
  const logits = shares.map((y) => Math.log(y / (1 - y)));
  const entropies = shares.map((y) =>
    y > 0 && y < 1 ? -y * Math.log(y) - (1 - y) * Math.log1p(-y) : 0
  );
  const derivative = (score: number, row: number) => {
    const [y, z] = [shares[row], score + (offset?.[row] ?? 0)];
    return z > 0 ? 1 - y - sigmoid(-z) : sigmoid(z) - y;
  };
  return {
    value(score, row) {
      const [y, z] = [shares[row], score + (offset?.[row] ?? 0)];
      const t = z - logits[row];
      if (Math.abs(t) < 1) {
        return Math.log1p((1 - y) * expTail(-y * t) + y * expTail((1 - y) * t));
      }
      return softplus(-Math.abs(z)) + (z > 0 ? (1 - y) * z : -y * z) - entropies[row];
    },
    derivative,
    curvature(score, row) {
      const rarer = sigmoid(-Math.abs(score + (offset?.[row] ?? 0)));
      const curvature = rarer * (1 - rarer);
      if (curvature > LEAST_CURVATURE) return curvature;
      return Math.max(curvature, LEAST_CURVATURE * Math.abs(derivative(score, row)));
    },
  };
}
