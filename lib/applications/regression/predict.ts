import { checkOptions } from "../../common/options.ts";
import { describe } from "../../common/wording.ts";
import type { Data, PredictOptions, Target } from "../../data/inputs.ts";
import { newRows, predictRules } from "../../data/new_rows.ts";
import { perRowRule } from "../../data/vector.ts";
import { fieldsOfFit, type RegressionFit } from "./fit.ts";
import { scoresOf } from "./solution.ts";

/** The options of a regression's `predict`, `score` and `predictProbability`. */
export interface RegressionPredictOptions extends PredictOptions {
  /** For a fit with an offset: that of each new row, or their column. By default the fit's column. */
  readonly offset?: Target;
  /** The same for a fit with an exposure. */
  readonly exposure?: Target;
}

/** offset + intercept + Xβ for new rows: row after row, each with one score for each intercept. */
export function newScores(
  fit: RegressionFit,
  X: Data,
  options: RegressionPredictOptions = {},
): Float64Array {
  checkOptions("predict", options, { ...predictRules, offset: perRowRule, exposure: perRowRule });
  const { encoding, support, values, intercept, intercepts = [intercept] } = fieldsOfFit(fit);
  const used = support.map((place) => place % encoding.columns);
  const needs = {
    used,
    offset: sourceOf(fit, "offset", options),
    exposure: sourceOf(fit, "exposure", options),
  };
  const { matrix, offset, blank } = newRows(
    typeof needs.offset === "string"
      ? `predict with the offset ${describe(needs.offset)}`
      : typeof needs.exposure === "string"
      ? `predict with the exposure ${describe(needs.exposure)}`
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
      // An exposure of 0 has the score −∞, and the mean 0.
      if (Number.isFinite(score) || (score === -Infinity && offset?.[i] === score)) continue;
      throw new RangeError(
        `Cannot predict: the score of row ${i} overflows. Check that row's units`,
      );
    }
  }
  return blank(scores);
}

/** Where the new rows' offset or exposure comes from. */
function sourceOf(
  fit: RegressionFit,
  option: "offset" | "exposure",
  { [option]: given }: RegressionPredictOptions,
): Target | undefined {
  const { [option]: fitted } = fieldsOfFit(fit);
  if (fitted === undefined && given !== undefined) {
    throw new TypeError(
      `Cannot predict: the model was fitted without an ${option}. Leave "${option}" out`,
    );
  }
  if (fitted !== true) return given ?? fitted;
  if (given !== undefined) return given;
  throw new TypeError(
    `Cannot predict: the model was fitted with an ${option}, so the new rows need one too. ` +
      `Pass { ${option} }, with a number for each row or the name of their column`,
  );
}
