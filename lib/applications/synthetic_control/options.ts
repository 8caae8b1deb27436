import {
  checkOptions,
  isList,
  kind,
  listOf,
  nonNegative,
  oneOf,
  positive,
  type Rule,
  type Rules,
  takeOptions,
  text,
  wholeNumber,
} from "../../common/options.ts";
import { count } from "../../common/wording.ts";
import type { Label } from "../../data/inputs.ts";
import { levelRule } from "../../fitting/options.ts";
import { type ActiveSetOptions, activeSetRules } from "../../fitting/simplex_fits.ts";

export const ACTION = "fit a synthetic control";

/** The most units that a message names. */
export const MOST_NAMED = 20;

/**
 * A time in a panel. What an option such as `from` takes depends on the panel's times:
 *
 * - Numbers, or text such as `"1989"`: any number.
 * - Dates, or ISO text such as `"2020-03"`: any date or ISO text. A month stands for its first
 *   moment, and text without a zone is in UTC.
 * - Other text: one of the panel's times. `"1Q15"`, `"3/31/2020"` and `"Mar 2020"` are put in order
 *   of time, and `"week 2"` comes before `"week 10"`. Labels whose order is in doubt are refused.
 */
export type PanelTime = number | string | Date;

/** The mean of a column over some times, without its missing values. Both ends count. */
export interface Predictor {
  /** A column of the panel. It may be the outcome. */
  readonly column: string;
  /** The first time. By default `fitFrom`, or else the panel's first. */
  readonly from?: PanelTime;
  /** The last time. By default the last before the treatment. */
  readonly to?: PanelTime;
}

/** The options that every study has, however its treatment is given. */
export interface StudyOptions extends ActiveSetOptions {
  /** The column that names the unit of each row. */
  readonly unit: string;
  /** The column of times. */
  readonly time: string;
  /** The column of outcomes. */
  readonly outcome: string;
  /**
   * The first time that the weights are fitted on. Earlier times are shown, and take no part in the
   * weights, `rmseBefore`, the placebos' ranks or the intervals. If a unit has gaps only in
   * those times, it is kept, and the study begins after the last such gap.
   */
  readonly fitFrom?: PanelTime;
  /** The units that may get weight. By default all untreated ones. One with gaps is left out. */
  readonly donors?: readonly Label[];
  /**
   * `"sc"`, the default, `"augmented"`, or `"sdid"`: synthetic difference-in-differences.
   *
   * With `"sc"` on outcomes, `objective` is the sum of squared differences before the treatment.
   *
   * With `"augmented"` (Ben-Michael, Feller and Rothstein, 2021), the weights w of `"sc"` gain
   * X (XᵀX + ridge I)⁻¹ r, where r is what w leaves unmatched before the treatment, and X has a row
   * for each donor: its outcomes then, less the donors' mean. `objective` and `gap` speak of w.
   *
   * With `"sdid"` (Arkhangelsky et al., 2021), the donors' weights carry the penalty ζ² × (times
   * before) × ‖w‖², where ζ² is √(treated units × times under treatment) × the variance of the
   * donors' changes from one time to the next. The time weights are those under which each donor's
   * past best predicts its later mean, and of least norm if there are several. `synthetic` includes
   * the difference in level at those times, and `objective` and `gap` are sums over both fits.
   */
  readonly estimator?: "sc" | "augmented" | "sdid";
  /**
   * For `"augmented"`, the penalty of the correction, in squared units of the outcome. By default
   * each time before the treatment but the last is held out in turn, as in the R package augsynth.
   * Of 21 values from the largest eigenvalue of XᵀX down to 1e-8 of it, the largest is taken whose
   * error is within one standard error of the least.
   */
  readonly ridge?: number;
  /**
   * What to match in place of the outcomes. A name stands for its mean before the treatment. Each
   * is scaled to unit variance over the units of the study, and the weights minimise Σ vₖ (treated
   * − synthetic)ₖ² over the predictors k. Among weights that match them equally well, the outcomes
   * decide.
   */
  readonly predictors?: readonly (Predictor | string)[];
  /**
   * A weight for each predictor's squared error. By default they are searched for. The search is by
   * differential evolution from `seed`, for the least `rmseBefore`, and keeps any two within a
   * factor of 1e8. It is not convex and proves nothing: `status` and `gap` speak of the donors'
   * weights alone.
   */
  readonly predictorWeights?: ArrayLike<number>;
}

/** The options of {@linkcode syntheticControl} for units whose treatment begins at one time. */
export interface SyntheticControlOptions extends StudyOptions {
  /** The treated unit, or several, whose mean is then studied. */
  readonly treated: Label | readonly Label[];
  /** The first time under treatment. */
  readonly from: PanelTime;
}

