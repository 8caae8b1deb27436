import type { Run } from "../../common/run.ts";
import type { RegressionFit } from "../regression/mod.ts";
import type { Undetermined } from "./faults.ts";
import type { ConfidenceIntervalsOptions } from "./options.ts";
import type { Effect } from "./standard_errors.ts";

/** One coefficient, in the units of the data. */
export interface EffectInterval {
  /** The column: a feature, or `feature=level`. */
  name: string;
  /** The coefficient of the unpenalised fit, or NaN if the data do not determine it. */
  estimate: number;
  /** Infinite, like the ends of the interval, if the data give none. The card then says why. */
  standardError: number;
  /** The lower end of the interval. */
  lower: number;
  /** The upper end of the interval. */
  upper: number;
  /** Of the two-sided test that the coefficient is 0, or NaN without a finite interval. */
  pValue: number;
}

/** An interval, and what else its card and its plot show. */
export interface Finding extends Pick<Effect, "observations" | "fault"> {
  readonly interval: EffectInterval;
  /** The column's standard deviation, or for an indicator the size of its step. */
  readonly spread: number;
  /** The names of the controls that double selection chose. */
  readonly controls?: readonly string[];
}

/** All that a result shows. It holds nothing of the size of the data. */
export interface Findings {
  readonly options: Pick<ConfidenceIntervalsOptions, "family" | "errors" | "select" | "weighting">;
  readonly level: number;
  readonly list: readonly Finding[];
  /** Of all the solves. */
  readonly runs: readonly Run[];
  readonly undetermined: readonly (Undetermined & { readonly name: string })[];
  /** The number of columns that are controls, or could be chosen as such. */
  readonly controls: number;
  /** The features that double selection kept whole, as their levels lie within the clusters. */
  readonly fixedEffects: readonly string[];
  readonly rows: number;
  /** The number of rows with their copies, if the weights count copies. */
  readonly copies: number | undefined;
  readonly isWeighted: boolean;
  readonly clusters: { readonly count: number; readonly name?: string } | undefined;
  /** Pearson's statistic over its degrees of freedom, if that is clearly above the family's 1. */
  readonly overdispersion: number | undefined;
  readonly isPerfect: boolean;
  /** A fit without features, which knows what a card must say of the data. */
  readonly blank: RegressionFit;
}
