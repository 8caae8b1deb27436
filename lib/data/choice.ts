// Which of the data's columns a fit takes, and in which roles.
import { range } from "../common/vectors.ts";
import { quoteSome } from "../common/wording.ts";
import { type FormulaChoice, isFormula, withFormula } from "./formula/mod.ts";
import { type Frame, frameOf, withIndicators } from "./frame.ts";
import type { Data, DataOptions, Label, Target } from "./inputs.ts";
import { findColumns, nameAt, placesOf } from "./names.ts";
import { type Labelled, type Role, roleOf } from "./rows.ts";

/** The options of some models that may name a column, which is then no feature. */
export interface RoleOptions {
  readonly offset?: Target;
  readonly exposure?: Target;
  readonly trials?: Target;
  readonly event?: Target;
  readonly folds?: unknown;
  readonly positiveClass?: Label;
  /** Whether rows will be held out, by `folds` or by default. */
  readonly isValidated?: boolean;
  /** No role, but it bears on the levels, and a formula may set it. */
  readonly intercept?: boolean;
  /** Its column may be a feature as well, if `features` or `categorical` lists it. */
  readonly cluster?: Target;
}

/** A categorical feature, which is number `index` of so many. */
export interface Categorical {
  readonly name: string;
  readonly index: number;
  readonly of: number;
  /** Whether it is no part of an interaction. */
  readonly isAlone: boolean;
  /** Whether it is a main effect of two values beside an intercept, so that one indicator says all. */
  readonly isBinary: boolean;
}

/** What a model takes, which also decides what an error may advise. */
export interface Takes {
  /** Whether the features must be numbers. */
  readonly numbersOnly?: boolean;
  /** The values of the option `missing` besides "error". By default both, or "drop" for numbers. */
  readonly gaps?: readonly ("impute" | "drop")[];
  /** Whether a feature has an indicator for its first level, if `levels` is absent. By default not. */
  readonly allLevels?: (feature: Categorical) => boolean;
  /** Whether the model has a constant of its own, whatever the option or a formula says. */
  readonly absorbsIntercept?: boolean;
  /** The check that the target will have to pass. An error about the features then covers it too. */
  readonly target?: (action: string, labelled: Labelled) => unknown;
}

/** A user's call, with its columns found. Their cells are not yet checked. */
export interface Choice {
  readonly action: string;
  readonly options: DataOptions;
  readonly takes: Takes & Required<Pick<Takes, "numbersOnly" | "gaps">>;
  readonly frame: Frame;
  /** The frame's column for each variable, or `undefined` for all of them in order. */
  readonly places: readonly number[] | undefined;
  /** Without one, each variable is a feature. */
  readonly formula?: FormulaChoice;
  /** What the option or the formula says of an intercept. */
  readonly intercept?: boolean;
  /** The places of the features that the user declared to be categories. */
  readonly declared: ReadonlySet<number>;
  readonly target?: Role;
  readonly weights?: Role;
  readonly offset?: Role;
  readonly exposure?: Role;
  readonly trials?: Role;
  readonly event?: Role;
  readonly folds?: Role;
  readonly cluster?: Role;
}

/** The features are those that are listed, or all the columns, less any that have another use. */
export function choose(
  action: string,
  X: Data,
  y: Target | undefined,
  options: DataOptions & RoleOptions,
  takes: Takes,
): Choice {
  const { numbersOnly = false, gaps = numbersOnly ? ["drop"] : ["impute", "drop"] } = takes;
  const { features, exclude = [], categorical = [], rowWeights, offset } = options;
  const { exposure, trials, event } = options;
  const { groups, time } = Object(options.folds);
  const folds: Target | undefined = typeof options.folds === "number"
    ? undefined
    : groups ?? time ?? options.folds;
  const data = frameOf(action, X);
  const formula = isFormula(data, y) ? y as string : undefined;
  if (formula) y = undefined;
  const roleNames = [y, rowWeights, offset, exposure, trials, event].filter((role) =>
    typeof role === "string"
  );
  const wanted = [...roleNames, ...features ?? []];
  const foldNames = typeof folds === "string" ? [folds] : [];
  const frame = withIndicators(data, [...wanted, ...foldNames, ...exclude]);
  const found = findColumns(action, frame, wanted);

  const out = new Set([...found.slice(0, roleNames.length), ...placesOf(action, frame, exclude)]);
  // The folds may not go by the target, but their time may be listed as a feature, for a trend.
  const [foldPlace] = findColumns(action, frame, [
    ...foldNames,
    ...typeof y === "string" ? [y] : [],
  ]);
  if (foldNames.length > 0 && !features) out.add(foldPlace);
  if (typeof options.cluster === "string" && !features) {
    const [place, ...declared] = placesOf(action, frame, [options.cluster, ...categorical]);
    if (!declared.includes(place)) out.add(place);
  }
  const isIn = (place: number) => !out.has(place);
  const listed = features && found.slice(roleNames.length);
  const places = out.size === 0 ? listed : placesIn({ frame, places: listed }).filter(isIn);
  if (places?.length === 0 && !formula) {
    const names = quoteSome([...out].map((place) => nameAt(frame, place)), 8);
    throw new RangeError(`Cannot ${action}: X has no columns besides ${names}`);
  }
  const role = (what: string, given?: Target) =>
    given === undefined ? undefined : roleOf(action, frame, what, given);
  const choice = {
    action,
    options,
    takes: { ...takes, numbersOnly, gaps },
    frame,
    places,
    intercept: options.intercept,
    declared: new Set(
      placesOf(action, frame, categorical).filter((place) => formula || isIn(place)),
    ),
    target: role("y", y),
    weights: role('"rowWeights"', rowWeights),
    offset: role('"offset"', offset),
    exposure: role('"exposure"', exposure),
    trials: role('"trials"', trials),
    event: role('"event"', event),
    folds: role('"folds"', folds),
    cluster: role('"cluster"', options.cluster),
  };
  const parsed = formula && withFormula(action, formula, frame, placesIn(choice), options);
  // The left side is the target as a name is, so it can have no other role.
  const left = parsed && parsed.formula.response.expression;
  if (typeof left === "string") {
    for (const names of [roleNames, foldNames]) findColumns(action, frame, [left, ...names]);
  }
  return { ...choice, ...parsed, ...takes.absorbsIntercept && { intercept: true } };
}

/** The frame's column for each variable. */
export function placesIn({ frame, places }: Pick<Choice, "frame" | "places">): readonly number[] {
  return places ?? Array.from(range(frame.columns));
}

/** The vectors that were given besides the features. */
export function rolesIn(choice: Choice): Role[] {
  const { target, weights, offset, exposure, trials, event, folds, cluster } = choice;
  return [target, weights, offset, exposure, trials, event, folds, cluster]
    .filter((role) => role !== undefined);
}
