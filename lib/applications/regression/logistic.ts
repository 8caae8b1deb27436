import { checkOptions, nonNegative } from "../../common/options.ts";
import type { Data, Target } from "../../data/inputs.ts";
import { withSolver } from "../../fitting/solver.ts";
import type { LogisticFit } from "./families/binomial.ts";
import { Fitting } from "./fitting.ts";
import { type L1FitOptions, l1Rules } from "./options.ts";

/**
 * Logistic regression in an ℓ1 ball: it minimises Σ wᵢ log(1 + exp(−yᵢ(b + xᵢᵀβ))) subject to
 * ‖β‖₁ ≤ `radius`. `y` has any two labels; the later in sort order counts as +1.
 *
 * @example
 * ```ts
 * import { logistic } from "@polycd/polycd";
 * import { assertEquals } from "@std/assert";
 *
 * const fit = await logistic([[1], [2], [3], [4]], ["no", "no", "yes", "yes"], { radius: 2 });
 * assertEquals(fit.predict([[0], [5]]), ["no", "yes"]);
 * ```
 */
export async function logistic(X: Data, y: Target, options: L1FitOptions): Promise<LogisticFit> {
  const action = "fit logistic regression";
  checkOptions(action, options, { radius: nonNegative, ...l1Rules }, ["radius"]);
  return await withSolver(action, "Logistic regression", options, async (solver) => {
    const fitting = new Fitting(solver, [X, y], options, "binomial");
    const outcome = await fitting.solve(options.radius);
    return fitting.fit(outcome.run, fitting.regression.solution(outcome, options.radius));
  });
}
