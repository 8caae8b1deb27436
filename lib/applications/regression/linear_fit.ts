import type { Data } from "../../data/inputs.ts";
import type { View } from "../../display/view.ts";
import { saved } from "../../fitting/saving.ts";
import { fitCard } from "./card.ts";
import { fieldsOfFit, RegressionFit } from "./fit.ts";
import { newScores, type RegressionPredictOptions } from "./predict.ts";

/** A fitted regression with one coefficient for each column. */
export abstract class LinearFit extends RegressionFit {
  /** The constant term; 0 if none was fitted. */
  readonly intercept: number = fieldsOfFit(this).intercept;

  /** One coefficient for each of `names`, in the units of the data. A zero is exactly 0. */
  get coefficients(): Float64Array {
    return this.written("values");
  }

  /** Each coefficient's share of the constraint, after standardising and penalty factors. */
  get shares(): Float64Array {
    return this.written("shares");
  }

  /** Each row's linear predictor, with any offset. Columns are matched by name where both sides have names. */
  score(X: Data, options?: RegressionPredictOptions): Float64Array {
    return newScores(this, X, options);
  }

  /** One record for each column, zeros included, for a data frame or a plot. */
  toRecords(): { name: string; coefficient: number; share: number }[] {
    return this.records();
  }
}

/** What a family calls its fits, on a card and in a saved file. */
export interface Naming {
  readonly title: string;
  readonly model: string;
}

/** A linear fit in an ℓ1 ball. */
export abstract class BallFit extends LinearFit {
  /** The bound on the sum of the coefficients' sizes. */
  readonly radius: number = fieldsOfFit(this).radius!;
  /** The penalty at which glmnet and scikit-learn give this fit; 0 if the ball does not bind. */
  readonly lambda: number = fieldsOfFit(this).lambda!;
  /**
   * The deviance, without any penalty. For least squares it is the sum of squared residuals. For
   * Huber's family it is the loss, and otherwise twice the negative log-likelihood less that of a
   * perfect fit. The card measures the share explained from the fit with the intercept and the
   * offset alone.
   */
  readonly deviance: number = fieldsOfFit(this).deviance!;

  /** The card: the certificate, the convergence and the nonzero coefficients. */
  view(): View {
    return fitCard(this.naming.title, this);
  }

  /** The saved form, which `JSON.stringify` writes and {@linkcode loadModel} reads. */
  toJSON(): object {
    return saved(this.naming.model, this, fieldsOfFit(this));
  }

  /** @internal */
  protected abstract get naming(): Naming;
}
