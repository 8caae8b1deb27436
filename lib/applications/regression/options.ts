import {
  flag,
  isList,
  isObject,
  kind,
  listOrRecordOf,
  nonNegative,
  numberThat,
  oneOf,
  type Rule,
  type Rules,
} from "../../common/options.ts";
import { withRemedy } from "../../common/remedy.ts";
import { describe } from "../../common/wording.ts";
import type { Takes } from "../../data/choice.ts";
import { dataRules } from "../../data/dataset.ts";
import type { DataOptions, Target } from "../../data/inputs.ts";
import { isSameTerm } from "../../data/names.ts";
import { perRowRule } from "../../data/vector.ts";
import { type SolveOptions, solveRules } from "../../fitting/options.ts";
import { type Standardize, standardizeRule } from "../../fitting/standardize.ts";
import type { Bound } from "../../polytopes/bounds.ts";
import type { BinomialOptions } from "./families/binomial.ts";
import type { CoxOptions } from "./families/cox.ts";
import type { HuberOptions } from "./families/huber.ts";
import { FAMILIES, type FamilyOptions } from "./families/table.ts";
import type { TweedieOptions } from "./families/tweedie.ts";
import type { FamilyName } from "./spec.ts";

/** The options of every regression. */
export interface RegressionOptions extends SolveOptions, DataOptions {
  /** Whether to fit a free intercept. By default true, but false on the simplex. */
  readonly intercept?: boolean;
  /** An earlier fit on the same columns. If it lies outside the constraint, it is scaled to fit. */
  readonly start?: { readonly coefficients: ArrayLike<number> | readonly ArrayLike<number>[] };
  /**
   * Adds `ridge` × ‖β‖₂² / 2 to the loss, in the units of `lambda` and on the scale that the radius
   * uses. With the ℓ1 norm this is the elastic net. By default 0.
   */
  readonly ridge?: number;
  /**
   * What is added to each row's score, such as the logarithm of an exposure: a vector, or the name
   * of a column, which is then no feature and is read again by `predict`. After a fit with a
   * vector, `predict` needs the offsets of the new rows. The multinomial family refuses an offset,
   * which would cancel.
   */
  readonly offset?: Target;
}

/**
 * The options of {@linkcode glm}, and without the family those of {@linkcode lasso} and
 * {@linkcode logistic}. Give `radius` or `lambda`.
 */
export interface GlmOptions<Name extends FamilyName = FamilyName>
  extends RegressionOptions, BinomialOptions, CoxOptions, HuberOptions, TweedieOptions {
  /** The bound on the sum of the coefficients' sizes. It may be 0. */
  readonly radius?: number;
  /**
   * The penalty on that sum, in the units of glmnet and scikit-learn. It may be 0.
   *
   * With 0 and no `ridge` the fit is unconstrained, and only the curvature can prove it. `"auto"`
   * does that. The other methods use no curvature, and as a rule end `"stalled"`.
   */
  readonly lambda?: number;
  /** The loss. By default `"gaussian"`. */
  readonly family?: Name;
  /**
   * The scale on which coefficients are bounded and penalised. They come back in the data's units.
   *
   * - `"numbers"`, the default for data with column names: numbers are scaled to unit standard
   *   deviation (divisor n). Indicators stay 0 and 1, and so does a column of 0 and one other number.
   * - `true`: indicators are scaled too, as in glmnet.
   * - `false`, the default for a matrix without names: nothing is scaled.
   */
  readonly standardize?: Standardize;
  /**
   * Whether every coefficient but the intercept must be ≥ 0. By default false. It also holds for
   * those of penalty factor 0.
   */
  readonly positive?: boolean;
  /**
   * The least value of each coefficient, in the data's units: one number, one for each column, or
   * some by name. It must be ≤ 0, and is `-Infinity` by default. A coefficient at its limit equals
   * it exactly. Limits also hold in a `refit`. The multinomial family refuses them.
   */
  readonly lower?: Bound;
  /** The same for the greatest value, which must be ≥ 0 and is `Infinity` by default. */
  readonly upper?: Bound;
  /**
   * What each coefficient's size is multiplied by in the constraint: one number for each column, or
   * some by name with 1 for the rest. 0 frees a column from the radius, and `Infinity` leaves it
   * out. With `lambda` or `ridge`, the factors multiply the terms of both norms and are scaled to
   * average 1, where an infinite one counts as 1.
   */
  readonly penaltyFactors?: ArrayLike<number> | Readonly<Record<string, number>>;
  /**
   * Whether to fit the chosen features again, without radius, lambda or ridge. By default false.
   *
   * `positive` still holds, and a column that any class chose is fitted for all classes. The
   * result's `radius` and `lambda` are those that chose the features. Its objective, gap and shares
   * are those of the refit, which is always found by `"auto"`. The status is `"converged"` only if
   * both fits converged.
   */
  readonly refit?: boolean;
}

