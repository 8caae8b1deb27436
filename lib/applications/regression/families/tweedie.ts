// Targets that cannot be negative, under the log link. Their variance is a power of the mean: 1 for
// Poisson's family, 2 for the Gamma, and any between for Tweedie's. Above 2 the loss is not convex.
import { numberThat } from "../../../common/options.ts";
import { withRemedy } from "../../../common/remedy.ts";
import { inRow } from "../../../data/cells.ts";
import type { Dataset } from "../../../data/dataset.ts";
import type { Data, Target } from "../../../data/inputs.ts";
import { numericTarget, targetLabel } from "../../../data/target.ts";
import { perRowRule } from "../../../data/vector.ts";
import { MEASURES } from "../../../fitting/measures.ts";
import { tweedieIntercept, tweedieLoss } from "../../../objectives/linear/tweedie_loss.ts";
import { ballLoader } from "../fields.ts";
import { fieldsOfFit, type Legend } from "../fit.ts";
import { BallFit, type Naming } from "../linear_fit.ts";
import type { RegressionPredictOptions } from "../predict.ts";
import { exposureWarnings, offsetWarnings } from "./exposure.ts";
import type { Family, Reading } from "./family.ts";

/** The options of the families with the log link. */
export interface TweedieOptions {
  /**
   * For the family `"tweedie"`: the power of the mean to which the variance is proportional, from 1
   * (Poisson) to 2 (Gamma). By default 1.5.
   */
  readonly power?: number;
  /**
   * For `"poisson"`, `"gamma"` and `"tweedie"`: what the mean of each row is proportional to, such
   * as its years at risk. Its logarithm is added to the score, like an `offset`. It is a vector, or
   * the name of a column, which is then no feature and is read again by `predict`. A row whose
   * exposure and target are both 0 is left out.
   */
  readonly exposure?: Target;
}

const DEFAULT_POWER = 1.5;

const powerRule = numberThat("from 1 (Poisson) to 2 (Gamma)", (power) => power >= 1 && power <= 2);

/** A fit whose mean is the exponential of its score. */
export abstract class LogLinkFit extends BallFit {
  /** The power of the mean to which the variance is proportional. */
  abstract readonly power: number;
  /** The column from which `predict` reads the exposure, if there is one. */
  readonly exposure: string | undefined = this.columnFor("exposure");

  /** The expected target of each row: the exponential of its score. */
  predict(X: Data, options?: RegressionPredictOptions): Float64Array {
    return this.score(X, options).map((score, row) => {
      const mean = Math.exp(score);
      if (mean !== Infinity) return mean;
      throw new RangeError(
        `Cannot predict: the expected value of row ${row} overflows. Check that row's units, ` +
          "and that any offset is a logarithm",
      );
    });
  }

  /** @internal */
  protected override get legend(): Legend {
    const isRate = this.power === 1 || fieldsOfFit(this).exposure !== undefined;
    const what = isRate ? "rate" : "mean";
    return {
      ratio: `${what} ratio`,
      notes: [`One more unit of a feature multiplies the ${what} by its ${what} ratio.`],
    };
  }
}

/** The result of {@linkcode glm} with the family `"poisson"`. */
export class PoissonFit extends LogLinkFit {
  /** The family. */
  readonly family = "poisson";
  /** The variance is the mean. */
  readonly power = 1;

  /** @internal */
  protected get naming(): Naming {
    return poisson;
  }
}

/** The result of {@linkcode glm} with the family `"gamma"`. */
export class GammaFit extends LogLinkFit {
  /** The family. */
  readonly family = "gamma";
  /** The standard deviation is proportional to the mean. */
  readonly power = 2;

  /** @internal */
  protected get naming(): Naming {
    return gamma;
  }
}

/** The result of {@linkcode glm} with the family `"tweedie"`. */
export class TweedieFit extends LogLinkFit {
  /** The family. */
  readonly family = "tweedie";
  /** The power of the mean to which the variance is proportional. */
  readonly power: number = fieldsOfFit<{ power: number }>(this).power;

  /** @internal */
  protected get naming(): Naming {
    return tweedie;
  }

  /** @internal */
  protected override get legend(): Legend {
    return { ...super.legend, facts: [["power", this.power]] };
  }
}

