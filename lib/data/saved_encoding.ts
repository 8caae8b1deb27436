// What an encoding consists of, as it is saved, and the checks of a saved one.
import {
  anObject,
  checkOptions,
  finite,
  flag,
  listOf,
  numberThat,
  oneOf,
  type Rule,
  type Rules,
  text,
  wholeNumber,
} from "../common/options.ts";
import { describe } from "../common/wording.ts";
import { defaultPlace, nameList } from "./names.ts";

/** Which columns a matrix has. At least one of `features` and `width` is present. */
export interface Layout {
  /** The columns of the data that are used. When absent, all `width` of them: x1, x2, …. */
  readonly features?: readonly string[];
  /** The number of columns in the data, present only if they had no names. */
  readonly width?: number;
  /** The levels of each categorical feature. A feature that had no values has none. */
  readonly levels?: Readonly<Record<string, readonly string[]>>;
  /** The categorical features whose first level has an indicator too. */
  readonly allLevels?: readonly string[];
  /** The features that have an indicator for a missing value, as their last column. */
  readonly gaps?: readonly string[];
  /** The unit of each feature whose numbers came as text, such as "36.7 mm". */
  readonly units?: Readonly<Record<string, string>>;
}

/** What an encoding knows of the training data besides its layout. */
export interface Details {
  /** What the fit did with missing values, unless it would have refused them. */
  readonly missing?: "drop" | "impute";
  /** What the columns that a model uses hold where their feature is missing. */
  readonly fills?: { readonly columns: readonly number[]; readonly values: readonly number[] };
  readonly indexBase?: IndexBase;
  /** Sentences for a card. */
  readonly notes?: readonly string[];
  readonly warnings?: readonly string[];
}

/** How a LIBSVM file numbered its columns. */
export interface IndexBase {
  /** The index of the first column. */
  readonly first: 0 | 1;
  /** Whether the user or the file said so. Otherwise it was inferred from the indices. */
  readonly stated: boolean;
}

/** Completes "Cannot …" for a saved encoding that fails a check. */
export const LOADING = "load the model's encoding";

/** A rule for an object whose values all pass `rule`. */
function recordOf(rule: Rule): Rule {
  return (value, subject) => {
    anObject(value, subject);
    for (const [name, part] of Object.entries(value as object)) {
      rule(part, `${subject} of ${describe(name)}`);
    }
  };
}

/** A rule for an object with just these fields. */
function partsOf(rules: Readonly<Record<string, Rule>>): Rule {
  return (value, subject) => {
    anObject(value, subject);
    checkOptions(LOADING, value, rules, Object.keys(rules));
  };
}

const RULES: Rules<Layout & Details> = {
  features: nameList,
  width: numberThat("a number of columns", (n) => Number.isInteger(n) && n > 0 && n < 2 ** 31),
  levels: recordOf((levels, subject) => {
    if (!Array.isArray(levels) || levels.length > 0) nameList(levels, subject);
  }),
  allLevels: nameList,
  gaps: nameList,
  units: recordOf(text),
  missing: oneOf("drop", "impute"),
  fills: partsOf({ columns: listOf(wholeNumber(0)), values: listOf(finite) }),
  indexBase: partsOf({ first: oneOf(0, 1), stated: flag }),
  notes: listOf(text),
  warnings: listOf(text),
};

/** In format 2, `allLevels` is true for every categorical feature or absent. */
function migrated(saved: Record<string, unknown>): Record<string, unknown> {
  return saved.allLevels === true
    ? { ...saved, allLevels: Object.keys(saved.levels ?? {}) }
    : saved;
}

/** Checks what an encoding's `toJSON` gave, and splits it. */
export function partsOfSaved(value: unknown): { layout: Layout; details: Details } {
  anObject(value, `Cannot ${LOADING}: it`);
  const saved = migrated(value as Record<string, unknown>);
  checkOptions(LOADING, saved, RULES);
  const { missing, fills, indexBase, notes, warnings, ...layout } = saved as Layout & Details;
  const { features, width, levels = {}, allLevels = [], gaps = [], units = {} } = layout;
  const damaged = (cause: string) => new TypeError(`Cannot ${LOADING}: ${cause}`);
  if (!features && !width) throw damaged('it has neither "features" nor "width"');
  const known = new Set(features);
  const stray = [...Object.keys(levels), ...allLevels, ...gaps, ...Object.keys(units)]
    .find((name) => !known.has(name));
  if (stray !== undefined) throw damaged(`it describes ${describe(stray)}, which is no feature`);
  const outside = (name: string) => defaultPlace(name) < 0 || defaultPlace(name) >= width!;
  if (width && features?.some(outside)) {
    throw damaged(`${describe(features.find(outside))} is not one of its ${width} columns`);
  }
  if (indexBase && !width) throw damaged('it has "indexBase" without "width"');
  if (fills?.columns.length !== fills?.values.length) {
    throw damaged('"fills" must have one value for each of its columns');
  }
  return { layout, details: { missing, fills, indexBase, notes, warnings } };
}
