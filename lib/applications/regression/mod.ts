// Linear models in an ℓ1 ball or on the simplex: single fits, paths and cross-validation.
export type { BinomialOptions, LogisticFit } from "./families/binomial.ts";
export type { CoxFit, CoxOptions } from "./families/cox.ts";
export type { LassoFit } from "./families/gaussian.ts";
export type { HuberFit, HuberOptions } from "./families/huber.ts";
export type { MultinomialFit } from "./families/multinomial.ts";
export type { FamilyFits } from "./families/table.ts";
export type {
  GammaFit,
  LogLinkFit,
  PoissonFit,
  TweedieFit,
  TweedieOptions,
} from "./families/tweedie.ts";
export type { RegressionFit } from "./fit.ts";
export { glm, lasso, logistic } from "./glm.ts";
export type { BallFit, LinearFit } from "./linear_fit.ts";
export type { GlmOptions, RegressionOptions } from "./options.ts";
export type { RegressionPredictOptions } from "./predict.ts";
export type { FamilyName } from "./spec.ts";
export type { CrossValidation, CurvePoint, MemberOf } from "./selection/result.ts";
export { glmCv, type GlmCvOptions, lassoCv, logisticCv } from "./selection/cross_validation.ts";
export { glmPath, type GlmPathOptions, lassoPath, logisticPath } from "./selection/path.ts";
export type { HeldOutRow } from "./selection/predictions.ts";
export type { RegressionPath } from "./selection/regression_path.ts";
export {
  simplexRegression,
  type SimplexRegressionFit,
  type SimplexRegressionOptions,
} from "./simplex_regression.ts";
export { stabilitySelection, type StabilitySelectionOptions } from "./stability/mod.ts";
export type { StabilitySelection } from "./stability/result.ts";

// For the confidence intervals, which are built on a regression. These are not public.
export { type Basis, basisOf } from "./basis.ts";
export { dataWarnings, summaryOf } from "./card.ts";
export { FAMILIES } from "./families/table.ts";
export { Fitting } from "./fitting.ts";
export { familyRules } from "./options.ts";
export { Regression } from "./regression.ts";
export { solveRegression } from "./solve.ts";
export type { RegressionSpec } from "./spec.ts";
