// Which of the data's columns a fit takes, and in which roles.
import { range } from "../common/vectors.ts";
import { quoteSome } from "../common/wording.ts";
import { type Frame, frameOf, withIndicators } from "./frame.ts";
import type { Data, DataOptions, Target } from "./inputs.ts";
import { findColumns, nameAt, placesOf } from "./names.ts";
import { type Labelled, type Role, roleOf } from "./rows.ts";

/** The options of some models that may name a column, which is then no feature. */
export interface RoleOptions {
  readonly offset?: Target;
  readonly exposure?: Target;
  readonly trials?: Target;
  readonly event?: Target;
  readonly folds?: unknown;
  /** Its column may be a feature as well, if `features` or `categorical` lists it. */
  readonly cluster?: Target;
}

/** A categorical feature, which is number `index` of so many. */
export interface Categorical {
  readonly name: string;
  readonly index: number;
  readonly of: number;
  /** The number of its levels, with that for a missing value. */
  readonly values: number;
}

/** What a model takes, which also decides what an error may advise. */
export interface Takes {
  /** Whether the features must be numbers. */
  readonly numbersOnly?: boolean;
  /** The values of the option `missing` besides "error". By default both, or "drop" for numbers. */
  readonly gaps?: readonly ("impute" | "drop")[];
  /** Whether a feature has an indicator for its first level, if `levels` is absent. By default not. */
  readonly allLevels?: (feature: Categorical) => boolean;
  /** The check that the target will have to pass. An error about the features then covers it too. */
  readonly target?: (action: string, labelled: Labelled) => unknown;
}

/** A user's call, with its columns found. Their cells are not yet checked. */
export interface Choice {
  readonly action: string;
  readonly options: DataOptions;
  readonly takes: Takes & Required<Pick<Takes, "numbersOnly" | "gaps">>;
  readonly frame: Frame;
  /** The frame's column for each feature, or `undefined` for all of them in order. */
  readonly places: readonly number[] | undefined;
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
  const folds = typeof options.folds === "string" ? options.folds : undefined;
  const roleNames = [y, rowWeights, offset, exposure, trials, event, folds].filter((role) =>
    typeof role === "string"
  );
  const wanted = [...roleNames, ...features ?? []];
  const frame = withIndicators(frameOf(action, X), [...wanted, ...exclude]);
  const found = findColumns(action, frame, wanted);

  const out = new Set([...found.slice(0, roleNames.length), ...placesOf(action, frame, exclude)]);
  if (typeof options.cluster === "string" && !features) {
    const [place, ...declared] = placesOf(action, frame, [options.cluster, ...categorical]);
    if (!declared.includes(place)) out.add(place);
  }
  const isIn = (place: number) => !out.has(place);
  const listed = features && found.slice(roleNames.length);
  const places = out.size === 0 ? listed : placesIn({ frame, places: listed }).filter(isIn);
  if (places?.length === 0) {
    const names = quoteSome([...out].map((place) => nameAt(frame, place)), 8);
    throw new RangeError(`Cannot ${action}: X has no columns besides ${names}`);
  }
  const role = (what: string, given?: Target) =>
    given === undefined ? undefined : roleOf(action, frame, what, given);
  return {
    action,
    options,
    takes: { ...takes, numbersOnly, gaps },
    frame,
    places,
    declared: new Set(placesOf(action, frame, categorical).filter(isIn)),
    target: role("y", y),
    weights: role('"rowWeights"', rowWeights),
    offset: role('"offset"', offset),
    exposure: role('"exposure"', exposure),
    trials: role('"trials"', trials),
    event: role('"event"', event),
    folds: role('"folds"', folds),
    cluster: role('"cluster"', options.cluster),
  };
}

/** The frame's column for each feature. */
export function placesIn({ frame, places }: Pick<Choice, "frame" | "places">): readonly number[] {
  return places ?? Array.from(range(frame.columns));
}

/** The vectors that were given besides the features. */
export function rolesIn(choice: Choice): Role[] {
  const { target, weights, offset, exposure, trials, event, folds, cluster } = choice;
  return [target, weights, offset, exposure, trials, event, folds, cluster]
    .filter((role) => role !== undefined);
}