/** The options of {@linkcode syntheticControl} for staggered adoption. */
export interface StaggeredOptions extends StudyOptions {
  /** A column that is 0, false or no until a unit's treatment begins, and then 1, true or yes. */
  readonly treatment: string;
}

/** Either kind of options. */
export type AnyOptions = StudyOptions & Partial<SyntheticControlOptions & StaggeredOptions>;

/**
 * The options of a study's `leaveOneOut()`, and part of those of its other checks. Each inherits
 * `tolerance`, `threads`, `progress` and `seed`. Its limits, `signal` and `onProgress` are its own.
 * A stopped check keeps what was finished, and says so.
 */
export type StudyCheckOptions = ActiveSetOptions;

/** The options of a study's `intervals()`. */
export interface ConformalOptions extends StudyCheckOptions {
  /** The chance that an interval covers the effect at its time. By default 0.95. */
  readonly level?: number;
}

/** The options of a study's `placebo()`. */
export interface PlaceboOptions extends StudyCheckOptions {
  /**
   * A placebo in time: pretend that the treatment began here, and use no time after the real one.
   * Predictors are cut off here, and those that begin here or later are left out.
   */
  readonly from?: PanelTime;
  /**
   * The most placebos, up to 100,000. Where more are possible, these are drawn at random. By
   * default 200, or every unit where one unit is `treated` and the estimator is not `"sdid"`.
   */
  readonly replications?: number;
}

const timeRule = kind(
  "a number, a date or text",
  (value) => ["number", "bigint", "string"].includes(typeof value) || value instanceof Date,
);

const unitRule = kind(
  "the name or the number of a unit",
  (value) => ["number", "bigint", "string", "boolean"].includes(typeof value),
);

function someOf(entry: Rule): Rule {
  return (value, subject) => {
    listOf(entry)(value, subject);
    if ((value as unknown[]).length === 0) throw new RangeError(`${subject} must not be empty`);
  };
}

const predictorRule: Rule = (value, subject) => {
  if (typeof value === "string") return;
  const rules: Rules<Predictor> = { column: text, from: timeRule, to: timeRule };
  checkOptions(subject.replace(/^Cannot (.*?): /, "$1, in "), value, rules, ["column"]);
};

const RULES: Rules<AnyOptions> = {
  unit: text,
  time: text,
  outcome: text,
  treated: (value, subject) => (isList(value) ? someOf(unitRule) : unitRule)(value, subject),
  from: timeRule,
  treatment: text,
  fitFrom: timeRule,
  donors: someOf(unitRule),
  estimator: oneOf("sc", "augmented", "sdid"),
  ridge: positive,
  predictors: someOf(predictorRule),
  predictorWeights: listOf(nonNegative),
  ...activeSetRules,
};

export const placeboRules: Rules<PlaceboOptions> = {
  from: timeRule,
  replications: wholeNumber(2),
  ...activeSetRules,
};

export const conformalRules: Rules<ConformalOptions> = {
  level: levelRule,
  ...activeSetRules,
};

export function takeStudyOptions(given: AnyOptions): AnyOptions {
  const options = takeOptions(ACTION, given, RULES, ["unit", "time", "outcome"]);
  const { treatment, estimator = "sc", ridge, predictors, predictorWeights } = options;
  for (const name of ["treated", "from"] as const) {
    if ((options[name] === undefined) !== (treatment === undefined)) continue;
    throw new TypeError(
      treatment === undefined
        ? `Cannot ${ACTION}: the option "${name}" is required, unless "treatment" names a column ` +
          "of 0 and 1"
        : `Cannot ${ACTION}: "treatment" says who is treated and when. Leave out "${name}"`,
    );
  }
  if (ridge !== undefined && estimator !== "augmented") {
    throw new TypeError(
      `Cannot ${ACTION}: the estimator "${estimator}" takes no "ridge". Leave it out, or pass ` +
        'estimator: "augmented"',
    );
  }
  if (predictors && estimator !== "sc") {
    throw new TypeError(
      `Cannot ${ACTION}: the estimator "${estimator}" matches outcomes alone. Leave out "predictors"`,
    );
  }
  if (!predictorWeights) return options;
  const subject = `Cannot ${ACTION}: "predictorWeights"`;
  if (predictorWeights.length !== predictors?.length) {
    throw new TypeError(
      `${subject} has ${count(predictorWeights.length, "value")}, for ` +
        `${count(predictors?.length ?? 0, "predictor")}. Give one for each of "predictors"`,
    );
  }
  if (!Array.from(predictorWeights).some((weight) => weight > 0)) {
    throw new RangeError(`${subject} are all 0. Make at least one positive`);
  }
  return options;
}
