import { sum } from "../../../common/vectors.ts";
import type { Data, Label } from "../../../data/inputs.ts";
import { labelsOf } from "../../../data/new_rows.ts";
import { classTarget } from "../../../data/target.ts";
import type { View } from "../../../display/view.ts";
import { MEASURES } from "../../../fitting/measures.ts";
import { classesRule } from "../../../fitting/saved_fields.ts";
import { type Loader, saved } from "../../../fitting/saving.ts";
import { KernelLoss } from "../../../objectives/linear/kernel_loss.ts";
import { sigmoid } from "../../../objectives/linear/logistic_loss.ts";
import { fitCard } from "../card.ts";
import { ballLoader } from "../fields.ts";
import { fieldsOfFit } from "../fit.ts";
import { BallFit } from "../linear_fit.ts";
import type { RegressionPredictOptions } from "../predict.ts";
import type { Family } from "./family.ts";
import { weightedMean } from "./gaussian.ts";

/** The loss of a row that counts as classified with certainty. */
export const CERTAIN = 1e-14;

/** The result of {@linkcode logistic}. */
export class LogisticFit extends BallFit {
  /** The family. */
  readonly family = "binomial";
  /** The two labels in sort order. A positive score, which is a log-odds, favours the second. */
  readonly classes: readonly [Label, Label] = fieldsOfFit(this).classes as [Label, Label];

  /** The likelier label of each row. Columns are matched by name where both sides have names. */
  predict(X: Data): Label[];
  /** The same with options. A row that is dropped gets null. */
  predict(X: Data, options?: RegressionPredictOptions): (Label | null)[];
  predict(X: Data, options?: RegressionPredictOptions): (Label | null)[] {
    return labelsOf(this.score(X, options), this.classes);
  }

  /** Each row's probability of the second of `classes`. */
  predictProbability(X: Data, options?: RegressionPredictOptions): Float64Array {
    return this.score(X, options).map(sigmoid);
  }

  /** The card: the certificate, the convergence and the nonzero coefficients. */
  view(): View {
    return fitCard(binomial.title, this);
  }

  /** The saved form, which `JSON.stringify` writes and {@linkcode loadModel} reads. */
  toJSON(): object {
    return saved("logistic", this, fieldsOfFit(this));
  }
}

export const loadLogistic: Loader = ballLoader(
  LogisticFit,
  { classes: classesRule },
  (objective) => 2 * objective,
);

/** log(1 + exp(∓z)) for the later and the earlier of two classes. */
export const binomial: Family<LogisticFit> = {
  title: "Logistic regression",
  noun: "logistic regression",
  shortTitle: "Logistic",
  Fit: LogisticFit,
  scale: 1,
  isLocation: false,
  hasClasses: true,
  measures: ["deviance", "error-rate", "auc"],

  checkTarget: classTarget,
  read(action, dataset) {
    const { signs, classes } = classTarget(action, dataset);
    return { target: signs.map((sign) => (sign + 1) / 2), classes, classCount: 2 };
  },

  loss: ({ target, offset }) =>
    new KernelLoss({
      kernel: "logisticLoss",
      rows: target.length,
      targets: target.map((label) => 2 * label - 1),
      shifts: offset,
      isSelfConcordant: true,
      maxCurvature: 1 / 4,
      negligible: (weights) => CERTAIN * (weights ? sum(weights) : target.length),
    }),

  intercepts({ target, offset }, weights) {
    const share = weightedMean(target, weights);
    const logOdds = share > 0 && share < 1 ? Math.log(share / (1 - share)) : 0;
    return Float64Array.of(logOdds - (offset ? weightedMean(offset, weights) : 0));
  },

  measure: (name, rows) => MEASURES[name].of(rows),
};
