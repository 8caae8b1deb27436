/**
 * Certified convex optimisation on polytopes, by the cyclic coordinate methods PolyCD and PolyCDwA
 * of Mazumder and Wang. Every result carries a proof of its accuracy, and shows itself in a notebook.
 *
 * @example
 * ```ts
 * import { lassoCv, leastSquaresData } from "@polycd/polycd";
 * import { assertEquals } from "@std/assert";
 *
 * const { X, y } = leastSquaresData({ rows: 100, columns: 20, nonzeros: 3, snr: 10 });
 * const cv = await lassoCv(X, y, { standardize: true });
 * assertEquals(cv.status, "converged");
 * ```
 *
 * @module
 */

// Regression
export {
  type BallFit,
  type BinomialOptions,
  type CoxFit,
  type CoxOptions,
  type CrossValidation,
  type CurvePoint,
  type FamilyFits,
  type FamilyName,
  type GammaFit,
  glm,
  glmCv,
  type GlmCvOptions,
  type GlmOptions,
  glmPath,
  type GlmPathOptions,
  type HeldOutRow,
  type HuberFit,
  type HuberOptions,
  lasso,
  lassoCv,
  type LassoFit,
  lassoPath,
  type LinearFit,
  logistic,
  logisticCv,
  type LogisticFit,
  logisticPath,
  type LogLinkFit,
  type MemberOf,
  type MultinomialFit,
  type PoissonFit,
  type RegressionFit,
  type RegressionOptions,
  type RegressionPath,
  type RegressionPredictOptions,
  simplexRegression,
  type SimplexRegressionFit,
  type SimplexRegressionOptions,
  type StabilitySelection,
  stabilitySelection,
  type StabilitySelectionOptions,
  type TweedieFit,
  type TweedieOptions,
} from "./lib/applications/regression/mod.ts";
export {
  type ConfidenceIntervals,
  confidenceIntervals,
  type ConfidenceIntervalsOptions,
  type EffectInterval,
} from "./lib/applications/confidence_intervals/mod.ts";

// The paper's other applications
export {
  adaBoost,
  type AdaBoostFit,
  type AdaBoostOptions,
  type BoostCurvePoint,
  type Stump,
} from "./lib/applications/ada_boost/mod.ts";
export {
  coreVectorMachine,
  type CoreVectorMachineFit,
  type CoreVectorMachineOptions,
  type MachineCandidate,
} from "./lib/applications/core_vector_machine/mod.ts";
export {
  enclosingBall,
  type EnclosingBallFit,
  type EnclosingBallOptions,
} from "./lib/applications/enclosing_ball/mod.ts";
export {
  type EbicPoint,
  type Edge,
  graphicalModel,
  type GraphicalModelFit,
  type GraphicalModelOptions,
} from "./lib/applications/graphical_model/mod.ts";
export {
  mixtureWeights,
  type MixtureWeightsFit,
  type MixtureWeightsOptions,
} from "./lib/applications/mixture_weights/mod.ts";
export {
  robustKde,
  type RobustKdeFit,
  type RobustKdeOptions,
} from "./lib/applications/robust_kde/mod.ts";
export {
  type DensityShape,
  shapeDensity,
  type ShapeDensityFit,
  type ShapeDensityOptions,
} from "./lib/applications/shape_density/mod.ts";

// Studies on the simplex
export type { ActiveSetOptions } from "./lib/fitting/simplex_fits.ts";
export {
  type EfficientFrontier,
  efficientFrontier,
  type EfficientFrontierOptions,
  type MarketOptions,
  portfolio,
  type PortfolioFit,
  type PortfolioOptions,
} from "./lib/applications/portfolio/mod.ts";
export type { MandateOptions } from "./lib/applications/portfolio/options.ts";
export * from "./lib/applications/synthetic_control/mod.ts";
export { unmix, type UnmixFit, type UnmixOptions } from "./lib/applications/unmix/mod.ts";

