import {
  checkOptions,
  isList,
  kind,
  listOf,
  nonNegative,
  oneOf,
  type Rule,
  type Rules,
  takeOptions,
  text,
  wholeNumber,
} from "../../common/options.ts";
import { count } from "../../common/wording.ts";
import type { Label } from "../../data/inputs.ts";
import { type ActiveSetOptions, activeSetRules } from "../../fitting/simplex_fits.ts";

export const ACTION = "fit a synthetic control";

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
  /** The first time. By default the panel's first. */
  readonly from?: PanelTime;
  /** The last time. By default the last before the treatment. */
  readonly to?: PanelTime;
}

/** The options of {@linkcode syntheticControl}. */
export interface SyntheticControlOptions extends ActiveSetOptions {
  /** The column that names the unit of each row. */
  readonly unit: string;
  /** The column of times. */
  readonly time: string;
  /** The column of outcomes. */
  readonly outcome: string;
  /** The treated unit, or several, whose mean is then studied. */
  readonly treated: Label | readonly Label[];
  /** The first time under treatment. */
  readonly from: PanelTime;
  /** The units that may get weight. By default all the others. One with gaps is left out. */
  readonly donors?: readonly Label[];
  /**
   * `"sc"`, the default, or `"sdid"`: synthetic difference-in-differences.
   *
   * With `"sc"` on outcomes, `objective` is the sum of squared differences before the treatment.
   *
   * With `"sdid"` (Arkhangelsky et al., 2021), the donors' weights carry the penalty ζ² × (times
   * before) × ‖w‖², where ζ² is √(treated units × times under treatment) × the variance of the
   * donors' changes from one time to the next. The time weights are those under which each donor's
   * past best predicts its later mean, and of least norm if there are several. `synthetic` includes
   * the difference in level at those times, and `objective` and `gap` are sums over both fits.
   */
  readonly estimator?: "sc" | "sdid";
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

/**
 * The options of a placebo test. It inherits `tolerance`, `threads`, `progress` and `seed`. Its
 * limits, `signal` and `onProgress` are its own. A stopped test rests on the placebos that were
 * finished, and says so.
 */
export interface PlaceboOptions extends ActiveSetOptions {
  /**
   * A placebo in time: pretend that the treatment began here, and use no time after the real one.
   * Predictors are cut off here, and those that begin here or later are left out.
   */
  readonly from?: PanelTime;
  /**
   * The most placebos, up to 100,000. Where more are possible, these are drawn at random. By
   * default every unit for `"sc"` with one treated unit, and else 200.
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

const RULES: Rules<SyntheticControlOptions> = {
  unit: text,
  time: text,
  outcome: text,
  treated: (value, subject) => (isList(value) ? someOf(unitRule) : unitRule)(value, subject),
  from: timeRule,
  donors: someOf(unitRule),
  estimator: oneOf("sc", "sdid"),
  predictors: someOf(predictorRule),
  predictorWeights: listOf(nonNegative),
  ...activeSetRules,
};

export const placeboRules: Rules<PlaceboOptions> = {
  from: timeRule,
  replications: wholeNumber(2),
  ...activeSetRules,
};

export function takeStudyOptions(given: SyntheticControlOptions): SyntheticControlOptions {
  const options = takeOptions(ACTION, given, RULES, ["unit", "time", "outcome", "treated", "from"]);
  const { estimator, predictors, predictorWeights } = options;
  if (predictors && estimator === "sdid") {
    throw new TypeError(
      `Cannot ${ACTION}: the estimator "sdid" matches outcomes alone. Leave out "predictors"`,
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
