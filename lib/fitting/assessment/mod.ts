import { checkOptions, isObject, type Rules } from "../../common/options.ts";
import { describe } from "../../common/wording.ts";
import { Encoding } from "../../data/encoding.ts";
import type { Data, Label, Target } from "../../data/inputs.ts";
import { predictRules } from "../../data/new_rows.ts";
import { perRowRule } from "../../data/vector.ts";
import { type ThresholdOptions, thresholdRule } from "../rare_outcomes.ts";
import { Assessment } from "./assessment.ts";
import { assessClasses, type Classifier } from "./classes.ts";
import { assessNumbers, type Regressor } from "./numbers.ts";
import { ACTION, Observations } from "./observations.ts";
import { assessSurvival, type SurvivalModel } from "./survival.ts";
import { unseenLevelWarnings } from "./unseen_levels.ts";

/** The options of {@linkcode assess}. */
export interface AssessOptions extends ThresholdOptions {
  /** What a missing feature does, as in `predict`. A row without a target is always left out. */
  readonly missing?: "error" | "drop" | "impute";
  /** The offset of each row, or the name of their column, as in `predict`. */
  readonly offset?: Target;
  /** The same for the exposure. */
  readonly exposure?: Target;
  /** For a Cox model: whether each time ended in an event. By default the fit's column. */
  readonly event?: Target;
  /** The trials of each row, if `y` counts successes. By default the fit's column, if it had any. */
  readonly trials?: Target;
  /** A weight for each row, or the name of their column. Weight k counts as k copies, 0 as none. */
  readonly rowWeights?: Target;
}

const RULES: Rules<AssessOptions> = {
  ...predictRules,
  threshold: thresholdRule,
  offset: perRowRule,
  exposure: perRowRule,
  event: perRowRule,
  trials: perRowRule,
  rowWeights: perRowRule,
};

/** Judges a Cox model on the times `y`: its concordance, and the survival of its risk groups. */
export function assess(
  fit: { survival(X: Data, times: number[]): unknown },
  X: Data,
  y: Target,
  options?: AssessOptions,
): Assessment & { readonly concordance: number };
/** Judges a classifier: its accuracy, precision and recall, AUC, confusion table and pictures. */
export function assess(
  fit: { readonly classes: readonly Label[] } | { readonly best: { classes: readonly Label[] } },
  X: Data,
  y: Target,
  options?: AssessOptions,
): Assessment & { readonly accuracy: number; readonly confusion: readonly (readonly number[])[] };
/** Judges a regression: its errors and R², and the pictures of its predictions and residuals. */
export function assess(
  fit: { predict(X: Data): Float64Array },
  X: Data,
  y: Target,
  options?: AssessOptions,
): Assessment & { readonly rmse: number; readonly mae: number };
/**
 * Judges the predictions of a fit, a cross-validation or a loaded model against the target `y`, and
 * sets each measure beside that of a trivial baseline. Use rows that the model was not fitted on.
 *
 * `y` may be the model's formula. A model of `log(price)` predicts logarithms, so the name "price"
 * stands for `log(price)` too. A vector is taken as it is.
 *
 * A row without a target or a prediction, or of weight 0, is left out. The labels `1`, `"1"` and
 * `true` match each other, since readers differ in the types that they give. A row whose label the
 * model does not know counts as an error in `accuracy` and goes into one more row of `confusion`.
 * It is left out of the other measures, and the card warns. If no label is known, that is an error.
 *
 * @example
 * ```ts
 * import { assess, lasso } from "@polycd/polycd";
 * import { assertAlmostEquals } from "@std/assert";
 *
 * const fit = await lasso({ size: [1, 2, 3], price: [2, 4, 6] }, "price", { radius: 2 });
 * const report = assess(fit, { size: [4, 5], price: [9, 9] }, "price");
 * assertAlmostEquals(report.rmse, 1);
 * ```
 */
export function assess(fit: object, X: Data, y: Target, options?: AssessOptions): Assessment;
export function assess(fit: object, X: Data, y: Target, options: AssessOptions = {}): Assessment {
  const model = modelOf(fit);
  checkOptions(ACTION, options, RULES);
  const fields = savedFieldsOf(model);
  const { rowWeights, threshold, trials = trialsOf(fields), ...given } = options;
  const hasProbabilities = "classes" in model && model.classes.length === 2 &&
    model.predictProbability;
  const misplaced = threshold === undefined ? trials !== undefined && "trials" : "threshold";
  if (misplaced && !hasProbabilities) {
    throw new TypeError(
      `Cannot ${ACTION}: "${misplaced}" needs a model of two classes with probabilities. Leave it out`,
    );
  }
  const forPredict = Object.fromEntries(Object.entries(given).filter(([, v]) => v !== undefined));
  const encoding = fields.encoding instanceof Encoding ? fields.encoding : undefined;
  const observations = new Observations(X, y, rowWeights, encoding?.details.response);
  const findings = "classes" in model
    ? assessClasses(model, observations, forPredict, { threshold, trials })
    : "survival" in model
    ? assessSurvival(model, observations, forPredict)
    : assessNumbers(model, observations, forPredict);
  const unseen = unseenLevelWarnings(ACTION, encoding, observations.frame);
  return new Assessment({ ...findings, warnings: [...unseen, ...findings.warnings] });
}

/** The fit that makes the predictions. Models are known by their public members alone. */
function modelOf(fit: unknown): Classifier | Regressor | SurvivalModel {
  const model = isObject(fit) && isObject(fit.best) ? fit.best : fit;
  if (predicts(model)) return model;
  const advice = isObject(fit) && Array.isArray(fit.fits)
    ? 'Choose one of the path\'s "fits", or cross-validate'
    : "Pass a regression, a classifier or a cross-validation";
  throw new TypeError(
    `Cannot ${ACTION}: the first argument, ${describe(fit)}, predicts no target. ${advice}`,
  );
}

/** Every model that reads features keeps its encoding in its saved form. */
function savedFieldsOf(model: object): Record<string, unknown> {
  const saved = "toJSON" in model && typeof model.toJSON === "function" && model.toJSON();
  return isObject(saved) && isObject(saved.fit) ? saved.fit : {};
}

/** The column of the trials, for a model whose target counted successes. */
function trialsOf({ trials }: Record<string, unknown>): Target | undefined {
  if (trials !== true) return trials as string | undefined;
  throw new TypeError(
    `Cannot ${ACTION}: it was fitted to successes out of trials, so these rows need theirs. Pass ` +
      "{ trials }, with a number for each row or the name of their column",
  );
}

function predicts(model: unknown): model is Classifier | Regressor | SurvivalModel {
  return isObject(model) && typeof model["classes" in model ? "score" : "predict"] === "function";
}
