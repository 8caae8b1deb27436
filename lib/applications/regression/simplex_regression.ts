import { numberThat, takeOptions } from "../../common/options.ts";
import type { Data, Target } from "../../data/inputs.ts";
import type { View } from "../../display/view.ts";
import { fitCard } from "./card.ts";
import { linearLoader } from "./fields.ts";
import { fieldsOfFit } from "./fit.ts";
import { Fitting } from "./fitting.ts";
import { solutionAt } from "./in_data_units.ts";
import { LinearFit } from "./linear_fit.ts";
import { type RegressionOptions, regressionRules } from "./options.ts";
import type { RegressionPredictOptions } from "./predict.ts";
import { type Loader, saved } from "../../fitting/saving.ts";
import { withSolver } from "../../fitting/solver.ts";
import { type BoundOptions, boundRules, boundsOf } from "../../polytopes/bounds.ts";
import { solveWithin } from "./solve.ts";
import { trainingPlot } from "./training_plot.ts";
import { withRoundedIntercept } from "./rounded_intercept.ts";

/** The options of {@linkcode simplexRegression}. */
export interface SimplexRegressionOptions extends RegressionOptions, BoundOptions {
  /** The power of the residuals, above 1 and at most 100. By default 2. */
  readonly p?: number;
}

const powerRule = numberThat("above 1 and at most 100", (p) => p > 1 && p <= 100);

/** The result of {@linkcode simplexRegression}. */
export class SimplexRegressionFit extends LinearFit {
  /** The fitted value of each row. Columns are matched by name where both sides have names. */
  predict(X: Data, options?: RegressionPredictOptions): Float64Array {
    return this.score(X, options);
  }

  /** The card: the certificate, the convergence and the nonzero coefficients. */
  view(): View {
    return fitCard("Simplex regression", this);
  }

  /** The saved form, which `JSON.stringify` writes and {@linkcode loadModel} reads. */
  toJSON(): object {
    return saved("simplexRegression", this, fieldsOfFit(this));
  }
}

/** Restores a saved simplex regression. */
export const loadSimplexRegression: Loader = linearLoader(SimplexRegressionFit, { p: powerRule });

/**
 * The best convex combination of the columns: it minimises Σ wᵢ|yᵢ − xᵢᵀβ|ᵖ subject to β ≥ 0 and
 * Σ βⱼ = 1. Synthetic controls and index-tracking portfolios are of this kind.
 *
 * A `ridge` evens out the weights, and makes them unique where several averages fit equally well.
 * For every `p` it adds `ridge` × ‖β‖₂² × the total weight of the rows. There is no `standardize`,
 * since the weights must sum to 1 in the units of the data.
 *
 * @example
 * ```ts
 * import { simplexRegression } from "@polycd/polycd";
 * import { assertAlmostEquals } from "@std/assert";
 *
 * const fit = await simplexRegression({ a: [0, 4, 8], b: [4, 0, 4], mix: [1, 3, 7] }, "mix");
 * assertAlmostEquals(fit.coefficients[0], 0.75);
 * ```
 */
export async function simplexRegression(
  X: Data,
  y: Target,
  options: SimplexRegressionOptions = {},
): Promise<SimplexRegressionFit> {
  const action = "fit simplex regression";
  options = takeOptions(action, options, { p: powerRule, ...boundRules, ...regressionRules });
  const { p = 2, intercept = false } = options;
  return await withSolver(action, "Simplex regression", options, async (solver) => {
    const fitting = await Fitting.of(solver, [X, y], options, "gaussian", {
      constraint: "simplex",
      intercept,
      power: p,
    });
    const { columns, names } = fitting.dataset.encoding;
    const bounds = boundsOf(action, options, columns, names);
    const problem = fitting.regression.at(1);
    const start = problem.axes.weightsOf(fitting.start);
    const outcome = bounds
      ? await solveWithin(solver, problem, bounds, fitting.start && start)
      : await solver.solve(problem, start);
    const found = solutionAt(fitting.regression, outcome.point, { radius: 1 }, outcome.run.status);
    const { run, solution } = withRoundedIntercept(
      fitting.regression,
      { run: outcome.run, solution: found },
      solver.settings.tolerance,
    );
    const picture = trainingPlot(fitting, solution, run);
    return new SimplexRegressionFit(run, { ...fitting.fields(solution), p }, picture);
  });
}
