// How well the second of two classes is found: at one threshold, and at all.
import { sum } from "../../common/vectors.ts";
import type { PrecisionPoint } from "../../display/assessment_plots.ts";
import type { Ranking } from "../measures.ts";
import type { Measures } from "./assessment.ts";

/** The points of the curve lie at least this far apart in recall, which is about a pixel. */
const RECALL_STEP = 1 / 200;

/** Each is absent where it would divide by 0. */
export function precisionAndRecall(confusion: readonly (readonly number[])[]): Measures {
  const [[, falseAlarms], [missed, found]] = confusion;
  return {
    ...found + falseAlarms > 0 && { precision: found / (found + falseAlarms) },
    ...found + missed > 0 && { recall: found / (found + missed) },
  };
}

/**
 * Precision and recall as the threshold falls, and the mean precision over the positive rows.
 * `thresholdOf` turns a score into the threshold that just takes its rows.
 */
export function precisionCurve(
  { levels, negatives, positives }: Ranking,
  baseRate: number,
  thresholdOf: (score: number) => number,
): { points: PrecisionPoint[]; averagePrecision: number } {
  const points: PrecisionPoint[] = [];
  const last = positives.findIndex((share) => share > 0);
  let [recall, alarms, area] = [0, 0, 0];
  for (let k = levels.length - 1; k >= last; k--) {
    recall += positives[k];
    alarms += negatives[k];
    if (positives[k] === 0) continue;
    const precision = baseRate * recall / (baseRate * recall + (1 - baseRate) * alarms);
    area += positives[k] * precision;
    if (k > last && recall - (points.at(-1)?.recall ?? -1) < RECALL_STEP) continue;
    points.push({ threshold: thresholdOf(levels[k]), precision, recall: Math.min(1, recall) });
  }
  return { points, averagePrecision: area / sum(positives) };
}
