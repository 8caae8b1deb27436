import { checkOptions, nonNegative } from "../../common/options.ts";
import type { Data, Target } from "../../data/inputs.ts";
import type { View } from "../../display/view.ts";
import { type Fields, l1Fields, restored, savedWith } from "./fields.ts";
import { Fitting } from "./fitting.ts";
import { fieldsOfFit, fitCard, LinearFit, scoresOf } from "./linear_fit.ts";
import { type L1FitOptions, l1Rules } from "./options.ts";
import { type Loader, loader, saved } from "../../fitting/saving.ts";
import { withSolver } from "../../fitting/solver.ts";

/** The result of {@linkcode lasso}. */
export class LassoFit extends LinearFit {
  /** The bound on the sum of the coefficients' sizes. */
  readonly radius: number = fieldsOfFit(this).radius!;
  /** The penalty at which glmnet and scikit-learn's `Lasso` give this fit; 0 if the ball is slack. */
  readonly lambda: number = fieldsOfFit(this).lambda!;

  /** The fitted value of each row. Columns are matched by name where both sides have names. */
  predict(X: Data): Float64Array {
    return scoresOf(this, X);
  }

  /** The card: the certificate, the convergence and the nonzero coefficients. */
  view(): View {
    return fitCard("Lasso", this);
  }

  /** The saved form, which `JSON.stringify` writes and {@linkcode loadModel} reads. */
  toJSON(): object {
    return saved("lasso", this, fieldsOfFit(this));
  }
}

/** Restores a saved lasso. */
export const loadLasso: Loader = loader<Fields>(
  savedWith(l1Fields),
  (fields, run) => new LassoFit(run, restored(fields)),
);

/**
 * Least squares in an ℓ1 ball: it minimises Σ wᵢ(yᵢ − b − xᵢᵀβ)² subject to ‖β‖₁ ≤ `radius`.
 *
 * @example
 * ```ts
 * import { lasso } from "@polycd/polycd";
 * import { assertEquals } from "@std/assert";
 *
 * const data = { size: [1, 2, 3, 4], age: [3, 1, 4, 2], price: [2, 4, 6, 8] };
 * const fit = await lasso(data, "price", { radius: 1 });
 * assertEquals([...fit.coefficients], [1, 0]);
 * ```
 */
export async function lasso(X: Data, y: Target, options: L1FitOptions): Promise<LassoFit> {
  const action = "fit lasso";
  checkOptions(action, options, { radius: nonNegative, ...l1Rules }, ["radius"]);
  return await withSolver(action, "Lasso", options, async (solver) => {
    const fitting = new Fitting(solver, [X, y], options, "squared");
    const outcome = await fitting.solve(options.radius);
    return new LassoFit(outcome.run, fitting.fields(outcome, options.radius));
  });
}
