// The assessment of a model that predicts numbers.
import { gather } from "../../common/vectors.ts";
import { inRow } from "../../data/cells.ts";
import type { Data, Target } from "../../data/inputs.ts";
import { numbersOf } from "../../data/rows.ts";
import { predictionPlot, residualPlot } from "../../display/assessment_plots.ts";
import { extent } from "../../display/format.ts";
import { type HeldOut, meanOver, MEASURES } from "../measures.ts";
import { countsOf, type Findings, type Measures } from "./assessment.ts";
import type { Observations } from "./observations.ts";
import { binnedMeans, DRAWN_ROWS, sampleRows } from "./summaries.ts";

/** What is used of a regression. */
export interface Regressor {
  readonly family?: string;
  /** The column from which `predict` reads the offset. */
  readonly offset?: unknown;
  predict(X: Data, options: object): Float64Array;
}

const RESIDUAL_BINS = 15;

export function assessNumbers(
  model: Regressor,
  observations: Observations,
  options: { readonly offset?: Target },
): Findings {
  const predictions = model.predict(observations.X, options);
  const judged = observations.judged((row) => !Number.isNaN(predictions[row]));
  const { rows, weights } = judged;
  const target = numbersOf(observations.target, rows);
  const scores = gather(predictions, rows);
  const isCount = model.family === "poisson";
  const negative = isCount ? target.findIndex((value) => value < 0) : -1;
  if (negative >= 0) {
    throw new RangeError(
      `${observations.target.voice.subject} has ${target[negative]} ${inRow(rows[negative])}, ` +
        "and a count cannot be negative. Make it null if the value is missing",
    );
  }

  const source = options.offset ?? (typeof model.offset === "string" ? model.offset : undefined);
  const offset = source === undefined
    ? undefined
    : numbersOf(observations.perRow('"offset"', source), rows);
  const means = constantShift(target, weights);
  const trivial = offset
    ? (isCount ? constantRate : constantShift)(target, weights, offset)
    : means;
  const spread = rootMeanSquare({ scores: means, target, weights });
  const measures = measuresOf({ scores, target, weights }, spread, isCount);
  const baseline = measuresOf({ scores: trivial, target, weights }, spread, isCount);

  const warnings = [];
  const loss = isCount ? "meanDeviance" : model.family === "huber" ? "mae" : "rmse";
  if (measures.r2 === undefined) warnings.push("The target is constant here, so there is no R².");
  else if (measures[loss]! >= baseline[loss]!) {
    warnings.push("On these rows the model does no better than the baseline.");
  }
  return {
    ...countsOf(judged),
    targetName: observations.targetName,
    model: measures,
    baseline,
    baselineRule: offset
      ? "fits only a constant and the offset to these rows"
      : "always predicts the mean of these rows",
    plots: plotsOf({ scores, target, weights }),
    warnings,
    notes: judged.notes,
  };
}

/** The least-squares prediction of the form offset + constant. */
function constantShift(target: Float64Array, weights: Float64Array, offset?: Float64Array) {
  const net = offset ? target.map((value, i) => value - offset[i]) : target;
  // Measured from one of the values, a constant has exactly itself as its mean.
  const mean = net[0] + meanOver(weights, (i) => net[i] - net[0]);
  return offset ? offset.map((value) => mean + value) : new Float64Array(target.length).fill(mean);
}

/** The likeliest Poisson means of the form constant × exp(offset). */
function constantRate(target: Float64Array, weights: Float64Array, offset: Float64Array) {
  const [, largest] = extent(offset);
  const exposure = offset.map((value) => Math.exp(value - largest));
  const rate = meanOver(weights, (i) => target[i]) / meanOver(weights, (i) => exposure[i]);
  return exposure.map((value) => rate * value);
}

/** `spread` is the standard deviation of the target. */
function measuresOf(rows: HeldOut, spread: number, isCount: boolean): Measures {
  const { scores, target, weights } = rows;
  const rmse = rootMeanSquare(rows);
  return {
    rmse,
    mae: MEASURES["absolute-error"].of(rows),
    ...spread > 0 && { r2: 1 - (rmse / spread) ** 2 },
    ...isCount && { meanDeviance: meanOver(weights, (i) => poissonDeviance(target[i], scores[i])) },
  };
}

/** Taken in units of the mean absolute error, where the squares neither overflow nor vanish. */
function rootMeanSquare(rows: HeldOut): number {
  const unit = MEASURES["absolute-error"].of(rows);
  if (unit === 0) return 0;
  const errors = rows.scores.map((score, i) => (score - rows.target[i]) / unit);
  const target = new Float64Array(errors.length);
  return unit * Math.sqrt(MEASURES["squared-error"].of({ ...rows, scores: errors, target }));
}

/** 2(y log(y / μ) − y + μ), written so that nothing cancels where a large count is well predicted. */
function poissonDeviance(count: number, mean: number): number {
  if (count === 0) return 2 * mean;
  const excess = (mean - count) / count;
  return 2 * count * (excess - (excess > -0.5 ? Math.log1p(excess) : Math.log(mean / count)));
}

function plotsOf({ scores, target, weights }: HeldOut): Findings["plots"] {
  const residuals = target.map((value, i) => value - scores[i]);
  const points = Array.from(sampleRows(target.length, DRAWN_ROWS), (i) => (
    { predicted: scores[i], observed: target[i], residual: residuals[i] }
  ));
  const scatter = { points, total: target.length };
  return {
    predictions: predictionPlot(scatter),
    residuals: residualPlot(scatter, binnedMeans(scores, residuals, weights, RESIDUAL_BINS)),
  };
}
