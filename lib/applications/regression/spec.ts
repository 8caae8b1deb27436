import type { Columns } from "../../matrix/columns.ts";

/**
 * The loss of a regression.
 *
 * - `"gaussian"`: squared residuals.
 * - `"binomial"`: the logistic loss, for two classes.
 * - `"poisson"`: for counts, whose mean is the exponential of the score.
 * - `"multinomial"`: the softmax loss, for several classes.
 * - `"huber"`: squared residuals that turn linear, for targets with outliers.
 */
export type FamilyName = "gaussian" | "binomial" | "poisson" | "multinomial" | "huber";

/** What a family needs to make its loss. */
export interface Response {
  /** Numbers, or each row's class, counting from 0. */
  readonly target: Float64Array;
  /** What is added to each row's score. */
  readonly offset?: Float64Array;
  /** The number of classes, for the families that have them. */
  readonly classCount?: number;
  /** The residual at which Huber's loss turns linear. */
  readonly huber?: number;
  /** The power of the gaussian family's residuals, if it is not 2. */
  readonly power?: number;
  /** Whether every solve starts near its solution, so that Newton's steps need little damping. */
  readonly isWarm?: boolean;
}

/** A regression but for its radius. Apart from the matrix it is plain data, which a worker can get. */
export interface RegressionSpec extends Response {
  readonly matrix: Columns;
  readonly family: FamilyName;
  readonly constraint: "ball" | "positive" | "simplex";
  readonly intercept: boolean;
  /**
   * Whether each column is scaled by its spread in the training rows. A vector says so too, but for
   * the columns to which it gives a fixed scale other than 0: the indicators.
   */
  readonly standardize: boolean | Float64Array;
  /** The weight of the ℓ2 penalty, in the units of lambda. */
  readonly ridge?: number;
  readonly rowWeights?: Float64Array;
  readonly penaltyFactors?: Float64Array;
}
