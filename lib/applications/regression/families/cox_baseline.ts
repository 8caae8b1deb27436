// The baseline hazard of a Cox model, which turns a row's score into its survival curve.
import { finite, listOf, nonNegative, type Rule } from "../../../common/options.ts";
import { gather, select } from "../../../common/vectors.ts";
import { sampleRows } from "../../../fitting/assessment/summaries.ts";
import { fieldsOf } from "../../../fitting/saved_fields.ts";
import { CoxLoss } from "../../../objectives/linear/cox/cox_loss.ts";
import type { RiskSets } from "../../../objectives/linear/cox/risk_sets.ts";
import type { RowWeights } from "../../../objectives/linear/loss.ts";
import type { Response } from "./family.ts";
import { weightedMean } from "./gaussian.ts";

/** The card draws the survival curves at these percentiles of the training scores. */
export const PERCENTILES = { "low risk": 0.1, median: 0.5, "high risk": 0.9 };

/** The most rows from which those percentiles are taken. */
const SAMPLE = 2000;

/** An event whose log hazard leads that of all later rows by this much was as good as certain. */
const CERTAIN_LEAD = 14;

export interface Baseline {
  /** The different times of events, ascending, and the log cumulative hazard at a score of 0. */
  readonly times: Float64Array;
  readonly logHazards: Float64Array;
  /** The last time at which a training row was seen. */
  readonly end: number;
  /** The mean of the training scores, and their `PERCENTILES`. */
  readonly center: number;
  readonly typical: readonly number[];
}

export const baselineRule: Rule = fieldsOf<Baseline>({
  times: listOf(nonNegative),
  logHazards: listOf(finite),
  end: nonNegative,
  center: finite,
  typical: listOf(finite),
});

/** The chance of lasting beyond each time, from the log cumulative hazards at a score of 0. */
export function survivalAt(logHazards: Float64Array, score: number): Float64Array {
  return logHazards.map((log) => Math.exp(-Math.exp(log + score)));
}

export function coxLossOf({ survival, offset }: Response): CoxLoss {
  return new CoxLoss(survival!.riskSets, survival!.isEfron, offset);
}

/** The times of a data set's events, which all its fits share. */
const eventTimes = new WeakMap<object, Float64Array>();

/** The baseline hazard, which costs about one evaluation of the loss. */
export function baselineAt(
  response: Response,
  weights: RowWeights,
  products: Float64Array,
): { baseline: Baseline; separated: boolean } {
  const { target, offset, survival } = response;
  const { order } = survival!.riskSets;
  const times = new Float64Array(order.length);
  const logHazards = new Float64Array(order.length);
  let size = 0;
  coxLossOf(response).logHazards(products, weights, (row, log) => {
    if (size === 0 || times[size - 1] !== target[row]) times[size++] = target[row];
    logHazards[size - 1] = log;
  });
  if (!eventTimes.has(survival!)) eventTimes.set(survival!, times.slice(0, size));

  const scores = offset ? products.map((product, i) => product + offset[i]) : products;
  const used = weights ? select(order, (i) => weights[i] > 0) : order;
  const sample = gather(scores, sampleRows(used.length, SAMPLE).map((k) => used[k])).sort();
  return {
    baseline: {
      times: eventTimes.get(survival!)!,
      logHazards: logHazards.slice(0, size),
      end: target[used[0]],
      center: weightedMean(scores, weights),
      typical: Object.values(PERCENTILES).map((share) => sample[Math.floor(share * sample.length)]),
    },
    separated: isSeparated(survival!.riskSets, scores, weights),
  };
}

/** Whether some event comes no later than a row whose score is far above those of all later rows. */
function isSeparated(
  { order, isEvent }: RiskSets,
  scores: Float64Array,
  weights: RowWeights,
): boolean {
  let highest: number | undefined;
  let leads = false;
  for (let k = 0; k < order.length; k++) {
    if (weights?.[order[k]] === 0) continue;
    const score = scores[order[k]];
    highest ??= score;
    leads ||= score > highest + CERTAIN_LEAD;
    if (leads && isEvent[k] === 1) return true;
    highest = Math.max(highest, score);
  }
  return false;
}