// The general problem
export {
  fullyCorrectiveFrankWolfe,
  type FullyCorrectiveMinimum,
  type FullyCorrectiveOptions,
} from "./lib/applications/fully_corrective/mod.ts";
export {
  type ConstraintRecord,
  minimize,
  type MinimizeOptions,
  type Minimum,
  type NameOptions,
  type Start,
  type VertexStep,
} from "./lib/applications/minimize/mod.ts";
export type { ObjectiveFunction } from "./lib/objectives/custom/objective.ts";
export { finiteSum } from "./lib/objectives/finite_sum.ts";
export { leastSquares } from "./lib/objectives/least_squares.ts";
export type { Loss } from "./lib/objectives/linear/loss.ts";
export type { Oracle } from "./lib/applications/fully_corrective/oracle.ts";
export { logDet } from "./lib/objectives/log_det.ts";
export { relativeEntropy } from "./lib/objectives/relative_entropy.ts";
export { sumOf } from "./lib/objectives/sum_of.ts";
export { quadratic } from "./lib/objectives/quadratic.ts";
export type { Bound, BoundOptions } from "./lib/polytopes/bounds.ts";
export { box, type BoxOptions } from "./lib/polytopes/box.ts";
export { constrain, type Constraints } from "./lib/polytopes/constrain.ts";
export { convexHull } from "./lib/polytopes/convex_hull.ts";
export { l1Ball } from "./lib/polytopes/l1_ball.ts";
export type { Limit } from "./lib/polytopes/limits.ts";
export { monotone, type MonotoneOptions } from "./lib/polytopes/monotone.ts";
export type { Polytope } from "./lib/polytopes/polytope.ts";
export { product } from "./lib/polytopes/product.ts";
export { simplex, type SimplexOptions } from "./lib/polytopes/simplex.ts";

// What every solve shares
export type { HistoryEntry, Run, Status } from "./lib/common/run.ts";
export type { Assessment, Measures } from "./lib/fitting/assessment/assessment.ts";
export { assess, type AssessOptions } from "./lib/fitting/assessment/mod.ts";
export {
  compareMethods,
  type CompareMethodsOptions,
  type Comparison,
} from "./lib/fitting/compare_methods.ts";
export type { FoldOptions } from "./lib/fitting/folds.ts";
export type { ValidationMeasure } from "./lib/fitting/measures.ts";
export type { SolveOptions } from "./lib/fitting/options.ts";
export type { ClassOptions, ThresholdOptions } from "./lib/fitting/rare_outcomes.ts";
export type { Result } from "./lib/fitting/result.ts";
export type { Standardize } from "./lib/fitting/standardize.ts";
export { loadModel } from "./lib/applications/saved_models.ts";
export type { Method } from "./lib/solvers/methods.ts";

// Data
export {
  leastSquaresData,
  logisticData,
  type RegressionData,
  type RegressionDataOptions,
} from "./lib/data/generators.ts";
export type {
  Data,
  DataOptions,
  Label,
  NumericDataOptions,
  PredictOptions,
  Target,
  Vector,
} from "./lib/data/inputs.ts";
export { Matrix, type MatrixOptions } from "./lib/data/matrix.ts";
export { type MixtureData, mixtureData } from "./lib/data/mixture_data.ts";
export { readLibsvm, type ReadLibsvmOptions } from "./lib/data/readers/read_libsvm.ts";
export { readMatrix } from "./lib/data/readers/read_matrix.ts";
export { readTable } from "./lib/data/readers/read_table.ts";
export type { FileSource } from "./lib/data/readers/source.ts";
export type { EncodingOption } from "./lib/data/readers/text_file.ts";
export type { ReadTableOptions } from "./lib/data/readers/table_options.ts";
export { type SparseEntries, SparseMatrix } from "./lib/data/sparse_matrix.ts";
export { Table } from "./lib/data/table.ts";

// Display
export { coefficientPlot, type CoefficientPlotOptions } from "./lib/display/coefficient_plot.ts";
export type {
  CoefficientPath,
  CoefficientSource,
  SparseCoefficients,
  TrueCoefficients,
} from "./lib/display/coefficients.ts";
export { convergencePlot, type ConvergencePlotOptions } from "./lib/display/convergence_plot.ts";
export type { Displayable } from "./lib/display/displayable.ts";
export type { Figure } from "./lib/display/figure.ts";
export type { SelectionFrequencies } from "./lib/display/frequency_table.ts";
export { iteratesPlot, type IteratesPlotOptions } from "./lib/display/iterates_plot.ts";
export { type CustomPlotOptions, plot } from "./lib/display/plot.ts";
export { sparsityTable, type SparsityTableOptions } from "./lib/display/sparsity_table.ts";
export type { View } from "./lib/display/view.ts";
export { weightsPlot, type WeightsPlotOptions } from "./lib/display/weights_plot.ts";
