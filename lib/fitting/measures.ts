import { softplus } from "../objectives/linear/logistic_loss.ts";

/** How held-out predictions are scored. For `"auc"` more is better. */
export type ValidationMeasure = "squared-error" | "deviance" | "error-rate" | "auc";

/** Held-out rows: their linear scores, their targets (±1 for classes) and their weights. */
export interface HeldOut {
  readonly scores: Float64Array;
  readonly target: Float64Array;
  readonly weights: Float64Array;
}

export const MEASURES: Record<ValidationMeasure, { label: string; of(rows: HeldOut): number }> = {
  "squared-error": { label: "mean squared error", of: meanOf((z, y) => (z - y) ** 2) },
  "deviance": { label: "mean deviance", of: meanOf((z, y) => 2 * softplus(-y * z)) },
  "error-rate": { label: "error rate", of: meanOf((z, y) => Number(z > 0 !== y > 0)) },
  "auc": { label: "AUC", of: areaUnderCurve },
};

function meanOf(term: (score: number, target: number) => number): (rows: HeldOut) => number {
  return ({ scores, target, weights }) => {
    const total = weights.reduce((sum, weight) => sum + weight, 0);
    return weights.reduce(
      (mean, weight, i) => mean + weight / total * term(scores[i], target[i]),
      0,
    );
  };
}

/** The chance that a positive row outscores a negative one, a tie counting half. O(n log n). */
function areaUnderCurve({ scores, target, weights }: HeldOut): number {
  const order = [...scores.keys()].sort((a, b) => scores[a] - scores[b]);
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  let wins = 0, negatives = 0, positives = 0;
  for (let k = 0; k < order.length;) {
    let tiedPositives = 0, tiedNegatives = 0;
    for (const score = scores[order[k]]; k < order.length && scores[order[k]] === score; k++) {
      if (target[order[k]] > 0) tiedPositives += weights[order[k]] / total;
      else tiedNegatives += weights[order[k]] / total;
    }
    wins += tiedPositives * (negatives + tiedNegatives / 2);
    negatives += tiedNegatives;
    positives += tiedPositives;
  }
  return wins / (positives * negatives);
}
