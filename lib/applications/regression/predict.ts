import { checkOptions, type Rule } from "../../common/options.ts";
import { describe } from "../../common/wording.ts";
import type { Data, PredictOptions, Target } from "../../data/inputs.ts";
import { newRows, predictRules } from "../../data/new_rows.ts";
import { requireColumn } from "../../data/vector.ts";
import { fieldsOfFit, type RegressionFit } from "./fit.ts";
import { scoresOf } from "./solution.ts";

/** The options of a regression's `predict`, `score` and `predictProbability`. */
export interface RegressionPredictOptions extends PredictOptions {
  /** For a fit with an offset: that of each new row, or their column. By default the fit's column. */
  readonly offset?: Target;
}

/** offset + intercept + Xβ for new rows: row after row, each with one score for each intercept. */
export function newScores(
  fit: RegressionFit,
  X: Data,
  options: RegressionPredictOptions = {},
): Float64Array {
  checkOptions("predict", options, { ...predictRules, offset: offsetRule });
  const { encoding, support, values, intercept, intercepts = [intercept] } = fieldsOfFit(fit);
  const used = support.map((place) => place % encoding.columns);
  const needs = { used, offset: offsetOf(fit, options) };
  const { matrix, offset, blank } = newRows(
    typeof needs.offset === "string"
      ? `predict with the offset ${describe(needs.offset)}`
      : "predict",
    encoding,
    X,
    { missing: options.missing },
    needs,
  );
  const places = support.map((place, k) => Math.floor(place / encoding.columns) * used.length + k);
  const byClass = scoresOf(matrix, { places, values, intercepts });

  const width = intercepts.length;
  const scores = new Float64Array(byClass.length);
  for (let i = 0; i < matrix.rows; i++) {
    for (let label = 0; label < width; label++) {
      const score = byClass[label * matrix.rows + i] + (offset ? offset[i] : 0);
      scores[i * width + label] = score;
      if (Number.isFinite(score)) continue;
      throw new RangeError(
        `Cannot predict: the score of row ${i} overflows. Check that row's units`,
      );
    }
  }
  return blank(scores);
}

function offsetOf(fit: RegressionFit, options: RegressionPredictOptions): Target | undefined {
  const { offset } = fieldsOfFit(fit);
  if (offset === undefined && options.offset !== undefined) {
    throw new TypeError(
      'Cannot predict: the model was fitted without an offset. Leave "offset" out',
    );
  }
  if (offset !== true) return options.offset ?? offset;
  if (options.offset !== undefined) return options.offset;
  throw new TypeError(
    "Cannot predict: the model was fitted with an offset, so the new rows need one too. " +
      "Pass { offset }, with a number for each row or the name of their column",
  );
}

/** The rule for a vector with an entry for each row, or the name of a column. */
export const offsetRule: Rule = (value, subject) => {
  if (typeof value !== "string") requireColumn(subject, value);
};
