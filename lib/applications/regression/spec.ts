import type { Columns } from "../../matrix/columns.ts";
import type { Bounds } from "../../polytopes/bounds.ts";
import type { Response } from "./families/family.ts";
import type { FamilyName } from "./families/table.ts";

export type { FamilyName };

/** A regression but for its radius. Apart from the matrix it is plain data, which a worker can get. */
export interface RegressionSpec extends Response {
  readonly matrix: Columns;
  readonly family: FamilyName;
  readonly constraint: "ball" | "positive" | "simplex";
  /** The limits on the coefficients, each on its own side of 0. */
  readonly limits?: Bounds;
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
