import { copyOf, finite, kind, type Rules, takeOptions } from "../../common/options.ts";
import { dataRules, prepare } from "../../data/dataset.ts";
import type { Data, DataOptions, Target } from "../../data/inputs.ts";
import { classTarget } from "../../data/target.ts";
import { type FoldOptions, foldsRule } from "../../fitting/folds.ts";
import { type SolveOptions, solveRules } from "../../fitting/options.ts";
import { radiiRule, refuseBesideRadius } from "../../fitting/radius_options.ts";
import { type ClassOptions, positiveClassRule } from "../../fitting/rare_outcomes.ts";
import { withSolver } from "../../fitting/solver.ts";
import { measureRule, radiusRule, type Stump, stumpsRule, type Votes } from "./fields.ts";
import { AdaBoostFit } from "./fit.ts";
import { crossValidate } from "./selection.ts";
import { labelled, Training } from "./training.ts";

export type { BoostCurvePoint, Stump } from "./fields.ts";
export { type AdaBoostFit, loadAdaBoost } from "./fit.ts";

/** The options of {@linkcode adaBoost}. */
export interface AdaBoostOptions extends SolveOptions, DataOptions, ClassOptions {
  /**
   * The bound on the sum of the sizes of the stumps' weights and the intercept. It may be 0.
   * Without it, the radius is chosen by cross-validation.
   */
  readonly radius?: number;
  /**
   * The radii to choose from. By default 0, 1/4 and then each √2 times the last, up to 2,048. That
   * search ends two radii past the best, or once the held-out deviance is below 0.001. The fits
   * behind the curve are solved to a tolerance of 0.01, and the chosen one to `tolerance`.
   */
  readonly radii?: ArrayLike<number>;
  /** How rows are held out, as in {@linkcode FoldOptions}. Each fold learns its own thresholds. */
  readonly folds?: FoldOptions["folds"];
  /**
   * How held-out rows are scored. By default by the `"deviance"` of the probabilities, which also
   * breaks the ties of the other two.
   */
  readonly measure?: "deviance" | "error-rate" | "auc";
  /**
   * A warm start for a given `radius`: an earlier fit on the same features, scaled to fit. Its
   * stumps move to the nearest thresholds.
   */
  readonly start?: { readonly stumps: readonly Stump[]; readonly intercept: number };
}

const ACTION = "fit AdaBoost";

const RULES: Rules<AdaBoostOptions> = {
  radius: radiusRule,
  radii: radiiRule(radiusRule),
  folds: foldsRule,
  positiveClass: positiveClassRule,
  measure: measureRule,
  ...solveRules,
  ...dataRules,
  start(value, subject) {
    kind("an earlier fit", (value) => "stumps" in Object(value))(value, subject);
    stumpsRule((value as Votes).stumps, `${subject}: "stumps"`);
    finite((value as Votes).intercept, `${subject}: "intercept"`);
  },
};

/**
 * AdaBoost, solved to its optimum: it minimises log Σ wᵢ exp(−yᵢF(xᵢ)) over the weighted votes F of
 * all decision stumps whose weights' sizes sum to at most `radius`. Without a `radius`, it chooses
 * one by cross-validation. `y` has any two labels, of which the positive one counts as +1.
 *
 * `tolerance` is relative to the objective's fall from F = 0, so the scale of the row weights
 * changes nothing.
 *
 * `timeLimit` and `signal` apply to the whole search for a radius, and `maxIterations` to each fit.
 * A stopped search returns the best so far. `status` is `"converged"` only if every fit converged,
 * and `iterations` counts them all. `gap` and `history` are those of the chosen fit.
 *
 * @example
 * ```ts
 * import { adaBoost } from "@polycd/polycd";
 * import { assertEquals } from "@std/assert";
 *
 * const fit = await adaBoost([1, 2, 3, 4, 5], ["out", "in", "in", "in", "out"], { radius: 10 });
 * assertEquals(fit.predict([0, 3, 9]), ["out", "in", "out"]);
 * ```
 */
export async function adaBoost(
  X: Data,
  y: Target,
  options: AdaBoostOptions = {},
): Promise<AdaBoostFit> {
  options = takeOptions(ACTION, options, RULES, options?.start ? ["radius"] : []);
  refuseBesideRadius(ACTION, options, ["radii", "folds", "measure"]);
  return await withSolver(ACTION, "AdaBoost", options, async (solver) => {
    const { radius } = options;
    const start = options.start &&
      { stumps: copyOf(options.start.stumps), intercept: options.start.intercept };
    const data = labelled(
      ACTION,
      prepare(ACTION, X, y, { ...options, isValidated: radius === undefined }, {
        target: classTarget,
      }),
    );
    if (radius === undefined) {
      const { run, fields } = await crossValidate(solver, data, options);
      return new AdaBoostFit(run, fields);
    }
    const [training] = await Training.of(solver, data);
    const solution = await training.solve(
      solver,
      radius,
      start && training.startFrom(ACTION, start),
    );
    return new AdaBoostFit(solution.run, training.fields(solution));
  });
}
