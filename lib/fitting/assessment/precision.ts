// How well the second of two classes is found: at one threshold, and at all.
import { sum } from "../../common/vectors.ts";
import { describe } from "../../common/wording.ts";
import type { Label } from "../../data/inputs.ts";
import { precisionPlot, type PrecisionPoint } from "../../display/assessment_plots.ts";
import type { Figure } from "../../display/figure.ts";
import { formatPercent } from "../../display/format.ts";
import { sigmoid } from "../../objectives/linear/logistic_loss.ts";
import { type HeldOut, type Ranking, rankingOf } from "../measures.ts";
import { RARE } from "../rare_outcomes.ts";
import type { Findings, Measures } from "./assessment.ts";

/** A lower recall of a rare class draws the advice to set a threshold. */
const LOW_RECALL = 0.75;

/** The points of the curve lie at least this far apart in recall, which is about a pixel. */
const RECALL_STEP = 1 / 200;

/** How the rows were labelled. */
interface Labelling {
  readonly classes: readonly Label[];
  readonly confusion: readonly (readonly number[])[];
  /** The base rate of each class. */
  readonly shares: readonly number[];
  readonly threshold: number | undefined;
  /** Whether the scores are log-odds. */
  readonly hasProbabilities: boolean;
}

/** There is a curve only if both classes occur. */
export function secondClassFindings(
  rows: HeldOut,
  labelling: Labelling,
): Pick<Findings, "model" | "baseline" | "warnings" | "notes"> & { plot?: Figure } {
  const { classes, confusion, shares, threshold, hasProbabilities } = labelling;
  const model = precisionAndRecall(confusion);
  const baseline = precisionAndRecall(
    shares.map((share) => shares[1] > shares[0] ? [0, share] : [share, 0]),
  );
  const at = threshold === undefined ? "" : `, at a threshold of ${threshold}`;
  const notes = [`Precision and recall are those of ${describe(classes[1])}${at}.`];
  if (shares.includes(0)) return { model, baseline, notes, warnings: [] };
  const { points, averagePrecision } = precisionCurve(
    rankingOf(rows),
    shares[1],
    hasProbabilities ? sigmoid : Number,
  );
  return {
    model: { ...model, averagePrecision },
    baseline: { ...baseline, averagePrecision: shares[1] },
    plot: precisionPlot(points, String(classes[1]), shares[1], model),
    warnings: rareWarnings(labelling, model.recall!),
    notes,
  };
}

/** What to do if the figures hide how a rare class fares. */
function rareWarnings(
  { classes, shares, threshold, hasProbabilities }: Labelling,
  recall: number,
): string[] {
  const [first, second] = classes.map(describe);
  if (shares[0] < RARE) {
    return [
      `The rare class is ${first}. For its precision and recall, fit with positiveClass: ${first}.`,
    ];
  }
  if (shares[1] >= RARE || recall >= LOW_RECALL || !hasProbabilities || threshold !== undefined) {
    return [];
  }
  const missed = formatPercent(1 - recall);
  return [
    `The model misses ${missed} of the rows of ${second}. A "threshold" below 0.5 finds more.`,
  ];
}

/** Each is absent where it would divide by 0. */
function precisionAndRecall(confusion: readonly (readonly number[])[]): Measures {
  const [[, falsePositives], [missed, found]] = confusion;
  return {
    ...found + falsePositives > 0 && { precision: found / (found + falsePositives) },
    ...found + missed > 0 && { recall: found / (found + missed) },
  };
}

/**
 * Precision and recall as the threshold falls, and the mean precision over the positive rows.
 * `thresholdOf` turns a score into the threshold that just takes its rows.
 */
function precisionCurve(
  { levels, negatives, positives }: Ranking,
  baseRate: number,
  thresholdOf: (score: number) => number,
): { points: PrecisionPoint[]; averagePrecision: number } {
  const points: PrecisionPoint[] = [];
  const last = positives.findIndex((share) => share > 0);
  let [recall, falsePositiveRate, area] = [0, 0, 0];
  for (let k = levels.length - 1; k >= last; k--) {
    recall += positives[k];
    falsePositiveRate += negatives[k];
    if (positives[k] === 0) continue;
    const precision = baseRate * recall / (baseRate * recall + (1 - baseRate) * falsePositiveRate);
    area += positives[k] * precision;
    if (k > last && recall - (points.at(-1)?.recall ?? -1) < RECALL_STEP) continue;
    points.push({ threshold: thresholdOf(levels[k]), precision, recall: Math.min(1, recall) });
  }
  return { points, averagePrecision: area / sum(positives) };
}
