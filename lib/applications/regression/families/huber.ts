import { positive } from "../../../common/options.ts";
import type { Data } from "../../../data/inputs.ts";
import { numericTarget } from "../../../data/target.ts";
import type { View } from "../../../display/view.ts";
import { type Loader, saved } from "../../../fitting/saving.ts";
import type { RowWeights } from "../../../objectives/linear/loss.ts";
import { huberLoss } from "../../../objectives/linear/power_loss.ts";
import { fitCard } from "../card.ts";
import { ballLoader } from "../fields.ts";
import { fieldsOfFit } from "../fit.ts";
import { BallFit } from "../linear_fit.ts";
import type { RegressionPredictOptions } from "../predict.ts";
import type { Family } from "./family.ts";
import { gaussian, netTarget, weightedMean } from "./gaussian.ts";

/** The result of {@linkcode glm} with the family `"huber"`. */
export class HuberFit extends BallFit {
  /** The family. */
  readonly family = "huber";
  /** The residual at which the loss turns linear. */
  readonly huber: number = fieldsOfFit(this).huber!;

  /** The fitted value of each row. Columns are matched by name where both sides have names. */
  predict(X: Data, options?: RegressionPredictOptions): Float64Array {
    return this.score(X, options);
  }

  /** The card: the certificate, the convergence and the nonzero coefficients. */
  view(): View {
    return fitCard(huber.title, this);
  }

  /** The saved form, which `JSON.stringify` writes and {@linkcode loadModel} reads. */
  toJSON(): object {
    return saved("huber", this, fieldsOfFit(this));
  }
}

export const loadHuber: Loader = ballLoader(HuberFit, { huber: positive });

/** r² for a residual r within ±δ, and δ(2|r| − δ) beyond. A large δ gives the gaussian family. */
export const huber: Family<HuberFit> = {
  ...gaussian,
  title: "Huber regression",
  noun: "Huber regression",
  shortTitle: "Huber",
  Fit: HuberFit,
  measures: ["deviance", "absolute-error", "squared-error"],

  read(action, dataset, options) {
    const target = numericTarget(action, dataset);
    const { offset, rowWeights } = dataset;
    return {
      target,
      huber: options.huber ?? robustScale(netTarget({ target, offset }), rowWeights),
    };
  },

  loss: (response) => huberLoss(netTarget(response), response.huber!),
  intercepts: (response, weights) => Float64Array.of(median(netTarget(response), weights)),
};

/**
 * The median absolute deviation; if most values tie, the mean one. For a normal target of which the
 * features explain three quarters, it is the textbook's 1.345 standard deviations of the residuals.
 */
function robustScale(values: Float64Array, weights: RowWeights): number {
  const center = median(values, weights);
  const deviations = values.map((value) => Math.abs(value - center));
  return median(deviations, weights) || weightedMean(deviations, weights) || 1;
}

/** The least value with half the weight at or below it. */
function median(values: Float64Array, weights: RowWeights): number {
  const sorted = values.slice().sort();
  if (!weights) return sorted[(sorted.length - 1) >> 1];
  let low = 0;
  let high = sorted.length - 1;
  while (low < high) {
    const middle = (low + high) >> 1;
    let balance = 0;
    for (let i = 0; i < values.length; i++) {
      balance += values[i] <= sorted[middle] ? weights[i] : -weights[i];
    }
    if (balance >= 0) high = middle;
    else low = middle + 1;
  }
  return sorted[low];
}
