// Which ridge and which radius a cross-validation chooses.
import type { Status } from "../../../common/run.ts";
import { choose } from "../../../fitting/choosing.ts";
import type { FoldKind } from "../../../fitting/folds.ts";
import { isRanking, type ValidationMeasure } from "../../../fitting/measures.ts";
import type { RegressionFit } from "../fit.ts";
import type { PlainMeasure } from "./plain_measure.ts";
import type { Predictions } from "./predictions.ts";
import type { ValidatedPath } from "./validated_path.ts";

/** What a cross-validation has found. */
export interface Findings<Fit extends RegressionFit = RegressionFit> {
  readonly title: string;
  /** One for each ridge. */
  readonly paths: readonly ValidatedPath<Fit>[];
  readonly measure: ValidationMeasure;
  readonly plain: PlainMeasure | undefined;
  /** The option that gave the bounds. */
  readonly grid: "radii" | "lambdas" | "default";
  readonly folds: number;
  readonly kind: FoldKind;
  readonly classShares: readonly number[] | undefined;
  /** At the best radius, unless none was chosen. */
  readonly predictions: Predictions | undefined;
  /** What is amiss with the folds. */
  readonly warnings: readonly string[];
  /** Why some ridges were never tried, if any were not. */
  readonly stop: Status | undefined;
  readonly seconds: number;
}

/** The best path, and two places on it. */
export interface Choice<Fit extends RegressionFit = RegressionFit> {
  readonly chosen: ValidatedPath<Fit>;
  readonly best: number;
  readonly oneStandardError: number;
}

/** Of equally good ridges the first wins, and of equally good radii the least. */
export function choiceAmong<Fit extends RegressionFit>(
  paths: readonly ValidatedPath<Fit>[],
  measure: ValidationMeasure,
): Choice<Fit> {
  const order = { higherIsBetter: isRanking(measure) };
  const choices = paths.map((chosen) => ({ chosen, ...choose(chosen.curve, order) }));
  const scores = choices.map(({ chosen, best }) => chosen.curve[best] ?? { mean: NaN });
  return choices[choose(scores, order).best];
}
