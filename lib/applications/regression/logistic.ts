import { checkOptions, nonNegative } from "../../common/options.ts";
import type { Data, Label, Target } from "../../data/inputs.ts";
import type { View } from "../../display/view.ts";
import { sigmoid } from "../../objectives/linear/logistic_loss.ts";
import { type Fields, l1Fields, restored, savedWith } from "./fields.ts";
import { Fitting } from "./fitting.ts";
import { fieldsOfFit, fitCard, LinearFit, scoresOf } from "./linear_fit.ts";
import { type L1FitOptions, l1Rules } from "./options.ts";
import { classesRule } from "../../fitting/saved_fields.ts";
import { type Loader, loader, saved } from "../../fitting/saving.ts";
import { withSolver } from "../../fitting/solver.ts";

/** The result of {@linkcode logistic}. */
export class LogisticFit extends LinearFit {
  /** The two labels in sort order. A positive score favours the second. */
  readonly classes: readonly [Label, Label] = Object.freeze(fieldsOfFit(this).classes!);
  /** The bound on the sum of the coefficients' sizes. */
  readonly radius: number = fieldsOfFit(this).radius!;
  /** The penalty at which glmnet gives this fit; 0 if the ball is slack. */
  readonly lambda: number = fieldsOfFit(this).lambda!;

  /** The likelier label of each row. Columns are matched by name where both sides have names. */
  predict(X: Data): Label[] {
    return Array.from(this.score(X), (score) => this.classes[Number(score > 0)]);
  }

  /** Each row's score: the log-odds of the second of `classes`. */
  score(X: Data): Float64Array {
    return scoresOf(this, X);
  }

  /** Each row's probability of the second of `classes`. */
  predictProbability(X: Data): Float64Array {
    return this.score(X).map(sigmoid);
  }

  /** The card: the certificate, the convergence and the nonzero coefficients. */
  view(): View {
    return fitCard("Logistic regression", this);
  }

  /** The saved form, which `JSON.stringify` writes and {@linkcode loadModel} reads. */
  toJSON(): object {
    return saved("logistic", this, fieldsOfFit(this));
  }
}

/** Restores a saved logistic regression. */
export const loadLogistic: Loader = loader<Fields>(
  savedWith({ ...l1Fields, classes: classesRule }),
  (fields, run) => new LogisticFit(run, restored(fields)),
);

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
    const fitting = new Fitting(solver, [X, y], options, "logistic");
    const outcome = await fitting.solve(options.radius);
    return new LogisticFit(outcome.run, fitting.fields(outcome, options.radius));
  });
}
