// Linear models in an ℓ1 ball or on the simplex: single fits, paths and cross-validation.
export type { LogisticFit } from "./families/binomial.ts";
export type { LassoFit } from "./families/gaussian.ts";
export type { RegressionFit } from "./fit.ts";
export { lasso } from "./lasso.ts";
export { logistic } from "./logistic.ts";
export type { BallFit, LinearFit } from "./linear_fit.ts";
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
