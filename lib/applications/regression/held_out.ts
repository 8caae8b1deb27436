import { clamp, gather, scatter, sum } from "../../common/vectors.ts";
import { isRanking, MEASURES, type ValidationMeasure } from "../../fitting/measures.ts";
import type { RowWeights, VectorLoss } from "../../objectives/linear/loss.ts";
import { FAMILIES } from "./families/table.ts";
import type { RegressionSpec } from "./spec.ts";

/**
 * Held-out probabilities stay 1e-5 away from 0 and 1, as in cv.glmnet, so that one wild row cannot
 * decide a cross-validation. This is that limit as a log-odds.
 */
const SUREST = Math.log(1e5 - 1);

/** More trials in a row than this can show a rarer outcome, and move its limit in proportion. */
const FEW_TRIALS = 100;

/**
 * The function that measures a fit on some rows. It takes their scores intercept + Xβ, without the
 * offset: `rows.length` for each class, class after class.
 */
export function heldOutMeasure(
  spec: Omit<RegressionSpec, "matrix">,
  rows: Int32Array,
  measure: ValidationMeasure,
): (scores: Float64Array) => number {
  const family = FAMILIES[spec.family];
  const target = gather(spec.target, rows);
  const offset = spec.offset && gather(spec.offset, rows);
  const weights = spec.rowWeights ? gather(spec.rowWeights, rows) : target.map(() => 1);
  if (measure === "deviance") {
    const loss = family.loss({ ...spec, target, offset });
    const factor = 2 / family.scale / sum(weights);
    const limits = spec.family === "binomial" &&
      weights.map((trials) =>
        spec.classCount ? SUREST : SUREST + Math.max(0, Math.log(trials / FEW_TRIALS))
      );
    const limited = (scores: Float64Array) => {
      if (limits) return limitOdds(scores, offset, limits);
      return spec.classCount ? limitClasses(scores, target) : scores;
    };
    return (scores) => factor * loss.evaluate(limited(scores), weights);
  }
  const events = spec.survival && gather(spec.survival.events, rows);
  return (given) => {
    const scores = offset ? given.map((score, i) => score + offset[i]) : given;
    return family.measure(measure, { scores, target, weights, events });
  };
}

/** Refuses a fold in which a measure of pairs finds none. `foldsOf` has seen to that for classes. */
export function requirePairs(
  action: string,
  spec: RegressionSpec,
  heldOut: readonly Int32Array[],
  measure: ValidationMeasure,
): void {
  if (!isRanking(measure) || spec.classCount) return;
  const isEmpty = (rows: Int32Array) =>
    Number.isNaN(heldOutMeasure(spec, rows, measure)(new Float64Array(rows.length)));
  if (!heldOut.some(isEmpty)) return;
  const lack = spec.survival ? "event that another row outlasts" : "success, or no failure";
  throw new RangeError(
    `Cannot ${action}: a fold has no ${lack}, so it has no ${MEASURES[measure].label}. ` +
      'Use fewer "folds", or the measure "deviance"',
  );
}

/**
 * The mean deviance of some rows under a loss that ties all rows together. Their own risk sets
 * would be small and noisy, so it is what they add to the deviance of the training rows (Verweij
 * and van Houwelingen, 1993), as in cv.glmnet. The function takes the scores of all rows, and the
 * training loss if that is known.
 */
export function addedDeviance(
  loss: VectorLoss,
  rows: Int32Array,
  rowWeights: RowWeights,
  trainingWeights: Float64Array,
): (scores: Float64Array, trainingLoss?: number) => number {
  const own = Float64Array.from(rows, (row) => rowWeights?.[row] ?? 1);
  const [none, factor] = [new Float64Array(rows.length), 2 / sum(own)];
  return (scores, trainingLoss = loss.evaluate(scores, trainingWeights)) => {
    const joint = loss.evaluate(scores, scatter(own, rows, trainingWeights));
    scatter(none, rows, trainingWeights);
    return factor * (joint - trainingLoss);
  };
}

/** The scores of two classes within their limits. They are copied only if some lie beyond. */
function limitOdds(
  scores: Float64Array,
  offset: Float64Array | undefined,
  limits: Float64Array,
): Float64Array {
  let limited = scores;
  for (let i = 0; i < scores.length; i++) {
    const shift = offset ? offset[i] : 0;
    if (Math.abs(scores[i] + shift) <= limits[i]) continue;
    if (limited === scores) limited = scores.slice();
    limited[i] = clamp(scores[i] + shift, -limits[i], limits[i]) - shift;
  }
  return limited;
}

/** The same for several classes. A row beyond the limit gets scores that put its class just on it. */
function limitClasses(scores: Float64Array, target: Float64Array): Float64Array {
  const rows = target.length;
  const logRivals = Math.log(scores.length / rows - 1);
  let limited = scores;
  for (let i = 0; i < rows; i++) {
    const own = target[i] * rows + i;
    let rival = -Infinity;
    for (let at = i; at < scores.length; at += rows) {
      if (scores[at] > rival && at !== own) rival = scores[at];
    }
    // The log-odds lie between the lead over the best rival and that less `logRivals`.
    const lead = scores[own] - rival;
    if (lead <= SUREST && lead - logRivals >= -SUREST) continue;
    let total = 0;
    for (let at = i; at < scores.length; at += rows) {
      if (at !== own) total += Math.exp(scores[at] - rival);
    }
    if (limited === scores) limited = scores.slice();
    for (let at = i; at < scores.length; at += rows) limited[at] = -logRivals;
    limited[own] = clamp(lead - Math.log(total), -SUREST, SUREST);
  }
  return limited;
}
