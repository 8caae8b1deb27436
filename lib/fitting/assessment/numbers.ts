// The assessment of a model that predicts numbers.
import { gather, sum } from "../../common/vectors.ts";
import { inRow } from "../../data/cells.ts";
import type { Data, Target } from "../../data/inputs.ts";
import { numbersOf, offsetsOf, unobserved } from "../../data/rows.ts";
import { predictionPlot, residualPlot } from "../../display/assessment_plots.ts";
import { tweedieIntercept, tweedieLoss } from "../../objectives/linear/tweedie_loss.ts";
import { type HeldOut, meanOver, MEASURES } from "../measures.ts";
import { countsOf, type Findings, type Measures } from "./assessment.ts";
import type { Observations } from "./observations.ts";
import { binnedMeans, DRAWN_ROWS, sampleRows } from "./summaries.ts";

/** What is used of a regression. */
export interface Regressor {
  readonly family?: string;
  /** Under the log link, the power of the mean to which the variance is proportional. */
  readonly power?: number;
  /** The columns from which `predict` reads the offset and the exposure. */
  readonly offset?: unknown;
  readonly exposure?: unknown;
  predict(X: Data, options: object): Float64Array;
}

const RESIDUAL_BINS = 15;

export function assessNumbers(
  model: Regressor,
  observations: Observations,
  options: { readonly offset?: Target; readonly exposure?: Target },
): Findings {
  const [offsets, exposures] = (["offset", "exposure"] as const).map((name) => {
    const source = options[name] ?? (typeof model[name] === "string" ? model[name] : undefined);
    return source === undefined ? undefined : observations.perRow(`"${name}"`, source);
  });
  // As in a fit, a row with neither an exposure nor a target above 0 says nothing.
  const empty = new Set(unobserved(exposures, observations.target));
  const predictions = model.predict(observations.X, options);
  const judged = observations.judged((row) => !Number.isNaN(predictions[row]) && !empty.has(row));
  const { rows, weights } = judged;
  const target = numbersOf(observations.target, rows);
  const scores = gather(predictions, rows);
  const { power } = model;
  const bad = power ? target.findIndex((value) => value < 0 || (value === 0 && power === 2)) : -1;
  if (bad >= 0) {
    const rule = power === 2
      ? "a Gamma model needs amounts above 0"
      : `${power === 1 ? "a count" : "an amount"} cannot be negative`;
    throw new RangeError(
      `${observations.target.voice.subject} has ${target[bad]} ${inRow(rows[bad])}, ` +
        `and ${rule}. Make it null if the value is missing`,
    );
  }

  const offset = offsetsOf(offsets, exposures, rows);
  const means = constantShift(target, weights);
  const trivial = !offset
    ? means
    : power
    ? constantRate(target, weights, offset, power)
    : constantShift(target, weights, offset);
  const spread = rootMeanSquare({ scores: means, target, weights });
  const measures = measuresOf({ scores, target, weights }, spread, power);
  const baseline = measuresOf({ scores: trivial, target, weights }, spread, power);

  const warnings = [];
  const loss = power ? "meanDeviance" : model.family === "huber" ? "mae" : "rmse";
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
      ? `fits only a constant and the ${exposures ? "exposure" : "offset"} to these rows`
      : "always predicts the mean of these rows",
    plots: plotsOf({ scores, target, weights }, power === 2),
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

/** The likeliest means of the form constant × exp(offset). */
function constantRate(
  target: Float64Array,
  weights: Float64Array,
  offset: Float64Array,
  power: number,
): Float64Array {
  if (target.every((value) => value === 0)) return target;
  const intercept = tweedieIntercept(target, power, offset, weights);
  return offset.map((value) => Math.exp(intercept + value));
}

/** `spread` is the standard deviation of the target. */
function measuresOf(rows: HeldOut, spread: number, power: number | undefined): Measures {
  const rmse = rootMeanSquare(rows);
  return {
    rmse,
    mae: MEASURES["absolute-error"].of(rows),
    ...spread > 0 && { r2: 1 - (rmse / spread) ** 2 },
    ...power && { meanDeviance: meanDeviance(rows, power) },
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

function meanDeviance({ scores, target, weights }: HeldOut, power: number): number {
  const total = sum(weights);
  const shares = weights.map((weight) => weight / total);
  return 2 * tweedieLoss(target, power).evaluate(scores.map(Math.log), shares);
}

function plotsOf({ scores, target, weights }: HeldOut, isRelative: boolean): Findings["plots"] {
  const residuals = target.map((value, i) => value - scores[i]);
  const points = Array.from(sampleRows(target.length, DRAWN_ROWS), (i) => (
    { predicted: scores[i], observed: target[i], residual: residuals[i] }
  ));
  const scatter = { points, total: target.length, isRelative };
  return {
    predictions: predictionPlot(scatter),
    residuals: residualPlot(scatter, binnedMeans(scores, residuals, weights, RESIDUAL_BINS)),
  };
}
