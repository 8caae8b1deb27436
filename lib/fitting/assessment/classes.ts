// The assessment of a model that predicts classes.
import { gather, rescale, sum } from "../../common/vectors.ts";
import { count, describe, quoteSome } from "../../common/wording.ts";
import type { Data, Label, Target } from "../../data/inputs.ts";
import { textOf } from "../../data/target.ts";
import { calibrationPlot, rocPlot } from "../../display/assessment_plots.ts";
import { confusionTable } from "../../display/confusion_table.ts";
import type { Figure } from "../../display/figure.ts";
import { sigmoid } from "../../objectives/linear/logistic_loss.ts";
import {
  areaUnderCurve,
  type HeldOut,
  logSumExp,
  MEASURES,
  predictedClass,
  rankingOf,
} from "../measures.ts";
import { baseRateFacts, isFlagged, RARE } from "../rare_outcomes.ts";
import { countsOf, type Findings } from "./assessment.ts";
import type { Observations } from "./observations.ts";
import { secondClassFindings } from "./precision.ts";
import { binnedMeans, rocPoints } from "./summaries.ts";
import { outcomesOfTrials } from "./trials.ts";

/** What is used of a classifier. */
export interface Classifier {
  readonly classes: readonly Label[];
  /** By default a score is a log-odds, if the model has probabilities at all. */
  readonly logOddsPerScore?: number;
  /** A score for each row, or for each row a score for each class. */
  score(X: Data, options: object): Float64Array | Float64Array[];
  readonly predictProbability?: unknown;
}

const CALIBRATION_BINS = 10;

/** The most labels that a message lists. */
const LISTED = 5;

export function assessClasses(
  model: Classifier,
  observations: Observations,
  options: object,
  { threshold, trials }: { readonly threshold?: number; readonly trials?: Target },
): Findings {
  const { classes } = model;
  const given = model.score(observations.X, options);
  const firstScores = Array.isArray(given) ? given.map((row) => row[0]) : given;
  const judged = observations.judged((row) => !Number.isNaN(firstScores[row]));
  const counted = trials === undefined ? undefined : outcomesOfTrials(observations, trials, judged);
  const { rows, weights } = counted ?? judged;
  const scores = Array.isArray(given) ? byClass(given, rows) : gather(given, rows);
  const { target, unknown } = counted
    ? { target: counted.target, unknown: { rows: 0, labels: [] } }
    : classIndices(classes, observations, rows);
  const all = { scores, target, weights };

  // A label that the model does not know is an error, but has no score or probability to judge.
  const known = { ...all, weights: weights.map((w, i) => target[i] < classes.length ? w : 0) };
  // Probabilities round to 1, so the log loss comes from the scores.
  const logOdds = model.predictProbability
    ? rescale(scores.slice(), model.logOddsPerScore ?? 1)
    : undefined;
  // A multinomial fit of two classes has a score for each.
  const margins = classes.length > 2
    ? undefined
    : scores.length === rows.length
    ? logOdds ?? scores
    : target.map((_, i) => scores[rows.length + i] - scores[i]);
  const confusion = Array.from(
    { length: classes.length + Number(unknown.rows > 0) },
    () => classes.map(() => 0),
  );
  weights.forEach((weight, i) => {
    const predicted = margins ? Number(isFlagged(margins[i], threshold)) : predictedClass(all, i);
    confusion[target[i]][predicted] += weight;
  });
  const totals = Float64Array.from(confusion, (row) => row.reduce((a, b) => a + b));
  const present = [...classes.keys()].filter((k) => totals[k] > 0);
  const curves = present.length > 1 ? rocCurves(known, classes, present) : [];
  const shares = classes.map((_, k) => totals[k] / sum(totals.subarray(0, classes.length)));
  const second = margins && secondClassFindings({ ...known, scores: margins }, {
    classes,
    confusion,
    shares,
    threshold,
    hasProbabilities: logOdds !== undefined,
  });

  const accuracy = classes.reduce<number>((right, _, k) => right + confusion[k][k], 0) /
    sum(totals);
  const commonest = present.reduce((best, k) => totals[k] > totals[best] ? k : best);
  const baseline = {
    accuracy: totals[commonest] / sum(totals),
    ...second?.baseline,
    ...curves.length > 0 && { auc: 0.5 },
    ...logOdds && { logLoss: entropy(totals.subarray(0, classes.length)) },
  };
  const warnings = [
    unknown.rows > 0 &&
    `The model does not know the label of ${count(unknown.rows, "row")}: ` +
      `${list(unknown.labels)}. Such rows count as errors in the accuracy, and are left out of ` +
      "the other measures.",
    present.length === 1 &&
    `Of the model's classes only ${describe(classes[commonest])} occurs here, so there is no AUC.`,
    present.length > 1 && threshold === undefined && accuracy <= baseline.accuracy &&
    "On these rows the model is no more accurate than the baseline.",
    ...second?.warnings ?? [],
  ];
  return {
    ...countsOf(judged),
    targetName: observations.targetName,
    model: {
      accuracy,
      ...second?.model,
      ...curves.length > 0 &&
        { auc: curves.reduce((total, { auc }) => total + auc, 0) / curves.length },
      ...logOdds && { logLoss: MEASURES.deviance.of({ ...known, scores: logOdds }) / 2 },
    },
    baseline,
    baselineRule: `always predicts ${describe(classes[commonest])}` +
      (logOdds ? ", with the classes' shares of these rows as probabilities" : ""),
    classes,
    confusion,
    tables: [confusionTable(classes.map(String), confusion)],
    plots: {
      ...curves.length > 0 && { roc: rocPlot(curves) },
      ...second?.plot && { precision: second.plot },
      calibration: logOdds
        ? calibrationOf({ ...known, scores: logOdds }, classes)
        : calibrationPlot(
          binnedMeans(scores, target, known.weights, CALIBRATION_BINS),
          String(classes[1]),
          "score",
        ),
    },
    unshown: second?.plot && shares[1] < RARE ? "roc" : "precision",
    warnings: warnings.filter((warning) => warning !== false),
    notes: [
      `The base rate is ${baseRateFacts(classes, shares)[0][1]}.`,
      ...second?.notes ?? [],
      ...judged.notes,
    ],
  };
}

