// What classifiers share for classes of unlike size: the positive class, a threshold, the base
// rate.
import { checkOptions, isRecord, kind, numberThat, type Rule } from "../common/options.ts";
import { describe } from "../common/wording.ts";
import type { Label } from "../data/inputs.ts";
import { formatPercent } from "../display/format.ts";
import { sigmoid } from "../objectives/linear/logistic_loss.ts";

/** Below this share a class is rare, and a card shows how many of its rows are found. */
export const RARE = 0.2;

/** The option of every model of two classes. */
export interface ClassOptions {
  /**
   * The class of interest, such as `"fraud"`. It becomes the second of `classes`, to which positive
   * scores, probabilities, precision and recall refer. By default it is the later in sort order.
   */
  readonly positiveClass?: Label;
}

export const positiveClassRule: Rule = kind(
  "one of the target's labels",
  (value) => ["number", "string", "boolean"].includes(typeof value),
);

/** The option of `predict` and `assess` for two classes with probabilities. */
export interface ThresholdOptions {
  /**
   * The probability from which a row gets the second of `classes`. By default it gets the likelier
   * one, which misses most cases of a rare outcome.
   */
  readonly threshold?: number;
}

export const thresholdRule: Rule = numberThat("a probability from 0 to 1", (p) => p >= 0 && p <= 1);

/** Whether a row of these log-odds gets the second class. */
export function isFlagged(logOdds: number, threshold: number | undefined): boolean {
  return threshold === undefined ? logOdds > 0 : sigmoid(logOdds) >= threshold;
}

/** The label of each row, or null where `logOddsOf`, which takes the other options, gives NaN. */
export function labelsAtThreshold<Options extends ThresholdOptions>(
  classes: readonly Label[],
  options: Options | undefined,
  logOddsOf: (options?: Options) => Float64Array,
): (Label | null)[] {
  const { threshold, ...others } = options ?? {} as Options;
  checkOptions("predict", { threshold }, { threshold: thresholdRule });
  return Array.from(
    logOddsOf(isRecord(options) ? others as Options : options),
    (logOdds) => Number.isNaN(logOdds) ? null : classes[Number(isFlagged(logOdds, threshold))],
  );
}

/** The rule for the saved shares of two classes. */
export const classSharesRule: Rule = kind(
  "two shares",
  (value) =>
    Array.isArray(value) && value.length === 2 &&
    value.every((share) => Number.isFinite(share) && share >= 0),
);

/** A card's fact: the share of the commonest class, which guessing scores, and of two the other. */
export function baseRateFacts(
  classes: readonly Label[],
  shares: readonly number[] | undefined,
): [string, string][] {
  if (!shares) return [];
  const order = [...shares.keys()].sort((a, b) => shares[b] - shares[a]);
  const shown = order.length === 2 ? order : order.slice(0, 1);
  return [[
    "base rate",
    shown.map((k) => `${formatPercent(shares[k])} for ${describe(classes[k])}`).join(", "),
  ]];
}
