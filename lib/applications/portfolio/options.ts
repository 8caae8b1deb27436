import { finite, flag, isList, isRecord, kind, listOf, numberThat } from "../../common/options.ts";
import { oneOf, type Rule, type Rules, text, wholeNumber } from "../../common/options.ts";
import { describe } from "../../common/wording.ts";
import { numericDataRules } from "../../data/dataset.ts";
import { type SolveOptions, solveRules } from "../../fitting/options.ts";
import { weightsStart } from "../../fitting/start.ts";
import { type BoundOptions, boundRules } from "../../polytopes/bounds.ts";

/**
 * What the data are, and which portfolios are allowed. All figures are for one period. The only
 * `method` is `"auto"`.
 */
export interface MarketOptions extends SolveOptions, BoundOptions {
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
  /** Each asset's expected return, in order or by name. By default its mean in the data. */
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
  /** The least variance, which is the default, or the best Sharpe ratio. */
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

const meansRule: Rule = (value, subject) => {
  if (isList(value)) return listOf(finite)(value, subject);
  kind("an array or an object of numbers by name", isRecord)(value, subject);
  for (const [name, mean] of Object.entries(value as object)) {
    finite(mean, `${subject} of ${describe(name)}`);
  }
};

const shrinkageRule: Rule = (value, subject) => {
  const expected = 'a number from 0 to 1, or "ledoit-wolf"';
  kind(expected, (value) => typeof value === "number" || value === "ledoit-wolf")(value, subject);
  if (value !== "ledoit-wolf") numberThat(expected, (x) => x >= 0 && x <= 1)(value, subject);
};

const marketRules: Rules<MarketOptions> = {
  prices: flag,
  covariance: flag,
  means: meansRule,
  riskFree: finite,
  shrinkage: shrinkageRule,
  ...boundRules,
  time: text,
  features: numericDataRules.features,
  exclude: numericDataRules.exclude,
  missing: oneOf("impute", "drop", "error"),
  ...solveRules,
  method: oneOf("auto"),
  step: oneOf("exact"),
  start: weightsStart,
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