/** The scores of some rows, as those of one class after another. */
function byClass(given: readonly Float64Array[], rows: Int32Array): Float64Array {
  const classes = given[0].length;
  const scores = new Float64Array(classes * rows.length);
  for (let i = 0; i < rows.length; i++) {
    const row = given[rows[i]];
    for (let k = 0; k < classes; k++) scores[k * rows.length + i] = row[k];
  }
  return scores;
}

/**
 * The index of each row's label among the classes, or their number if it is none of them. A label
 * also matches a class of the same text.
 */
function classIndices(classes: readonly Label[], { target }: Observations, rows: Int32Array) {
  const exact = new Map<unknown, number>(classes.map((label, k) => [label, k]));
  const byText = new Map(classes.map((label, k) => [textOf(label), k]));
  const unknown = { rows: 0, labels: new Set<unknown>() };
  const indices = new Float64Array(rows.length);
  for (let i = 0; i < rows.length; i++) {
    const label = target.cells[rows[i]];
    indices[i] = exact.get(label) ?? byText.get(textOf(label)) ?? classes.length;
    if (indices[i] < classes.length) continue;
    unknown.rows++;
    if (unknown.labels.size <= LISTED) unknown.labels.add(label);
  }
  if (unknown.rows < rows.length) return { target: indices, unknown };
  throw new RangeError(
    `${target.voice.subject} has the labels ${list(unknown.labels)}, but the model's classes are ` +
      `${list(classes)}. Code the target as it was coded for the fit`,
  );
}

function list(labels: Iterable<unknown>): string {
  return quoteSome([...labels], LISTED);
}

/** One curve for two classes, or one for each class against the rest, ranked by its probability. */
function rocCurves(rows: HeldOut, classes: readonly Label[], present: readonly number[]) {
  const { scores, target, weights } = rows;
  const curveOf = (k: number, scores: Float64Array) => {
    const ranking = rankingOf({ scores, target: target.map((own) => Number(own === k)), weights });
    return { label: String(classes[k]), auc: areaUnderCurve(ranking), points: rocPoints(ranking) };
  };
  if (scores.length === target.length) return [curveOf(1, scores)];
  const normalizers = target.map((_, i) => logSumExp(rows, i));
  return present.map((k) =>
    curveOf(k, normalizers.map((normalizer, i) => scores[k * target.length + i] - normalizer))
  );
}

/** Of two classes, the second one's probability is judged; of several, the predicted one's. */
function calibrationOf(rows: HeldOut, classes: readonly Label[]): Figure {
  const { scores, target, weights } = rows;
  if (scores.length === target.length) {
    const bins = binnedMeans(scores.map(sigmoid), target, weights, CALIBRATION_BINS);
    return calibrationPlot(bins, String(classes[1]));
  }
  const predicted = target.map((_, i) => predictedClass(rows, i));
  const stated = predicted.map((k, i) =>
    Math.exp(scores[k * target.length + i] - logSumExp(rows, i))
  );
  const isRight = predicted.map((k, i) => Number(k === target[i]));
  return calibrationPlot(
    binnedMeans(stated, isRight, weights, CALIBRATION_BINS),
    "the predicted class",
  );
}

/** The log loss of giving each class its share of the total. */
function entropy(totals: Float64Array): number {
  const total = sum(totals);
  return sum(totals.map((own) => own > 0 ? own / total * Math.log(total / own) : 0));
}
