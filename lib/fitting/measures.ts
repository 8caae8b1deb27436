// The measures of predictions, for cross-validation and for `assess`.
import { countBelow, sum } from "../common/vectors.ts";
import { riskSetsOf } from "../objectives/linear/cox/risk_sets.ts";
import { softplus } from "../objectives/linear/logistic_loss.ts";
import { rankedPairs } from "./concordance.ts";

/** How held-out predictions are scored. For `"auc"` and `"concordance"` more is better. */
export type ValidationMeasure =
  | "squared-error"
  | "absolute-error"
  | "deviance"
  | "error-rate"
  | "auc"
  | "concordance";

/** Held-out rows. */
export interface HeldOut {
  /** One score for each row. With a score for each class, those of one class after another. */
  readonly scores: Float64Array;
  /** A number, or the index of the row's class. Of two classes, the first may also be −1. */
  readonly target: Float64Array;
  readonly weights: Float64Array;
  /** If the target holds times: 1 for each that ended in an event. */
  readonly events?: Float64Array;
}

/** The `"deviance"` here is that of classes. Other families measure it by their own loss. */
export const MEASURES: Record<ValidationMeasure, { label: string; of(rows: HeldOut): number }> = {
  "squared-error": {
    label: "mean squared error",
    of: ({ scores, target, weights }) => meanOver(weights, (i) => (scores[i] - target[i]) ** 2),
  },
  "absolute-error": {
    label: "mean absolute error",
    of: ({ scores, target, weights }) => meanOver(weights, (i) => Math.abs(scores[i] - target[i])),
  },
  "deviance": {
    label: "mean deviance",
    of: (rows) => 2 * meanOver(rows.weights, (i) => logLossAt(rows, i)),
  },
  "error-rate": {
    label: "error rate",
    of: (rows) =>
      meanOver(
        rows.weights,
        (i) => Number(predictedClass(rows, i) !== Math.max(0, rows.target[i])),
      ),
  },
  "auc": { label: "AUC", of: (rows) => areaUnderCurve(rankingOf(rows)) },
  "concordance": {
    label: "concordance",
    of({ scores, target, events, weights }) {
      const { agreeing, pairs } = rankedPairs(riskSetsOf(target, events!), scores, weights);
      return agreeing / pairs;
    },
  },
};

/** Whether a measure is the share of pairs that are ranked rightly, so that more is better. */
export function isRanking(measure: ValidationMeasure): boolean {
  return measure === "auc" || measure === "concordance";
}

/** The weighted mean of a term for each row. A row of weight 0 is not looked at. */
export function meanOver(weights: Float64Array, term: (row: number) => number): number {
  const total = sum(weights);
  let mean = 0;
  for (let i = 0; i < weights.length; i++) {
    if (weights[i] > 0) mean += weights[i] / total * term(i);
  }
  return mean;
}

/** The index of the class that a row's scores favour. A tie goes to the earlier class. */
export function predictedClass({ scores, target }: HeldOut, row: number): number {
  const rows = target.length;
  if (scores.length === rows) return Number(scores[row] > 0);
  let best = row;
  for (let at = row + rows; at < scores.length; at += rows) {
    if (scores[at] > scores[best]) best = at;
  }
  return (best - row) / rows;
}

/** log Σₖ exp zₖ over the scores of a row, which has one for each class. */
export function logSumExp(heldOut: HeldOut, row: number): number {
  const { scores, target: { length: rows } } = heldOut;
  const largest = scores[predictedClass(heldOut, row) * rows + row];
  let total = 0;
  for (let at = row; at < scores.length; at += rows) total += Math.exp(scores[at] - largest);
  return largest + Math.log(total);
}

/** −log of the probability that the scores give to the row's class. */
function logLossAt(heldOut: HeldOut, row: number): number {
  const { scores, target } = heldOut;
  if (scores.length === target.length) {
    return softplus(target[row] > 0 ? -scores[row] : scores[row]);
  }
  return logSumExp(heldOut, row) - scores[target[row] * target.length + row];
}

/** The share of each of two classes at each distinct score, from the lowest score to the highest. */
export interface Ranking {
  readonly levels: Float64Array;
  readonly negatives: Float64Array;
  readonly positives: Float64Array;
}

/** O(n log n). It sorts the scores themselves, which is several times faster than sorting indices. */
export function rankingOf({ scores, target, weights }: HeldOut): Ranking {
  const sorted = scores.slice().sort();
  let distinct = 0;
  for (let k = 0; k < sorted.length; k++) {
    if (k === 0 || sorted[k] !== sorted[distinct - 1]) sorted[distinct++] = sorted[k];
  }
  const levels = sorted.subarray(0, distinct);
  const negatives = new Float64Array(distinct);
  const positives = new Float64Array(distinct);
  for (let i = 0; i < scores.length; i++) {
    (target[i] > 0 ? positives : negatives)[countBelow(levels, scores[i])] += weights[i];
  }
  for (const shares of [negatives, positives]) {
    const total = sum(shares);
    for (let k = 0; k < distinct; k++) shares[k] /= total;
  }
  return { levels, negatives, positives };
}

/** The chance that a positive row outscores a negative one, a tie counting half. */
export function areaUnderCurve({ negatives, positives }: Ranking): number {
  let area = 0;
  let lower = 0;
  for (let k = 0; k < positives.length; k++) {
    area += positives[k] * (lower + negatives[k] / 2);
    lower += negatives[k];
  }
  return Math.min(1, area);
}
