// Cox's proportional hazards model, for times that may be censored.
import { oneOf, wholeNumber } from "../../../common/options.ts";
import type { Run } from "../../../common/run.ts";
import { countBelow, range, select } from "../../../common/vectors.ts";
import { count, describe } from "../../../common/wording.ts";
import { inRow } from "../../../data/cells.ts";
import { type Dataset, numericVector } from "../../../data/dataset.ts";
import { eventsOf } from "../../../data/events.ts";
import type { Data, Target, Vector } from "../../../data/inputs.ts";
import { numericTarget, targetLabel, withTies } from "../../../data/target.ts";
import { perRowRule } from "../../../data/vector.ts";
import { type Figure, figureOf } from "../../../display/figure.ts";
import { MOST_CURVES, survivalPlot } from "../../../display/survival_plot.ts";
import { MEASURES } from "../../../fitting/measures.ts";
import { checkAscending, checkLengths } from "../../../fitting/saved_fields.ts";
import { saved } from "../../../fitting/saving.ts";
import { riskSetsOf } from "../../../objectives/linear/cox/risk_sets.ts";
import { ballLoader, type Fields, sourceOf, sourceRule } from "../fields.ts";
import { fieldsOfFit, type Legend } from "../fit.ts";
import { BallFit, type Naming } from "../linear_fit.ts";
import type { RegressionPredictOptions } from "../predict.ts";
import {
  type Baseline,
  baselineAt,
  baselineRule,
  coxLossOf,
  PERCENTILES,
  survivalAt,
} from "./cox_baseline.ts";
import { offsetWarnings } from "./exposure.ts";
import type { Family, Reading } from "./family.ts";

/** The options of the family `"cox"`. */
export interface CoxOptions {
  /**
   * Required for `"cox"`: whether each row's time ended in the event (1, true or "yes") or was
   * censored (0, false or "no"). It is a vector, or the name of a column, which is then no feature.
   */
  readonly event?: Target;
  /**
   * How `"cox"` treats events at one time: by the approximation of `"efron"`, the default, or of
   * `"breslow"`. Under Efron's, `rowWeights` act as in R's survival package. Only under Breslow's
   * does a weight of k equal k copies, which would be tied with each other.
   */
  readonly ties?: "efron" | "breslow";
}

/** What the fit saves besides its coefficients. */
interface CoxFields {
  readonly event: string | true;
  readonly ties: "efron" | "breslow";
  readonly events: number;
  readonly baseline: Baseline;
}

/** The result of {@linkcode glm} with the family `"cox"`. Its `intercept` is 0. */
export class CoxFit extends BallFit {
  /** The family. */
  readonly family = "cox";
  /** The column of the events, which {@linkcode assess} reads again, if the fit named one. */
  readonly event: string | undefined;
  /** The treatment of events at one time. */
  readonly ties: "efron" | "breslow";
  readonly #baseline: Baseline;

  /** Made by the fitting functions and by {@linkcode loadModel}. */
  constructor(run: Run, fields: Fields) {
    super(run, fields);
    const { event, ties, baseline } = fieldsOfFit<CoxFields>(this);
    const { times, logHazards } = baseline;
    checkLengths({ times, logHazards });
    checkAscending("times", times, Infinity);
    this.event = event === true ? undefined : event;
    this.ties = ties;
    // A saved file has arrays. A path's fits share one vector of times.
    const vector = (list: Float64Array) => Array.isArray(list) ? Float64Array.from(list) : list;
    this.#baseline = { ...baseline, times: vector(times), logHazards: vector(logHazards) };
  }

