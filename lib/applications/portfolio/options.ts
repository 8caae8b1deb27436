import { finite, flag, isList, isRecord, kind, listOf, numberThat } from "../../common/options.ts";
import { oneOf, type Rule, type Rules, text, wholeNumber } from "../../common/options.ts";
import { describe } from "../../common/wording.ts";
import { numericDataRules } from "../../data/dataset.ts";
import { type SolveOptions, solveRules } from "../../fitting/options.ts";
import { weightsStart } from "../../fitting/start.ts";
import { type BoundOptions, boundRules } from "../../polytopes/bounds.ts";

/** What the data are, and which portfolios are allowed. All figures are for one period. */
export interface MarketOptions extends SolveOptions, BoundOptions {
  /**
   * Whether the data are prices, which become simple returns. By default they are returns, and
   * are refused if they move as prices do; `false` accepts them.
   */
  readonly prices?: boolean;
  /** Whether the data are the covariance of the returns. By default false. */
  readonly covariance?: boolean;
  /** Each asset's expected return, in order or by name. By default its mean in the data. */
  readonly means?: ArrayLike<number> | Readonly<Record<string, number>>;
  /** The return without risk, for the Sharpe ratio. By default 0. */
  readonly riskFree?: number;
  /**
   * The share, from 0 to 1, by which the covariance moves toward a multiple of the identity. With
   * `"ledoit-wolf"` it is estimated from the returns. That is the default where there are under five
   * periods for each asset, and it then leaves a constant return without risk. Otherwise it is 0.
   */
  readonly shrinkage?: number | "ledoit-wolf";
  /** The column of dates, which is no asset. By default it is recognised. */
  readonly time?: string;
  /** The assets to use, in order. By default every column but the dates. */
  readonly features?: readonly string[];
  /** Columns to leave out. They may hold anything. */
  readonly exclude?: readonly string[];
  /**
   * What a missing return does. By default, `"impute"`, it is filled in by regression on the other
   * assets. `"drop"` uses only the periods that all assets have, and `"error"` refuses it.
   */
  readonly missing?: "impute" | "drop" | "error";
  /** An earlier portfolio to start from. It is moved inside the bounds. */
  readonly start?: { readonly weights: ArrayLike<number> };
}

/** The options of {@linkcode portfolio}. */
export interface PortfolioOptions extends MarketOptions {
  /** The least variance, which is the default, or the best Sharpe ratio. */
  readonly goal?: "min-variance" | "max-sharpe";
  /** The expected return that the portfolio of least variance must have, exactly. */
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
