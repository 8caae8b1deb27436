import { checkOptions, kind, oneOf, type Rule, wholeNumber } from "../../../common/options.ts";
import type { Status } from "../../../common/run.ts";
import { gather, sum } from "../../../common/vectors.ts";
import type { Data, Target, Vector } from "../../../data/inputs.ts";
import { requireColumn } from "../../../data/vector.ts";
import type { LassoFit } from "../families/gaussian.ts";
import type { LogisticFit } from "../families/binomial.ts";
import { Fitting } from "../fitting.ts";
import { fieldsOfFit } from "../fit.ts";
import type { LinearFit } from "../linear_fit.ts";
import { withSolver } from "../../../fitting/solver.ts";
import { type CrossValidation, crossValidationOf, type CurvePoint } from "./choice.ts";
import { scoreFolds } from "./fold_pool.ts";
import { foldsOf } from "./folds.ts";
import type { ValidationMeasure } from "../../../fitting/measures.ts";
import {
  type Family,
  LASSO,
  LOGISTIC,
  type PathOptions,
  pathRules,
  solvePath,
  worstStatus,
} from "./path.ts";

/** The options of a cross-validation. `timeLimit` is for the whole of it. */
export interface CrossValidationOptions extends PathOptions {
  /**
   * The number of folds, by default 10, drawn from `seed` and stratified for classes; or a label for
   * each row, and the rows that share one are held out together.
   */
  readonly folds?: number | Vector;
  /** `"squared-error"` for the lasso; `"deviance"` (the default), `"error-rate"` or `"auc"` for classes. */
  readonly measure?: ValidationMeasure;
}

const foldsRule: Rule = (value, subject) => {
  const expected = "a number, or a label for each row such as table.column(name)";
  kind(expected, (value) => typeof value === "number" || typeof value === "object")(value, subject);
  if (typeof value === "object") requireColumn(subject, value);
  else wholeNumber(2)(value, subject);
};

async function crossValidate<Fit extends LinearFit>(
  family: Family<Fit>,
  measures: readonly ValidationMeasure[],
  data: [Data, Target],
  options: CrossValidationOptions,
): Promise<CrossValidation<Fit>> {
  const action = `cross-validate the ${family.name.toLowerCase()} path`;
  checkOptions(action, options, { folds: foldsRule, measure: oneOf(...measures), ...pathRules });
  const { measure = measures[0] } = options, name = `Cross-validated ${family.name.toLowerCase()}`;

  return await withSolver(action, name, options, async (solver) => {
    const fitting = new Fitting(solver, data, options, family.loss), { spec } = fitting.regression;
    const folds = foldsOf(fitting, options.folds, measure);
    const radii = options.radii && [...new Set(Array.from(options.radii))].sort((a, b) => a - b);
    const path = await solvePath(family, fitting, radii);
    const scored = await scoreFolds({ spec, radii: path.radii, measure, folds }, solver);

    // A fold that was cut short is left out whole, so that every radius is judged on the same rows.
    const isWhole = (statuses: Status[]) =>
      statuses.length === path.radii.length &&
      !["interrupted", "time-limit"].includes(statuses.at(-1)!);
    const whole = folds.flatMap((rows, fold) => {
      const weight = spec.rowWeights ? sum(gather(spec.rowWeights, rows)) : rows.length;
      return scored[fold] && isWhole(scored[fold].statuses) ? [{ ...scored[fold], weight }] : [];
    });
    const statuses = scored.flatMap((fold) => fold?.statuses ?? [solver.clock.stop!]);
    return crossValidationOf({
      name,
      path,
      measure,
      curve: whole.length < 2 ? [] : path.fits.map((fit, k) => curvePoint(fit, k, whole)),
      folds: { planned: folds.length, finished: whole.length },
      status: worstStatus([path.status, ...statuses]),
      iterations: scored.reduce((total, fold) => total + (fold?.iterations ?? 0), path.iterations),
      seconds: solver.clock.seconds,
    });
  });
}

/** The weighted mean over the folds at radius `k`, and its standard error, as cv.glmnet has them. */
function curvePoint(
  fit: LinearFit,
  k: number,
  folds: readonly { scores: number[]; weight: number }[],
): CurvePoint {
  const total = folds.reduce((total, { weight }) => total + weight, 0);
  const mean = folds.reduce((mean, { scores, weight }) => mean + weight / total * scores[k], 0);
  const spread = folds.reduce(
    (norm, { scores, weight }) => Math.hypot(norm, Math.sqrt(weight / total) * (scores[k] - mean)),
    0,
  );
  const { radius = 0, lambda = 0, support } = fieldsOfFit(fit);
  const standardError = spread / Math.sqrt(folds.length - 1);
  return { radius, lambda, nonzeros: support.length, mean, standardError };
}

/**
 * Chooses the radius of {@linkcode lasso} by cross-validation.
 *
 * @example
 * ```ts
 * import { lassoCv, leastSquaresData } from "@polycd/polycd";
 * import { assert } from "@std/assert";
 *
 * const { X, y } = leastSquaresData({ rows: 100, columns: 20, nonzeros: 3, snr: 10 });
 * const { best, oneStandardError } = await lassoCv(X, y, { standardize: true });
 * assert(oneStandardError.radius <= best.radius);
 * ```
 */
export function lassoCv(
  X: Data,
  y: Target,
  options: CrossValidationOptions = {},
): Promise<CrossValidation<LassoFit>> {
  return crossValidate(LASSO, ["squared-error"], [X, y], options);
}

/**
 * Chooses the radius of {@linkcode logistic} by cross-validation.
 *
 * @example
 * ```ts
 * import { logisticCv, logisticData } from "@polycd/polycd";
 * import { assert } from "@std/assert";
 *
 * const { X, y } = logisticData({ rows: 200, columns: 10, nonzeros: 3 });
 * const { curve } = await logisticCv(X, y, { measure: "auc", folds: 5 });
 * assert(curve.some(({ mean }) => mean > 0.7));
 * ```
 */
export function logisticCv(
  X: Data,
  y: Target,
  options: CrossValidationOptions = {},
): Promise<CrossValidation<LogisticFit>> {
  return crossValidate(LOGISTIC, ["deviance", "error-rate", "auc"], [X, y], options);
}
