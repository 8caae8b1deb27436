export * from "./lib/exports/readers.ts";
export * from "./lib/exports/frames.ts";
export * from "./lib/exports/display.ts";
export * from "./lib/exports/kde.ts";
export * from "./lib/exports/graph.ts";
export * from "./lib/exports/simplex_models.ts";
export * from "./lib/exports/geometry.ts";
export * from "./lib/exports/baselines.ts";
export type { HistoryEntry, Run, Status } from "./lib/common/run.ts";
export { convexHull } from "./lib/polytopes/convex_hull.ts";
export { l1Ball } from "./lib/polytopes/l1_ball.ts";
export type { Polytope } from "./lib/polytopes/polytope.ts";
export { simplex } from "./lib/polytopes/simplex.ts";
export type { Objective } from "./lib/objectives/custom_objective.ts";
export { finiteSum } from "./lib/objectives/finite_sum.ts";
export { leastSquares } from "./lib/objectives/least_squares.ts";
export type { Loss } from "./lib/objectives/linear/loss.ts";
export { quadratic } from "./lib/objectives/quadratic.ts";
export type { Method } from "./lib/solvers/methods.ts";
export type { SolveOptions } from "./lib/models/shared/options.ts";
export type { Result } from "./lib/models/shared/result.ts";
export { loadModel } from "./lib/models/shared/saving.ts";
export {
  minimize,
  type MinimizeOptions,
  type Minimum,
  type VertexStep,
} from "./lib/models/minimize.ts";
export type { LinearFit } from "./lib/models/regression/linear_fit.ts";
export type {
  BallFitOptions,
  BallOptions,
  RegressionOptions,
} from "./lib/models/regression/options.ts";
export { lasso, type LassoFit } from "./lib/models/lasso.ts";
export { logistic, type LogisticFit } from "./lib/models/logistic.ts";
export {
  type SimplexFit,
  simplexRegression,
  type SimplexRegressionOptions,
} from "./lib/models/simplex_regression.ts";
export {
  lassoPath,
  logisticPath,
  type Path,
  type PathOptions,
} from "./lib/models/selection/path.ts";
export {
  type CrossValidationOptions,
  lassoCv,
  logisticCv,
} from "./lib/models/selection/cross_validation.ts";
export type { CrossValidation, CurvePoint } from "./lib/models/selection/choice.ts";
export type { Measure } from "./lib/models/selection/measures.ts";
