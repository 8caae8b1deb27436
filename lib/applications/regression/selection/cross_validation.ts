import {
  checkOptions,
  isList,
  nonNegative,
  oneOf,
  type Rules,
  takeOptions,
  text,
} from "../../../common/options.ts";
import type { Data, Target } from "../../../data/inputs.ts";
import { type FoldOptions, foldsOf, foldsRule } from "../../../fitting/folds.ts";
import { leakWarnings } from "../../../fitting/leaks.ts";
import type { ValidationMeasure } from "../../../fitting/measures.ts";
import { withSolver } from "../../../fitting/solver.ts";
import type { LogisticFit } from "../families/binomial.ts";
import type { LassoFit } from "../families/gaussian.ts";
import { FAMILIES, type FamilyFits } from "../families/table.ts";
import { Fitting } from "../fitting.ts";
import { requirePairs } from "../held_out.ts";
import { familyOf, type FamilyOption, familyRules } from "../options.ts";
import { PathData } from "../path/path_data.ts";
import type { FamilyName } from "../spec.ts";
import { choiceAmong } from "./choice.ts";
import type { FoldModel } from "./fold_board.ts";
import { boundsOf, type GlmPathOptions, pathNoun, pathRules, sizesRule } from "./path.ts";
import { plainMeasureOf } from "./plain_measure.ts";
import { Predictions } from "./predictions.ts";
import { USUAL_RADII } from "./radii.ts";
import { CrossValidation } from "./result.ts";
import { type ValidatedPath, validatePath } from "./validated_path.ts";

/** The options of a cross-validation. `timeLimit` is for the whole of it. */
export interface GlmCvOptions<Name extends FamilyName = FamilyName>
  extends Omit<GlmPathOptions<Name>, "ridge">, FoldOptions {
  /** The weight of the ℓ2 penalty, or a list to choose from. Each has a path of its own. */
  readonly ridge?: number | ArrayLike<number>;
  /**
   * How held-out rows are scored. By default `"squared-error"` for the lasso, and `"deviance"` for
   * the other families. Classes also have `"error-rate"`, and two classes `"auc"`. The deviance
   * breaks their ties. As in glmnet, it keeps probabilities 1e-5 away from 0 and 1, or less in a row
   * of over 100 `trials`. Every family of numbers has `"squared-error"` and `"absolute-error"`. A
   * Cox model has `"concordance"`, and its deviance is what a fold adds to that of the training
   * rows, as in glmnet.
   */
  readonly measure?: ValidationMeasure;
}

const cvRules: Rules<Omit<GlmCvOptions, FamilyOption>> = {
  folds: foldsRule,
  measure: text,
  ...pathRules,
  ridge: (value, subject) => (isList(value) ? sizesRule : nonNegative)(value, subject),
};

async function crossValidate<Name extends FamilyName>(
  family: Name,
  [X, y]: [Data, Target],
  options: GlmCvOptions<Name>,
  rules: Rules<Omit<GlmCvOptions, FamilyOption>>,
): Promise<CrossValidation<FamilyFits[Name]>> {
  const action = `cross-validate the ${pathNoun(family)}`;
  const title = `Cross-validated ${pathNoun(family)}`;
  options = takeOptions(action, options, {
    ...rules,
    measure: oneOf(...FAMILIES[family].measures),
  });
  const { measure = FAMILIES[family].measures[0], ridge, refit, seed } = options;
  const bounds = boundsOf(action, options);
  // The largest ridge gives the simplest fits, which win a tie.
  const ridges = typeof ridge === "object"
    ? [...new Set(Array.from(ridge))].sort((a, b) => b - a)
    : [ridge];

  return await withSolver(action, title, options, async (solver) => {
    const fitting = await Fitting.of(solver, [X, y], { ...options, isValidated: true }, family);
    const { dataset, classes: labels, regression, regression: { spec } } = fitting;
    const classes = labels && { labels, of: (row: number) => spec.target[row] };
    const request = { folds: options.folds, seed, classes, forAuc: measure === "auc" };
    const folds = foldsOf(action, dataset, request);
    const { blocks, omitted, weights, foldOf, kind, classShares } = folds;
    fitting.checkFolds(folds);
    requirePairs(action, spec, folds.heldOut, measure);
    const plain = plainMeasureOf(spec, folds);
    const measures = [
      ...new Set([measure, plain?.measure ?? measure, ...labels ? ["deviance" as const] : []]),
    ];
    const data = await PathData.of(regression, fitting.solver, {
      fits: ridges.length * (omitted.length + 1) * (bounds?.length ?? USUAL_RADII),
      paths: omitted.length + 1,
      needsRows: measure !== "squared-error",
    }, blocks);

    const paths: ValidatedPath<FamilyFits[Name]>[] = [];
    let models: FoldModel[] | undefined;
    for (const ridge of ridges) {
      if (paths.length > 0 && solver.clock.stop) break;
      const plan = { bounds, ridge, refit, measures, omitted };
      const { validated, modelsAt } = await validatePath(fitting, data, weights, plan);
      paths.push(validated);
      const { chosen, best } = choiceAmong(paths, measure);
      if (chosen === validated && chosen.curve.length > 0) models = modelsAt(best);
    }
    const stop = paths.length < ridges.length ? solver.clock.stop : undefined;
    const grid = options.lambdas ? "lambdas" : options.radii ? "radii" : "default";
    const predictions = models && new Predictions(fitting, folds, models);
    const findings = {
      title,
      paths,
      measure,
      plain,
      grid,
      folds: omitted.length,
      kind,
      classShares,
      predictions,
    } as const;
    const warnings = leakWarnings(dataset, foldOf);
    return new CrossValidation({ ...findings, stop, warnings, seconds: solver.clock.seconds });
  });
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
  options: Omit<GlmCvOptions, FamilyOption> = {},
): Promise<CrossValidation<LassoFit>> {
  return crossValidate("gaussian", [X, y], options, cvRules);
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
  options: Omit<GlmCvOptions, FamilyOption> = {},
): Promise<CrossValidation<LogisticFit>> {
  return crossValidate("binomial", [X, y], options, cvRules);
}

/**
 * Chooses the radius, or the penalty, of {@linkcode glm} by cross-validation.
 *
 * Each fold is standardised on its own rows. Imputed values, a formula's knots and words, and
 * Huber's default threshold come from all rows. No fold may hold every row of a class, or every
 * count above 0, since the others could not learn it.
 *
 * The folds advance together, so a stopped run keeps the radii that all of them finished. If there
 * is none, `curve` is empty, both fits are the path's first, and the card says that no radius was
 * chosen.
 *
 * @example
 * ```ts
 * import { glmCv, leastSquaresData } from "@polycd/polycd";
 * import { assertEquals } from "@std/assert";
 *
 * const { X, y } = leastSquaresData({ rows: 100, columns: 20, nonzeros: 3, snr: 10 });
 * const cv = await glmCv(X, y, { family: "huber", ridge: [0, 0.1] });
 * assertEquals(cv.predict(X), cv.best.predict(X));
 * ```
 */
export async function glmCv<Name extends FamilyName = "gaussian">(
  X: Data,
  y: Target,
  options: GlmCvOptions<Name> = {},
): Promise<CrossValidation<FamilyFits[Name]>> {
  const action = "cross-validate the path";
  const rules = { ...familyRules, ...cvRules };
  checkOptions(action, options, rules);
  return await crossValidate(familyOf(action, options), [X, y], options, rules);
}