/**
 * The options that {@linkcode lasso} and {@linkcode logistic} lack, as their family is fixed.
 *
 * @internal
 */
export type FamilyOption = "family" | Exclude<keyof FamilyOptions, "trials" | "positiveClass">;

function limitRule(sign: number): Rule {
  const side = sign < 0 ? "<=" : ">=";
  const entry = numberThat(
    `${side} 0, as 0 must stay possible (an "offset" can hold a term away from it)`,
    (limit) => sign * limit >= 0,
  );
  const several = listOrRecordOf("an array or { name: limit }", entry);
  return (value, subject) => (typeof value === "number" ? entry : several)(value, subject);
}

export const regressionRules: Rules<RegressionOptions> = {
  ...solveRules,
  ...dataRules,
  intercept: flag,
  start: kind(
    "one earlier fit, such as a cross-validation's best",
    (value) => isObject(value) && "coefficients" in value,
  ),
  ridge: nonNegative,
  offset: perRowRule,
};

export const l1Rules: Rules<Omit<GlmOptions, "radius" | "lambda" | FamilyOption>> = {
  ...regressionRules,
  trials: FAMILIES.binomial.options.trials,
  positiveClass: FAMILIES.binomial.options.positiveClass,
  standardize: standardizeRule,
  positive: flag,
  lower: limitRule(-1),
  upper: limitRule(1),
  penaltyFactors: listOrRecordOf(
    "an array or { name: factor }",
    numberThat(">= 0", (factor) => factor >= 0),
  ),
  refit: flag,
};

export const l1FitRules: Rules<Omit<GlmOptions, FamilyOption>> = {
  radius: nonNegative,
  lambda: nonNegative,
  ...l1Rules,
};

export const familyRules: Rules<Pick<GlmOptions, "family" | keyof FamilyOptions>> = Object.assign(
  { family: oneOf(...Object.keys(FAMILIES)) },
  ...Object.values(FAMILIES).map(({ options }) => options),
);

/** The family that checked options name. */
export function familyOf<Name extends FamilyName>(
  action: string,
  options: FamilyOptions & { readonly family?: Name },
): Name {
  const { family = "gaussian" as Name } = options;
  checkFamilyOptions(action, family, options);
  return family;
}

/** Refuses an option that belongs to other families. */
export function checkFamilyOptions(action: string, family: FamilyName, given: FamilyOptions): void {
  for (const [option, value] of Object.entries(given)) {
    const takers = Object.entries(FAMILIES).filter(([, { options }]) => option in options)
      .map(([name]) => name);
    if (value === undefined || takers.length === 0 || takers.includes(family)) continue;
    const problem =
      `Cannot ${action}: the option "${option}" has no meaning for the family "${family}"`;
    const fix = `Leave it out, or pass family: ${takers.map(describe).join(" or ")}`;
    const settings = takers.map((family) => ({ family }));
    throw withRemedy(new TypeError(`${problem}. ${fix}`), { problem, option, settings });
  }
}

/**
 * Which features have an indicator for every level, unless `levels` is given. A penalty shrinks the
 * levels toward their baseline, so with one the model would depend on which level sorts first.
 * Beside an intercept, one indicator does for two values.
 */
export function allLevelsOf(
  { lambda, ridge, penaltyFactors }:
    & Omit<GlmOptions, "ridge">
    & { readonly ridge?: unknown },
): Takes["allLevels"] {
  if (lambda === 0 && !ridge) return undefined;
  return ({ name, index, of, isBinary }) => {
    const factor = isList(penaltyFactors)
      ? penaltyFactors.length === of && penaltyFactors[index]
      : penaltyFactors?.[name] ??
        Object.entries(penaltyFactors ?? {}).find(([typed]) => isSameTerm(name, typed))?.[1];
    return factor !== 0 && !isBinary;
  };
}
