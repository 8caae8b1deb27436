// Linear models in an ℓ1 ball or on the simplex: single fits, paths and cross-validation.
export { lasso, type LassoFit } from "./lasso.ts";
export { logistic, type LogisticFit } from "./logistic.ts";
export type { LinearFit } from "./linear_fit.ts";
export type { L1FitOptions, L1Options, RegressionOptions } from "./options.ts";
export type { CrossValidation, CurvePoint } from "./selection/choice.ts";
export { type CrossValidationOptions, lassoCv, logisticCv } from "./selection/cross_validation.ts";
export {
  lassoPath,
  logisticPath,
  type PathOptions,
  type RegressionPath,
} from "./selection/path.ts";
export {
  simplexRegression,
  type SimplexRegressionFit,
  type SimplexRegressionOptions,
} from "./simplex_regression.ts";
