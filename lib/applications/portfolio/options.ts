import { checkOptions, finite, flag, isList, isRecord, kind } from "../../common/options.ts";
import { isObject, listOf, nonNegative, numberThat, oneOf } from "../../common/options.ts";
import { positive, type Rule, type Rules, text, wholeNumber } from "../../common/options.ts";
import { describe } from "../../common/wording.ts";
import { numericDataRules } from "../../data/dataset.ts";
import { type SolveOptions, solveRules } from "../../fitting/options.ts";
import { type Bound, boundRule } from "../../polytopes/bounds.ts";

/** Which portfolios are allowed. The weights are shares of the capital, and sum to 1. */
export interface MandateOptions {
  /**
   * The least weight: one number, one for each asset, or some by name. By default 0. A negative one
   * allows a short position, and may be `-Infinity` if `gross`, `turnover` or `upper` limits that.
   */
  readonly lower?: Bound;
  /** The greatest weight, in the same forms. By default there is none, but for the sum. */
  readonly upper?: Bound;
  /**
   * Limits on the net weight of some assets, such as `{ tech: { assets: ["AAPL", "MSFT"], upper: 0.3 } }`.
   * Assets go by name, or by position from 0. Groups may overlap, and either limit may be left out.
   */
  readonly groups?: Readonly<
    Record<string, {
      readonly assets: ArrayLike<string | number>;
      readonly lower?: number;
      readonly upper?: number;
    }>
  >;
  /** The most that the sizes of the weights add up to, ‖w‖₁. A 130/30 fund has 1.6. */
  readonly gross?: number;
  /**
   * The holdings now: one for each asset, or by name, where the others are 0. If they sum to less
   * than 1, the rest is new money, and investing it counts as turnover.
   */
  readonly current?: ArrayLike<number> | Readonly<Record<string, number>>;
  /** The most that purchases and sales add up to, ‖w − `current`‖₁. Replacing everything takes 2. */
  readonly turnover?: number;
}

/** What the data are, and which portfolios are allowed. */
export interface MarketOptions extends SolveOptions, MandateOptions {
  /**
   * The column to track, which is then no asset. The objective becomes the variance of the
   * portfolio's return less the benchmark's, and `"max-sharpe"` seeks the best information ratio:
   * the mean of that difference over its volatility. `targetReturn` stays the portfolio's own.
   * Shrinkage applies to the covariance of the differences.
   */
  readonly benchmark?: string;
  /**
   * The periods of the data in a year, such as 252 or 12. With it `means`, `riskFree`, `targetReturn`
   * and every figure of the result are annual: means and variances are those of one period times
   * this number, without compounding. The data stay those of one period, even as a covariance.
   */
  readonly periodsPerYear?: number;
  /**
   * Whether the data are prices, which become simple returns. By default they are returns, and are
   * refused if they move as prices do; `false` accepts them.
   *
   * Returns from prices run between the dates on which every listed asset has a price. A gap of
   * over ten rows and three usual spacings is a suspension, and is filled as a short history. So
   * are scattered gaps that would cost over half the rows. A row with no value at all is skipped.
   */
  readonly prices?: boolean;
  /**
   * Whether the data are the covariance of the returns. By default false. A column of names may
   * label its rows, and any goal that involves returns needs `means`. A covariance from data has
   * the divisor periods − 1.
   */
  readonly covariance?: boolean;
  /**
   * Each asset's expected return, in order or by name, and perhaps the benchmark's. By default its
   * mean in the data.
   */
  readonly means?: ArrayLike<number> | Readonly<Record<string, number>>;
  /**
   * The return without risk, for the Sharpe ratio. By default 0. A column of cash that earns just
   * this leaves the ratio as it is, so `"max-sharpe"` holds the least cash that the bounds allow.
   */
  readonly riskFree?: number;
  /**
   * The share, from 0 to 1, by which the covariance moves toward a multiple of the identity. With
   * `"ledoit-wolf"` it is estimated from the returns. That is the default where there are under five
   * periods for each asset, and it then leaves a constant return without risk. Otherwise it is 0.
   *
   * With the share s, Σ becomes (1 − s)Σ + s × its mean variance × I. The estimate is that of
   * scikit-learn's `LedoitWolf`, and takes time in proportion to periods × assets × the smaller of
   * the two. With 0 and more assets than periods, the sample understates the risk and the weights
   * may not be unique. If some portfolio then beats `riskFree` without any risk, there is no best
   * Sharpe ratio.
   */
  readonly shrinkage?: number | "ledoit-wolf";
  /**
   * The column of dates, which is no asset. By default it is recognised.
   *
   * A column is taken for the dates if it holds text without numbers, dates as text, or `Date`s in
   * the first column. So is one with a name such as `date` or `year` that holds `Date`s or numbers
   * that only rise or only fall, a first column of dates such as 20240331, and an unnamed index.
   *
   * Prices are sorted by it, also in forms such as `7-Mar-23` and `1Q15`. `01/02/2024` is read in
   * whichever order of day and month makes the dates rise or fall throughout. If the labels give no
   * order, the first row is the earliest, with a warning. A date that occurs twice is an error.
   */
  readonly time?: string;
  /** The assets to use, in order. By default every column but the dates. */
  readonly features?: readonly string[];
  /** Columns to leave out. They may hold anything. */
  readonly exclude?: readonly string[];
  /**
   * What a missing return does. By default, `"impute"`, it is filled in by regression on the other
   * assets. `"drop"` uses only the periods that all assets have, and `"error"` refuses it.
   *
   * From the longest history to the shortest, each asset is regressed on the mean of those before
   * it, and on any of the ten most alike that the extended BIC accepts. A gap gets the fitted value
   * plus one of the asset's own residuals. This takes time in proportion to periods × assets ×
   * assets with gaps. An asset with under two returns gets the weight 0, no record and a warning.
   */
  readonly missing?: "impute" | "drop" | "error";
  /** An earlier portfolio to start from. It is moved inside the bounds. */
  readonly start?: { readonly weights: ArrayLike<number> };
}

