import { difference, sum, weighted } from "../../../common/vectors.ts";
import type { Data } from "../../../data/inputs.ts";
import { numericTarget } from "../../../data/target.ts";
import { MEASURES } from "../../../fitting/measures.ts";
import type { RowWeights } from "../../../objectives/linear/loss.ts";
import { powerLoss } from "../../../objectives/linear/power_loss.ts";
import { ballLoader } from "../fields.ts";
import { BallFit, type Naming } from "../linear_fit.ts";
import type { RegressionPredictOptions } from "../predict.ts";
import type { Family, Response } from "./family.ts";

/** The result of {@linkcode lasso}. */
export class LassoFit extends BallFit {
  /** The family. */
  readonly family = "gaussian";

  /** The fitted value of each row. Columns are matched by name where both sides have names. */
  predict(X: Data, options?: RegressionPredictOptions): Float64Array {
    return this.score(X, options);
  }

  /** @internal */
  protected get naming(): Naming {
    return gaussian;
  }
}

/** (z − y)². */
export const gaussian: Family<LassoFit> = {
  options: {},
  checkTarget: numericTarget,
  read: (action, dataset) => ({ target: numericTarget(action, dataset) }),

  loss: (response) => powerLoss(netTarget(response), response.power ?? 2),
  scale: 2,
  isLocation: true,
  intercepts: (response, weights) => Float64Array.of(weightedMean(netTarget(response), weights)),
  measures: ["squared-error", "absolute-error"],
  measure: (name, rows) => MEASURES[name].of(rows),

  title: "Lasso",
  noun: "lasso",
  shortTitle: "Lasso",
  model: "lasso",
  Fit: LassoFit,
  load: ballLoader(LassoFit, {}, (objective) => objective),
};

/** The target less the offset. */
export function netTarget({ target, offset }: Response): Float64Array {
  return offset ? difference(target, offset) : target;
}

/** Measured from one of the values, so that a constant has itself as its mean. */
export function weightedMean(values: Float64Array, weights: RowWeights): number {
  const anchor = values[weights?.findIndex((weight) => weight > 0) ?? 0];
  const total = sum(weighted(values.map((value) => value - anchor), weights));
  return anchor + total / (weights ? sum(weights) : values.length);
}
