import { checkOptions, numberThat } from "../../common/options.ts";
import type { Data, Target } from "../../data/inputs.ts";
import type { View } from "../../display/view.ts";
import { fitCard } from "./card.ts";
import { linearLoader } from "./fields.ts";
import { fieldsOfFit } from "./fit.ts";
import { Fitting } from "./fitting.ts";
import { LinearFit } from "./linear_fit.ts";
import { type RegressionOptions, regressionRules } from "./options.ts";
import { type Loader, saved } from "../../fitting/saving.ts";
import { withSolver } from "../../fitting/solver.ts";

/** The options of {@linkcode simplexRegression}. */
export interface SimplexRegressionOptions extends RegressionOptions {
  /** The power of the residuals, above 1 and at most 100. By default 2. */
  readonly p?: number;
}

const powerRule = numberThat("above 1 and at most 100", (p) => p > 1 && p <= 100);

/** The result of {@linkcode simplexRegression}. */
export class SimplexRegressionFit extends LinearFit {
  /** The fitted value of each row. Columns are matched by name where both sides have names. */
  predict(X: Data): Float64Array {
    return this.score(X);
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
  checkOptions(action, options, { p: powerRule, ...regressionRules });
  const { p = 2, intercept = false } = options;
  return await withSolver(action, "Simplex regression", options, async (solver) => {
    const fitting = new Fitting(solver, [X, y], options, "gaussian", {
      constraint: "simplex",
      intercept,
      power: p,
    });
    const outcome = await fitting.solve(1);
    const fields = fitting.fields(fitting.regression.solution(outcome, 1));
    return new SimplexRegressionFit(outcome.run, { ...fields, p });
  });
}