/** The options of {@linkcode portfolio}. */
export interface PortfolioOptions extends MarketOptions {
  /** The least variance, which is the default, or the best Sharpe ratio. See also `benchmark`. */
  readonly goal?: "min-variance" | "max-sharpe";
  /**
   * The expected return that the portfolio of least variance must have, exactly. If the overall
   * least variance has a higher return, the card warns that the result is dominated.
   */
  readonly targetReturn?: number;
}

/** The options of {@linkcode efficientFrontier}. */
export interface EfficientFrontierOptions extends MarketOptions {
  /** The number of portfolios, at evenly spaced returns: from 2 to 1,000. By default 30. */
  readonly points?: number;
}

const isPlain = (value: unknown) => isRecord(value) && !(Symbol.iterator in value);

const oneEach: Rule = (value, subject) => {
  const isEach = (value: unknown) => isList(value) || isPlain(value);
  kind("an array or an object of numbers by name", isEach)(value, subject);
  boundRule(finite)(value, subject);
};

const lowerRule = numberThat("a number below Infinity", (bound) => bound < Infinity);
const upperRule = numberThat("a number above -Infinity", (bound) => bound > -Infinity);

const memberRule = kind(
  "an asset's name, or its position",
  (value) => typeof value === "string" || Number.isInteger(value),
);

const assetsRule: Rule = (value, subject) => {
  listOf(memberRule)(value, subject);
  if ((value as unknown[]).length === 0) throw new RangeError(`${subject} must not be empty`);
};

const groupsRule: Rule = (value, subject) => {
  const example = '{ assets: ["AAPL", "MSFT"], upper: 0.3 }';
  kind(`an object of groups by name, such as { tech: ${example} }`, isPlain)(value, subject);
  for (const [name, group] of Object.entries(value as object)) {
    kind(`an object such as ${example}`, isPlain)(group, `${subject} of ${describe(name)}`);
    const rules = { assets: assetsRule, lower: lowerRule, upper: upperRule };
    checkOptions(`read the group ${describe(name)}`, group, rules, ["assets"]);
  }
};

const startRule: Rule = (value, subject) => {
  const hasWeights = (value: unknown) => isObject(value) && "weights" in value;
  kind("an earlier result or { weights }", hasWeights)(value, subject);
  listOf(finite)((value as { weights: unknown }).weights, `${subject}: the weight`);
};

const shrinkageRule: Rule = (value, subject) => {
  const expected = 'a number from 0 to 1, or "ledoit-wolf"';
  kind(expected, (value) => typeof value === "number" || value === "ledoit-wolf")(value, subject);
  if (value !== "ledoit-wolf") numberThat(expected, (x) => x >= 0 && x <= 1)(value, subject);
};

const marketRules: Rules<MarketOptions> = {
  prices: flag,
  covariance: flag,
  means: oneEach,
  riskFree: finite,
  shrinkage: shrinkageRule,
  lower: boundRule(lowerRule),
  upper: boundRule(upperRule),
  groups: groupsRule,
  gross: numberThat(
    "finite and at least 1, since the weights sum to 1 (a 130/30 fund has 1.6)",
    (gross) => gross >= 1 && gross < Infinity,
  ),
  current: oneEach,
  turnover: nonNegative,
  benchmark: text,
  periodsPerYear: positive,
  time: text,
  features: numericDataRules.features,
  exclude: numericDataRules.exclude,
  missing: oneOf("impute", "drop", "error"),
  ...solveRules,
  method: oneOf("auto", "polycd", "polycdwa", "fw", "2cd"),
  step: oneOf("exact"),
  start: startRule,
};

export const portfolioRules: Rules<PortfolioOptions> = {
  goal: oneOf("min-variance", "max-sharpe"),
  targetReturn: finite,
  ...marketRules,
};

/** The most portfolios of a frontier. Each costs a few solves, and keeps a weight for each asset. */
const MOST_POINTS = 1000;

export const frontierRules: Rules<EfficientFrontierOptions> = {
  points(value, subject) {
    wholeNumber(2)(value, subject);
    numberThat(`at most ${MOST_POINTS}`, (points) => points <= MOST_POINTS)(value, subject);
  },
  ...marketRules,
};
