import { flag, isRecord, oneOf, type Rules, takeOptions } from "../../common/options.ts";
import { dataRules } from "../../data/dataset.ts";
import type { DataOptions, Target } from "../../data/inputs.ts";
import { nameList } from "../../data/names.ts";
import { perRowRule } from "../../data/vector.ts";
import { levelRule, type SolveOptions, solveRules } from "../../fitting/options.ts";
import { familyRules, type GlmOptions } from "../regression/mod.ts";

/** What sets a family's intervals apart, besides its loss. */
interface FamilyTraits {
  /** Whether the scale of the variance is estimated, and not fixed by the mean. */
  readonly hasDispersion: boolean;
  /** Completes "The intervals assume that …". */
  readonly mean: string;
  readonly variance: string;
}

const LOG_MEAN = "the logarithm of the mean is linear in the columns";

const TRAITS = {
  gaussian: {
    hasDispersion: true,
    mean: "the mean is linear in the columns",
    variance: "all have the same variance",
  },
  binomial: {
    hasDispersion: false,
    mean: "the log-odds are linear in the columns",
    variance: "each has the binomial variance",
  },
  poisson: {
    hasDispersion: false,
    mean: LOG_MEAN,
    variance: "each has a variance equal to its mean",
  },
  gamma: {
    hasDispersion: true,
    mean: LOG_MEAN,
    variance: "each has a standard deviation in proportion to its mean",
  },
  tweedie: {
    hasDispersion: true,
    mean: LOG_MEAN,
    variance: "each has a variance in proportion to the given power of its mean",
  },
} as const satisfies Record<string, FamilyTraits>;

/** The options of {@linkcode confidenceIntervals}. */
export interface ConfidenceIntervalsOptions
  extends
    Omit<DataOptions, "levels">,
    Pick<GlmOptions, "intercept" | "offset" | "exposure" | "trials" | "positiveClass" | "power">,
    Omit<SolveOptions, "method" | "step" | "smoothness"> {
  /** The model. By default `"gaussian"`, which is least squares. */
  readonly family?: "gaussian" | "binomial" | "poisson" | "gamma" | "tweedie";
  /**
   * The features, or single columns such as `"town=Ely"`, that get an interval. By default all. The
   * others stay in the model as controls. A level is compared with the first of its feature.
   */
  readonly of?: readonly string[];
  /** The chance that an interval covers its coefficient. By default 0.95. */
  readonly level?: number;
  /**
   * The standard errors. `"robust"`, the default, is the sandwich HC1, which allows any variances.
   * `"classical"` takes the family's variance on trust, as R's `summary` does.
   */
  readonly errors?: "robust" | "classical";
  /**
   * The groups within which rows may depend on each other: a label for each row, or the name of
   * their column. That column is no feature, unless `features`, `categorical` or a formula names
   * it.
   */
  readonly cluster?: Target;
  /**
   * Whether to choose the controls of each column in `of` by double selection (Belloni,
   * Chernozhukov and Hansen, 2014). They may then outnumber the rows. It is for least squares only.
   */
  readonly select?: boolean;
  /**
   * What `rowWeights` are. A `"frequency"` k counts as k independent rows. `"relative"` weights,
   * such as a survey's, a population or an exposure, leave each row one observation, as in R's
   * `lm`. By default whole numbers are frequencies, and other weights are relative.
   */
  readonly weighting?: "frequency" | "relative";
}

const { method: _method, step: _step, smoothness: _smoothness, ...limitRules } = solveRules;
const { levels: _levels, ...readingRules } = dataRules;

const rules: Rules<ConfidenceIntervalsOptions> = {
  family: oneOf(...Object.keys(TRAITS)),
  of: nameList,
  level: levelRule,
  errors: oneOf("robust", "classical"),
  cluster: perRowRule,
  select: flag,
  weighting: oneOf("frequency", "relative"),
  intercept: flag,
  offset: perRowRule,
  exposure: familyRules.exposure,
  trials: familyRules.trials,
  positiveClass: familyRules.positiveClass,
  power: familyRules.power,
  ...readingRules,
  ...limitRules,
};

const PENALTIES = ["radius", "lambda", "ridge", "penaltyFactors", "refit"];

/** What to do in place of intervals for a lasso's own coefficients. */
export const AFTER_A_LASSO = "Intervals for coefficients that a penalty has shrunk or chosen " +
  'would not cover as they claim. Name the columns of interest in "of", and pass select: true ' +
  "to have their controls chosen";

/** A checked copy of the options. */
export function checked(
  action: string,
  given: ConfidenceIntervalsOptions,
): ConfidenceIntervalsOptions {
  const refusal = (reason: string) => new TypeError(`Cannot ${action}: ${reason}`);
  const penalty = isRecord(given) && PENALTIES.find((name) => name in given);
  if (penalty) {
    throw refusal(`"${penalty}" does not apply to the unpenalised fit. ${AFTER_A_LASSO}`);
  }
  const options = takeOptions(action, given, rules);
  const { family = "gaussian", select, of, cluster, errors, weighting, rowWeights } = options;
  if (select && family !== "gaussian") {
    throw refusal(
      `"select" covers least squares (the family "gaussian") only, and not "${family}". Choose ` +
        'the controls yourself with "features", before you look at the target',
    );
  }
  if (select && !of) {
    throw refusal('"select" needs "of", the columns of interest. The others are their controls');
  }
  if (cluster !== undefined && errors === "classical") {
    throw refusal(
      'classical errors take the rows for independent. Leave out "errors" or "cluster"',
    );
  }
  if (weighting && rowWeights === undefined) {
    throw refusal('"weighting" says what "rowWeights" are, and none are given');
  }
  return options;
}

/** The traits of the family that checked options name. */
export function traitsOf(
  { family = "gaussian" }: Pick<ConfidenceIntervalsOptions, "family">,
): FamilyTraits {
  return TRAITS[family];
}
