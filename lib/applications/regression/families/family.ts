import type { Run } from "../../../common/run.ts";
import type { Takes } from "../../../data/choice.ts";
import type { Dataset } from "../../../data/dataset.ts";
import type { Label } from "../../../data/inputs.ts";
import type { Figure } from "../../../display/figure.ts";
import type { HeldOut, ValidationMeasure } from "../../../fitting/measures.ts";
import type { RowWeights, VectorLoss } from "../../../objectives/linear/loss.ts";
import type { Fields } from "../fields.ts";
import type { RegressionFit } from "../fit.ts";
import type { Response } from "../spec.ts";

/** All that differs from one loss to another. Solvers, paths and folds ask nothing else. */
export interface Family<Fit extends RegressionFit = RegressionFit> {
  /** Heads a card. */
  readonly title: string;
  /** Completes "Cannot fit …". */
  readonly noun: string;
  /** Heads the card of a path, before the word "path". */
  readonly shortTitle: string;
  readonly Fit: new (run: Run, fields: Fields, trainingPlot?: Figure) => Fit;
  /** The prediction for a score, for a family of numbers in which the two differ. */
  readonly mean?: (score: number) => number;
  /** The loss is this many times the negative log-likelihood, of which glmnet penalises the mean. */
  readonly scale: number;
  /** Whether the loss depends on score − target alone, so that both may be centred. */
  readonly isLocation: boolean;
  /** Whether the target holds classes. Folds are then stratified by it. */
  readonly hasClasses: boolean;
  /** The measures of held-out rows. The first is the default. */
  readonly measures: readonly ValidationMeasure[];
  /** The first check of `read`, which an error about the features repeats so as to list all faults. */
  readonly checkTarget?: Takes["target"];
  /** Checks and encodes the user's target. */
  read(action: string, dataset: Dataset, options: { readonly huber?: number }): Reading;
  /** Throws if the rows that some fold trains on have no best fit, for a family without classes. */
  checkFolds?(action: string, response: Response, heldOut: readonly Int32Array[]): void;
  /** A loss that is never negative, and 0 for a perfect fit. It adds the offset to the scores. */
  loss(response: Response): VectorLoss;
  /** The best intercepts without features, or a good guess at them: one for each score of a row. */
  intercepts(response: Response, weights: RowWeights): Float64Array;
  /** One of `measures` other than the deviance, for scores that include the offset. */
  measure(name: ValidationMeasure, rows: HeldOut): number;
}

/** A target as a family has read it. */
export interface Reading extends Omit<Response, "offset"> {
  /** The labels of the classes, in sort order. */
  readonly classes?: readonly Label[];
  /** What the card must say about the target or the offset. */
  readonly warnings?: readonly string[];
  /** The share of the loss that the relative tolerance applies to, if much of it is a constant. */
  readonly toleranceShare?: number;
}
