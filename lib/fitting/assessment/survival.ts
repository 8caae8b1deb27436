// The assessment of a model of survival times.
import { gather } from "../../common/vectors.ts";
import { inRow } from "../../data/cells.ts";
import { eventsOf } from "../../data/events.ts";
import type { Data, Target } from "../../data/inputs.ts";
import { labelsIn, numbersOf } from "../../data/rows.ts";
import { withTies } from "../../data/target.ts";
import { type SurvivalCurve, survivalPlot, visibleSteps } from "../../display/survival_plot.ts";
import { type RiskSets, riskSetsOf } from "../../objectives/linear/cox/risk_sets.ts";
import { rankedPairs } from "../concordance.ts";
import { countsOf, type Findings } from "./assessment.ts";
import { ACTION, type Observations } from "./observations.ts";

/** What is used of a Cox model. */
export interface SurvivalModel {
  readonly survival: unknown;
  /** The column of the events, if the fit named one. */
  readonly event?: string;
  score(X: Data, options: object): Float64Array;
}

const GROUPS = ["low risk", "middle", "high risk"];

export function assessSurvival(
  model: SurvivalModel,
  observations: Observations,
  { event = model.event, ...options }: { readonly event?: Target },
): Findings {
  if (event === undefined) {
    throw new TypeError(
      `Cannot ${ACTION}: it needs to know which times ended in an event. Pass { event }, with 1 ` +
        "or 0 for each row, or the name of their column",
    );
  }
  const endings = observations.perRow('"event"', event);
  const predictions = model.score(observations.X, options);
  const judged = observations.judged((row) => !Number.isNaN(predictions[row]), endings.gaps);
  const { rows, weights } = judged;
  const times = withTies(numbersOf(observations.target, rows));
  const negative = times.findIndex((time) => time < 0);
  if (negative >= 0) {
    throw new RangeError(
      `${observations.target.voice.subject} has ${times[negative]} ${inRow(rows[negative])}, ` +
        "and a time cannot be negative. Make it null if the value is missing",
    );
  }
  const sets = riskSetsOf(times, eventsOf(endings.voice.subject, labelsIn(endings, rows), rows));
  const scores = gather(predictions, rows);
  const { agreeing, pairs } = rankedPairs(sets, scores, weights);
  const found = agreeing / pairs;
  if (pairs === 0) {
    throw new RangeError(
      `Cannot ${ACTION}: no row is known to outlast another's event, so there is no order to ` +
        "predict. Add rows with events",
    );
  }

  const sorted = scores.slice().sort();
  const [low, high] = [1, 2].map((thirds) => sorted[Math.ceil(thirds * sorted.length / 3) - 1]);
  const groupOf = (score: number) => Number(score > low) + Number(score > high);
  const curves = GROUPS.map((label, group) =>
    kaplanMeier(label, sets, times, weights.map((w, i) => groupOf(scores[i]) === group ? w : 0))
  );
  return {
    ...countsOf(judged),
    targetName: observations.targetName,
    model: { concordance: found },
    baseline: { concordance: 0.5 },
    baselineRule: "gives every row the same risk",
    plots: {
      survival: survivalPlot(curves.filter(({ times }) => times.length > 1), {
        title: "Observed survival",
        subtitle: "Kaplan-Meier, by thirds of predicted risk.",
        axis: observations.targetName ?? "time",
      }),
    },
    warnings: found > 0.5 ? [] : ["On these rows the model does no better than the baseline."],
    notes: judged.notes,
  };
}

/** The product-limit estimate from the rows that have weight, as far as a picture shows it. */
function kaplanMeier(
  label: string,
  { order, isEvent }: RiskSets,
  times: Float64Array,
  weights: Float64Array,
): SurvivalCurve {
  // One tied event after another gives the same product as all at once.
  const steps: { time: number; factor: number }[] = [];
  let atRisk = 0;
  order.forEach((row, k) => {
    if (weights[row] === 0) return;
    const factor = isEvent[k] ? atRisk / (atRisk + weights[row]) : 1;
    if (steps.at(-1)?.time === times[row]) steps.at(-1)!.factor *= factor;
    else if (isEvent[k] || atRisk === 0) steps.push({ time: times[row], factor });
    atRisk += weights[row];
  });
  let share = 1;
  const survival = steps.reverse().map(({ factor }) => share *= factor);
  const shown = visibleSteps({ label, times: steps.map(({ time }) => time), survival });
  return { label, times: shown.map(({ time }) => time), survival: shown.map((s) => s.survival) };
}
