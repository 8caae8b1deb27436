import { describe } from "../../../common/wording.ts";
import type { Dataset } from "../../../data/dataset.ts";
import type { Data } from "../../../data/inputs.ts";
import { numericTarget } from "../../../data/target.ts";
import type { View } from "../../../display/view.ts";
import { MEASURES } from "../../../fitting/measures.ts";
import { type Loader, saved } from "../../../fitting/saving.ts";
import { KernelLoss } from "../../../objectives/linear/kernel_loss.ts";
import { sumOfTerms } from "../../../objectives/linear/row_loss.ts";
import { fitCard } from "../card.ts";
import { ballLoader } from "../fields.ts";
import { fieldsOfFit } from "../fit.ts";
import { BallFit } from "../linear_fit.ts";
import type { RegressionPredictOptions } from "../predict.ts";
import { offsetWarnings } from "./exposure.ts";
import type { Family } from "./family.ts";

/** A mean within this share of its count fits it perfectly. */
const PERFECT = 1e-11;

/** A mean below this share of the least positive count fits a count of 0 perfectly. */
const VANISHING = 1e-14;

/** The result of {@linkcode glm} with the family `"poisson"`. */
export class PoissonFit extends BallFit {
  /** The family. */
  readonly family = "poisson";

  /** The expected count of each row: the exponential of its score. */
  predict(X: Data, options?: RegressionPredictOptions): Float64Array {
    return this.score(X, options).map((score, row) => {
      const mean = Math.exp(score);
      if (mean !== Infinity) return mean;
      throw new RangeError(
        `Cannot predict: the expected count of row ${row} overflows. Check that row's units, ` +
          "and that any offset is a logarithm",
      );
    });
  }

  /** The card: the certificate, the convergence and the nonzero coefficients. */
  view(): View {
    return fitCard(poisson.title, this, [
      "One more unit of a feature multiplies the expected count by exp(coefficient).",
    ]);
  }

  /** The saved form, which `JSON.stringify` writes and {@linkcode loadModel} reads. */
  toJSON(): object {
    return saved("poisson", this, fieldsOfFit(this));
  }
}

export const loadPoisson: Loader = ballLoader(PoissonFit);

/** μ − y − y log(μ / y) for the mean μ = exp z: half the deviance. */
export const poisson: Family<PoissonFit> = {
  title: "Poisson regression",
  noun: "Poisson regression",
  shortTitle: "Poisson",
  Fit: PoissonFit,
  mean: Math.exp,
  scale: 1,
  isLocation: false,
  hasClasses: false,
  measures: ["deviance", "squared-error", "absolute-error"],
  checkTarget: numericTarget,
  read(action, dataset) {
    const target = countsOf(action, dataset);
    return { target, warnings: offsetWarnings(target, dataset.offset, dataset.rowWeights) };
  },

  checkFolds(action, { target }, heldOut) {
    if (heldOut.filter((rows) => rows.some((row) => target[row] > 0)).length > 1) return;
    throw new RangeError(
      `Cannot ${action}: one fold holds every count above 0, so only zeros are left to learn from. ` +
        'Add rows with counts above 0, or spread them over the labels of "folds"',
    );
  },

  loss: ({ target, offset }) =>
    new KernelLoss({
      kernel: "poissonLoss",
      rows: target.length,
      targets: target,
      shifts: target.map((count, i) => (offset?.[i] ?? 0) - (count > 0 ? Math.log(count) : 0)),
      isSelfConcordant: true,
      maxCurvature: Infinity,
      negligible(weights) {
        const least = target.reduce((least, y) => y > 0 && y < least ? y : least, 1);
        return sumOfTerms(target, weights, (y) => y > 0 ? y * PERFECT ** 2 : VANISHING * least);
      },
    }),

  /** log Σ wy − log Σ w exp(offset), the latter by log-sum-exp. */
  intercepts({ target, offset = new Float64Array(target.length) }, weights) {
    const top = offset.reduce((top, x, i) => x > top && weights?.[i] !== 0 ? x : top, -Infinity);
    const exposure = sumOfTerms(offset, weights, (x) => Math.exp(x - top));
    const total = sumOfTerms(target, weights, (count) => count);
    return Float64Array.of((total > 0 ? Math.log(total / exposure) : 0) - top);
  },

  measure: (name, rows) => MEASURES[name].of({ ...rows, scores: rows.scores.map(Math.exp) }),
};

/** The target, which need not be whole: a rate with its exposure as the weight is as good. */
function countsOf(action: string, dataset: Dataset): Float64Array {
  const { targetName, keptRows, rowWeights } = dataset;
  const counts = numericTarget(action, dataset);
  const name = targetName === undefined ? "y" : `the target ${describe(targetName)}`;
  const i = counts.findIndex((count, i) => count < 0 && rowWeights?.[i] !== 0);
  if (i >= 0) {
    throw new RangeError(
      `Cannot ${action}: ${name} is ${counts[i]} in row ${keptRows?.[i] ?? i}, counting from 0, ` +
        "and a count cannot be negative. If that is a code for a missing value, read it as one. " +
        'For numbers of either sign, use the family "gaussian" or "huber"',
    );
  }
  if (counts.some((count) => count > 0)) return counts;
  throw new RangeError(
    `Cannot ${action}: ${name} is 0 in every row that is used, so the best score is −∞ and there ` +
      "is nothing to explain. Check the target",
  );
}