/** μ − y − y log(μ / y) for the mean μ = exp z: half the deviance. */
export const poisson: Family<PoissonFit, TweedieOptions> = {
  options: { exposure: perRowRule },
  checkTarget: numericTarget,
  read: (action, dataset, options) => readAmounts(action, dataset, options, 1),

  loss: ({ target, offset, variancePower = 1 }) => tweedieLoss(target, variancePower, offset),
  scale: 1,
  isLocation: false,
  intercepts: ({ target, offset, variancePower = 1 }, weights) =>
    Float64Array.of(tweedieIntercept(target, variancePower, offset, weights)),
  mean: Math.exp,
  occurrences: { of: ({ target }) => target, noun: "count above 0", others: "counts of 0" },
  measures: ["deviance", "squared-error", "absolute-error"],
  measure: (name, rows) => MEASURES[name].of({ ...rows, scores: rows.scores.map(Math.exp) }),

  title: "Poisson regression",
  noun: "Poisson regression",
  shortTitle: "Poisson",
  model: "poisson",
  Fit: PoissonFit,
  load: ballLoader(PoissonFit),
};

/** y / μ − 1 − log(y / μ). */
export const gamma: Family<GammaFit, TweedieOptions> = {
  ...poisson,
  read: (action, dataset, options) => readAmounts(action, dataset, options, 2),
  occurrences: undefined,
  title: "Gamma regression",
  noun: "Gamma regression",
  shortTitle: "Gamma",
  model: "gamma",
  Fit: GammaFit,
  load: ballLoader(GammaFit),
};

/** The integral of (m − y) / mᵖ over m from y to μ, which for p = 1 and 2 gives the two above. */
export const tweedie: Family<TweedieFit, TweedieOptions> = {
  ...poisson,
  options: { ...poisson.options, power: powerRule },
  read(action, dataset, options) {
    const { power = DEFAULT_POWER } = options;
    return { ...readAmounts(action, dataset, options, power), fields: { power } };
  },
  occurrences: { of: ({ target }) => target, noun: "amount above 0", others: "amounts of 0" },
  title: "Tweedie regression",
  noun: "Tweedie regression",
  shortTitle: "Tweedie",
  model: "tweedie",
  Fit: TweedieFit,
  load: ballLoader(TweedieFit, { power: powerRule }),
};

/** Counts need not be whole: a rate with its exposure as the weight is as good. */
function readAmounts(
  action: string,
  dataset: Dataset,
  { exposure, offset }: TweedieOptions & { readonly offset?: Target },
  variancePower: number,
): Reading {
  const { targetName, keptRows, rowWeights } = dataset;
  const target = numericTarget(action, dataset);
  const subject = `Cannot ${action}: ${targetLabel(targetName)}`;
  const firstRow = (test: (value: number) => boolean) =>
    target.findIndex((value, i) => test(value) && rowWeights?.[i] !== 0);
  const finding = (i: number) => `${subject} is ${target[i]} ${inRow(keptRows?.[i] ?? i)}`;

  const negative = firstRow((value) => value < 0);
  if (negative >= 0) {
    throw new RangeError(
      `${finding(negative)}, and ${variancePower === 1 ? "a count" : "an amount"} cannot be ` +
        "negative. If that is a code for a missing value, read it as one. For numbers of either " +
        'sign, use the family "gaussian" or "huber"',
    );
  }
  if (firstRow((value) => value > 0) < 0) {
    throw new RangeError(
      `${subject} is 0 in every row that is used, so the best score is −∞ and there is nothing ` +
        "to explain. Check the target",
    );
  }
  const zero = variancePower === 2 ? firstRow((value) => value === 0) : -1;
  if (zero >= 0) {
    const problem = `${finding(zero)}, and a Gamma model needs amounts above 0`;
    const fix = 'Leave out the zeros, or use the family "tweedie" with a "power" below 2';
    throw withRemedy(new RangeError(`${problem}. ${fix}`), {
      problem,
      settings: [{ family: "tweedie", power: DEFAULT_POWER }],
    });
  }
  const fix = 'exposures, pass their logarithms, or pass them as "exposure"';
  const warnings = exposure === undefined
    ? offsetWarnings(dataset, "the logarithm of the mean", fix, target)
    : offset === undefined
    ? exposureWarnings(dataset, target)
    : [];
  return { target, variancePower, warnings };
}
