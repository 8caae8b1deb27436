// The single fits in an ℓ1 ball.
import { checkOptions, copyOf, isRecord, type Rules } from "../../common/options.ts";
import type { Run } from "../../common/run.ts";
import type { Data, Target } from "../../data/inputs.ts";
import { withSolver } from "../../fitting/solver.ts";
import type { LogisticFit } from "./families/binomial.ts";
import type { LassoFit } from "./families/gaussian.ts";
import { FAMILIES, type FamilyFits } from "./families/table.ts";
import { Fitting } from "./fitting.ts";
import {
  familyOf,
  type FamilyOption,
  familyRules,
  type GlmOptions,
  l1FitRules,
} from "./options.ts";
import type { Bound, Solution } from "./solution.ts";
import { refit, solveRegression } from "./solve.ts";
import type { FamilyName } from "./spec.ts";
import { trainingPlot } from "./training_plot.ts";

/**
 * Least squares in an ℓ1 ball: it minimises Σ wᵢ(yᵢ − b − xᵢᵀβ)² subject to ‖β‖₁ ≤ `radius`, or
 * with the penalty `lambda` in place of the constraint.
 *
 * @example
 * ```ts
 * import { lasso } from "@polycd/polycd";
 * import { assertEquals } from "@std/assert";
 *
 * const data = { size: [1, 2, 3, 4], age: [3, 1, 4, 2], price: [2, 4, 6, 8] };
 * const fit = await lasso(data, "price", { radius: 1 });
 * assertEquals([...fit.coefficients].map(Math.sign), [1, 0]);
 * ```
 */
export async function lasso(
  X: Data,
  y: Target,
  options: Omit<GlmOptions, FamilyOption>,
): Promise<LassoFit> {
  const bound = boundOf("fit lasso", options, l1FitRules, "lassoCv");
  return await fitOne("gaussian", [X, y], options, bound);
}

/**
 * Logistic regression in an ℓ1 ball: it minimises Σ wᵢ log(1 + exp(−yᵢ(b + xᵢᵀβ))) subject to
 * ‖β‖₁ ≤ `radius`, or with the penalty `lambda`. `y` has any two labels; the `positiveClass`, or
 * the later in sort order, counts as +1.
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
export async function logistic(
  X: Data,
  y: Target,
  options: Omit<GlmOptions, FamilyOption>,
): Promise<LogisticFit> {
  const bound = boundOf("fit logistic regression", options, l1FitRules, "logisticCv");
  return await fitOne("binomial", [X, y], options, bound);
}

/**
 * A generalised linear model in an ℓ1 ball, or with the penalty `lambda`. Its `family` names the
 * loss: {@linkcode lasso} and {@linkcode logistic} are the first two.
 *
 * A row has the score z = b + xᵀβ and one of these losses:
 *
 * - `"gaussian"`: (z − y)².
 * - `"binomial"`: log(1 + exp(−yz)), where the later label has y = 1 and the other y = −1.
 * - `"poisson"`: μ − y − y log(μ / y), with μ = exp z. A negative count is refused, and so is a
 *   target that is 0 in every row.
 * - `"gamma"`: y / μ − 1 − log(y / μ), for targets above 0.
 * - `"tweedie"`: the integral of (m − y) / mᵖ over m from y to μ, for the `power` p. Like the last
 *   two it is half the deviance, and `lambda` is glum's `alpha`.
 * - `"cox"`: the target is a time, and `event` says whether it ended in one. An event has the loss
 *   log Σ exp z − its own z, over the rows that lasted at least as long. There is no intercept.
 * - `"multinomial"`: log Σₖ exp zₖ, less the score of the row's class. A class of fewer than three
 *   rows draws a warning.
 * - `"huber"`: r² for r = z − y within ±δ, and δ(2|r| − δ) beyond.
 *
 * Where no penalty acts, the card names the columns that are combinations of others, and those
 * whose estimate is infinite because they mark only zeros. It looks at up to 1,000 columns.
 *
 * @example
 * ```ts
 * import { glm } from "@polycd/polycd";
 * import { assertAlmostEquals } from "@std/assert";
 *
 * const cultures = { days: [0, 1, 2, 3], cells: [3, 6, 12, 24] };
 * const fit = await glm(cultures, "cells", { family: "poisson", lambda: 0 });
 * assertAlmostEquals(fit.predict({ days: [4] })[0], 48, 1e-6);
 * ```
 */
export async function glm<Name extends FamilyName = "gaussian">(
  X: Data,
  y: Target,
  options: GlmOptions<Name>,
): Promise<FamilyFits[Name]> {
  const action = "fit glm";
  const bound = boundOf(action, options, { ...familyRules, ...l1FitRules }, "glmCv");
  return await fitOne(familyOf(action, options), [X, y], options, bound);
}

/** Checks the options, and returns the one of radius and lambda that they give. */
function boundOf(
  action: string,
  options: GlmOptions = {},
  rules: Rules<Omit<GlmOptions, FamilyOption>>,
  chooser: string,
): Bound {
  if (isRecord(options) && options.family !== undefined && !("family" in rules)) {
    throw new TypeError(`Cannot ${action}: its "family" is fixed. To choose one, call glm`);
  }
  checkOptions(action, options, rules);
  const { radius, lambda } = options;
  if (radius !== undefined && lambda !== undefined) {
    throw new TypeError(
      `Cannot ${action}: "radius" and "lambda" are both given, and each decides the other. ` +
        "Leave one out: the fit reports both",
    );
  }
  if (radius !== undefined) return { radius };
  if (lambda !== undefined) return { lambda };
  throw new TypeError(
    `Cannot ${action}: the option "radius" is required, or "lambda" in its place. ` +
      `To have it chosen by cross-validation, call ${chooser} with the same arguments`,
  );
}

function fitOne<Name extends FamilyName>(
  family: Name,
  data: [Data, Target],
  options: GlmOptions<Name>,
  bound: Bound,
): Promise<FamilyFits[Name]> {
  const { title, noun } = FAMILIES[family];
  options = copyOf(options);
  return withSolver(`fit ${noun}`, title, options, async (solver) => {
    const fitting = await Fitting.of(solver, data, options, family);
    const { regression, warmStart: start } = fitting;
    const chosen = await solveRegression(regression, fitting.solver, bound, { start });
    const fitOf = (run: Run, solution: Solution) =>
      new fitting.family.Fit(
        run,
        fitting.checkedFields(solution),
        trainingPlot(fitting, solution, run),
      );
    if (!options.refit) return fitOf(chosen.run, chosen.solution);
    const { run, solution } = await refit(regression, fitting.solver, chosen.solution, "refit");
    // The refit's proof is worth little if the features were chosen by an unfinished fit.
    const status = chosen.run.status === "converged" ? run.status : chosen.run.status;
    return fitOf({ ...run, status, seconds: chosen.run.seconds + run.seconds }, solution);
  });
}
