import { checkOptions, nonNegative } from "../../common/options.ts";
import type { Data, Target } from "../../data/inputs.ts";
import { withSolver } from "../../fitting/solver.ts";
import type { LassoFit } from "./families/gaussian.ts";
import { Fitting } from "./fitting.ts";
import { type L1FitOptions, l1Rules } from "./options.ts";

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
    const fitting = new Fitting(solver, [X, y], options, "gaussian");
    const outcome = await fitting.solve(options.radius);
    return fitting.fit(outcome.run, fitting.regression.solution(outcome, options.radius));
  });
}
