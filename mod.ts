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
export { lasso, type LassoFit } from "./lib/models/lasso.ts";
export { logistic, type LogisticFit } from "./lib/models/logistic.ts";
export type { LinearFit } from "./lib/models/regression/linear_fit.ts";
export type {
  L1FitOptions,
  L1Options,
  RegressionOptions,
} from "./lib/models/regression/options.ts";
export type { CrossValidation, CurvePoint } from "./lib/models/selection/choice.ts";
export {
  type CrossValidationOptions,
  lassoCv,
  logisticCv,
} from "./lib/models/selection/cross_validation.ts";
export type { ValidationMeasure } from "./lib/models/selection/measures.ts";
export {
  lassoPath,
  logisticPath,
  type PathOptions,
  type RegressionPath,
} from "./lib/models/selection/path.ts";
export {
  simplexRegression,
  type SimplexRegressionFit,
  type SimplexRegressionOptions,
} from "./lib/models/simplex_regression.ts";

// The paper's other applications
export { adaBoost, type AdaBoostFit, type AdaBoostOptions } from "./lib/models/ada_boost.ts";
export type { Stump } from "./lib/models/boost/fields.ts";
export {
  coreVectorMachine,
  type CoreVectorMachineOptions,
} from "./lib/models/core_vector_machine.ts";
export type { CoreVectorMachineFit } from "./lib/models/core_vector/fit.ts";
export {
  enclosingBall,
  type EnclosingBallFit,
  type EnclosingBallOptions,
} from "./lib/models/enclosing_ball.ts";
export type { Edge, GraphicalModelFit } from "./lib/models/graphical/fit.ts";
export { graphicalModel, type GraphicalModelOptions } from "./lib/models/graphical_model.ts";
export type { RobustKdeFit } from "./lib/models/kde/fit.ts";
export {
  mixtureWeights,
  type MixtureWeightsFit,
  type MixtureWeightsOptions,
} from "./lib/models/mixture_weights.ts";
export { robustKde, type RobustKdeOptions } from "./lib/models/robust_kde.ts";
export {
  shapeDensity,
  type ShapeDensityFit,
  type ShapeDensityOptions,
} from "./lib/models/shape_density.ts";
export type { DensityShape } from "./lib/polytopes/shape_vertices.ts";

// The general problem
export {
  fullyCorrectiveFrankWolfe,
  type FullyCorrectiveMinimum,
  type FullyCorrectiveOptions,
} from "./lib/models/fully_corrective.ts";
export {
  minimize,
  type MinimizeOptions,
  type Minimum,
  type VertexStep,
} from "./lib/models/minimize.ts";
export type { ObjectiveFunction } from "./lib/objectives/custom/objective.ts";
export { finiteSum } from "./lib/objectives/finite_sum.ts";
export { leastSquares } from "./lib/objectives/least_squares.ts";
export type { Loss } from "./lib/objectives/linear/loss.ts";
export type { Oracle } from "./lib/objectives/corrective/oracle.ts";
export { quadratic } from "./lib/objectives/quadratic.ts";
export { convexHull } from "./lib/polytopes/convex_hull.ts";
export { l1Ball } from "./lib/polytopes/l1_ball.ts";
export type { Polytope } from "./lib/polytopes/polytope.ts";
export { simplex } from "./lib/polytopes/simplex.ts";

// What every solve shares
export type { HistoryEntry, Run, Status } from "./lib/common/run.ts";
export {
  compareMethods,
  type CompareMethodsOptions,
  type Comparison,
} from "./lib/models/compare_methods.ts";
export type { SolveOptions } from "./lib/models/shared/options.ts";
export type { Result } from "./lib/models/shared/result.ts";
export { loadModel } from "./lib/models/shared/saving.ts";
export type { Method } from "./lib/solvers/methods.ts";

// Data
export {
  leastSquaresData,
  logisticData,
  type RegressionData,
  type RegressionDataOptions,
} from "./lib/data/generators.ts";
export type { Data, DataOptions, Label, Target, Vector } from "./lib/data/inputs.ts";
export { Matrix } from "./lib/data/matrix.ts";
export { type MixtureData, mixtureData } from "./lib/data/mixture_data.ts";
export { readLibsvm, type ReadLibsvmOptions } from "./lib/data/readers/read_libsvm.ts";
export { readMatrix } from "./lib/data/readers/read_matrix.ts";
export { readTable } from "./lib/data/readers/read_table.ts";
export type { FileSource } from "./lib/data/readers/source.ts";
export type { ReadTableOptions } from "./lib/data/readers/table_options.ts";
export { type SparseEntries, SparseMatrix } from "./lib/data/sparse_matrix.ts";
export { Table } from "./lib/data/table.ts";

// Display
export { coefficientPlot, type CoefficientPlotOptions } from "./lib/display/coefficient_plot.ts";
export type {
  CoefficientPath,
  CoefficientSource,
  TrueCoefficients,
} from "./lib/display/coefficients.ts";
export { convergencePlot, type ConvergencePlotOptions } from "./lib/display/convergence_plot.ts";
export type { Displayable } from "./lib/display/displayable.ts";
export type { Figure } from "./lib/display/figure.ts";
export { iteratesPlot, type IteratesPlotOptions } from "./lib/display/iterates_plot.ts";
export { type CustomPlotOptions, plot } from "./lib/display/plot.ts";
export { sparsityTable, type SparsityTableOptions } from "./lib/display/sparsity_table.ts";
export type { View } from "./lib/display/view.ts";