  /** Each row's hazard, as a multiple of that at the mean of the training rows' scores. */
  predict(X: Data, options?: RegressionPredictOptions): Float64Array {
    return this.score(X, options).map((score, row) => {
      const ratio = Math.exp(score - this.#baseline.center);
      if (ratio !== Infinity) return ratio;
      throw new RangeError(
        `Cannot predict: the hazard of row ${row} overflows. Check that row's units, or use "score"`,
      );
    });
  }

  /**
   * For each row, its probability of lasting beyond each of `times`, as by R's `survfit`. A curve
   * is flat after the last event of the training rows, since they say nothing of later times.
   */
  survival(X: Data, times: Vector, options?: RegressionPredictOptions): Float64Array[] {
    const { times: steps, logHazards } = this.#baseline;
    const logs = numericVector("predict survival", '"times"', times).map((time) => {
      if (time < 0) throw new RangeError(`Cannot predict survival: "times" has ${time}, below 0`);
      const before = countBelow(steps, time);
      return logHazards[steps[before] === time ? before : before - 1] ?? -Infinity;
    });
    return Array.from(this.score(X, options), (score) => survivalAt(logs, score));
  }

  /** The survival curves of up to 10 rows, or by default of a low, the median and a high risk. */
  survivalPlot(X?: Data, options?: RegressionPredictOptions): Figure {
    const { times, logHazards, end, typical } = this.#baseline;
    const scores = X === undefined ? typical : [...this.score(X, options)];
    if (scores.length > MOST_CURVES) {
      throw new RangeError(
        `Cannot plot survival: X has ${count(scores.length, "row")}, and at most ${MOST_CURVES} ` +
          'curves can be told apart. Pass fewer, or call "survival" for the numbers',
      );
    }
    const curveOf = (score: number, k: number) => {
      const survival = survivalAt(logHazards, score);
      const label = X === undefined ? Object.keys(PERCENTILES)[k] : `row ${k}`;
      return { label, times: [...times, end], survival: [...survival, survival.at(-1)!] };
    };
    const curves = () => scores.flatMap((own, k) => isNaN(own) ? [] : curveOf(own, k));
    const picture = survivalPlot(curves, {
      title: "Predicted survival",
      subtitle: X === undefined ? "At the 10th, 50th and 90th percentile of risk." : "By row.",
      axis: fieldsOfFit(this).target ?? "time",
    });
    return figureOf(this, picture);
  }

  /** @internal */
  protected get naming(): Naming {
    return cox;
  }

  /** The saved form, which `JSON.stringify` writes and {@linkcode loadModel} reads. */
  override toJSON(): object {
    const { times, logHazards } = this.#baseline;
    const baseline = { ...this.#baseline, times: [...times], logHazards: [...logHazards] };
    return saved(cox.model, this, { ...fieldsOfFit(this), baseline });
  }

  /** @internal */
  protected override get legend(): Legend {
    return {
      ratio: "hazard ratio",
      facts: [["events", fieldsOfFit<CoxFields>(this).events]],
      notes: ["One more unit of a feature multiplies the hazard by its hazard ratio."],
      plots: [this.survivalPlot()],
      separation: "Some events are predicted with certainty. If the features put them in order",
    };
  }
}

const tiesRule = oneOf("efron", "breslow");

/** The negative log partial likelihood, less its least possible value. */
export const cox: Family<CoxFit, CoxOptions> = {
  options: { event: perRowRule, ties: tiesRule },
  checkTarget: numericTarget,
  read: readTimes,

  loss: coxLossOf,
  scale: 1,
  isLocation: false,
  absorbsIntercept: true,
  intercepts: () => new Float64Array(0),
  occurrences: { of: ({ survival }) => survival!.events, noun: "event", others: "censored times" },
  measures: ["deviance", "concordance"],
  measure: (name, rows) => MEASURES[name].of(rows),

  title: "Cox regression",
  noun: "Cox regression",
  shortTitle: "Cox",
  model: "cox",
  Fit: CoxFit,
  fieldsAt: baselineAt,
  load: ballLoader(CoxFit, {
    event: sourceRule,
    ties: tiesRule,
    events: wholeNumber(1),
    baseline: baselineRule,
  }),
};

function readTimes(action: string, dataset: Dataset, options: CoxOptions): Reading {
  const { event, ties = "efron" } = options;
  const { targetName, keptRows, rowWeights } = dataset;
  if (event === undefined) {
    throw new TypeError(
      `Cannot ${action}: the option "event" is required. It names the column that is 1 where the ` +
        "event happened, and 0 where the time is censored",
    );
  }
  const times = withTies(numericTarget(action, dataset));
  const subject = `Cannot ${action}: ${targetLabel(targetName)}`;
  const used = select(range(times.length), (i) => rowWeights?.[i] !== 0);
  const negative = used.find((i) => times[i] < 0);
  if (negative !== undefined) {
    throw new RangeError(
      `${subject} is ${times[negative]} ${inRow(keptRows?.[negative] ?? negative)}, and a time ` +
        "cannot be negative. If that is a code for a missing value, read it as one",
    );
  }
  const name = typeof event === "string" ? `column ${describe(event)}` : '"event"';
  const events = eventsOf(`Cannot ${action}: ${name}`, dataset.event!, keptRows);
  const happened = select(used, (i) => events[i] === 1);
  if (happened.length === 0) {
    throw new RangeError(
      `Cannot ${action}: ${name} shows no event in the rows that are used, so every time is ` +
        "censored and there is nothing to explain. Check that 1 marks an event",
    );
  }
  const first = happened.reduce((first, i) => Math.min(first, times[i]), Infinity);
  const isTied = used.every((i) => times[i] === first);
  if (!used.some((i) => times[i] > first || (times[i] === first && !events[i]))) {
    throw new RangeError(
      `${subject} is ${first} for every event, and no row outlasts it. A Cox model learns only ` +
        "from the order of the times, so tied times alone leave nothing to explain. Check the target",
    );
  }
  const advice = "All times are tied, so only the events say anything. Try logistic regression.";
  return {
    target: times,
    survival: { events, riskSets: riskSetsOf(times, events), isEfron: ties === "efron" },
    fields: { event: sourceOf(event), ties, events: happened.length },
    warnings: [
      ...isTied ? [advice] : [],
      ...offsetWarnings(
        dataset,
        "the logarithm of the hazard",
        "ratios or exposures, pass their logarithms",
      ),
    ],
  };
}
