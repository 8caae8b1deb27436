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
import { checkedVariable } from "./formula/functions.ts";
import { areKnots } from "./formula/spline.ts";
import { type Expression, inputsOf, isCall, parse, print } from "./formula/syntax.ts";
import { defaultPlace, nameList } from "./names.ts";

/** Which columns a matrix has. At least one of `features` and `width` is present. */
export interface Layout {
  /** The columns of the data, or the terms of a formula. When absent, all `width`: x1, x2, …. */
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
  /** The variables that a formula computes. Each name is its expression: `log(area)`. */
  readonly derived?: readonly string[];
  /** The parts of each feature that is an interaction. The other fields describe them by name. */
  readonly interactions?: Readonly<Record<string, readonly Part[]>>;
  /** The knots of each spline, with its two ends. */
  readonly knots?: Readonly<Record<string, readonly number[]>>;
  /** The vocabulary of each `words()`. */
  readonly words?: Readonly<Record<string, readonly string[]>>;
  /** For a variable in a spline or an interaction: its median, or the share of each level. */
  readonly typical?: Readonly<Record<string, readonly number[]>>;
  /** Whether the day came before the month, for each column of dates that showed it. */
  readonly dayFirst?: Readonly<Record<string, boolean>>;
}

/** One variable of an interaction. */
export interface Part {
  readonly variable: string;
  /** Whether the first level of a category has columns too. */
  readonly allLevels: boolean;
}

/** What an encoding knows of the training data besides its layout. */
export interface Details {
  /** What the fit did with missing values, unless it would have refused them. */
  readonly missing?: "drop" | "impute";
  /** What the columns that a model uses hold where their feature is missing. */
  readonly fills?: { readonly columns: readonly number[]; readonly values: readonly number[] };
  readonly indexBase?: IndexBase;
  /** The left side of the formula, if it is computed: `log(price)`. */
  readonly response?: string;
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

/** A record's own entry. A column may be called "constructor". */
export function entryOf<T>(record: Readonly<Record<string, T>> = {}, name: string): T | undefined {
  return Object.hasOwn(record, name) ? record[name] : undefined;
}

/** The names of the variables that the features are made of, each once. */
export function variablesOf({ features = [], interactions }: Layout): string[] {
  const own = (name: string) =>
    entryOf(interactions, name)?.map(({ variable }) => variable) ?? name;
  return [...new Set(features.flatMap(own))];
}

/** The expression that a derived variable's name spells out. */
export function expressionOf(name: string): Expression {
  const subject = `Cannot ${LOADING}: its formula`;
  const expression = checkedVariable(subject, parse(subject, name), (input) => input);
  if (typeof expression === "object" && print(expression) === name) return expression;
  throw new TypeError(`${subject} has ${describe(name)}, which is no function of columns`);
}

/** The function that gives the columns of the data that a variable reads. */
export function inputFinder({ derived }: Layout): (variable: string) => string[] {
  const isDerived = new Set(derived);
  return (name) => isDerived.has(name) ? inputsOf(expressionOf(name)) : [name];
}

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
  derived: nameList,
  interactions: recordOf(listOf(partsOf({ variable: text, allLevels: flag }))),
  knots: recordOf(listOf(finite)),
  words: recordOf(nameList),
  typical: recordOf(listOf(finite)),
  dayFirst: recordOf(flag),
  response: (name, subject) => {
    text(name, subject);
    expressionOf(name as string);
  },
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
  const { missing, fills, indexBase, response, notes, warnings, ...layout } = saved as
    & Layout
    & Details;
  const { features, width, allLevels = [], gaps = [], derived = [] } = layout;
  const damaged = (cause: string) => new TypeError(`Cannot ${LOADING}: ${cause}`);
  if (!features && !width) throw damaged('it has neither "features" nor "width"');
  const variables = variablesOf(layout);
  const inputs = variables.flatMap(inputFinder(layout));
  const known = new Set([...features ?? [], ...variables, ...inputs]);
  const { levels, units, interactions, knots, words, typical, dayFirst } = layout;
  const described = [levels, units, interactions, knots, words, typical, dayFirst]
    .flatMap((record = {}) => Object.keys(record));
  const stray = [...described, ...allLevels, ...gaps, ...derived].find((name) => !known.has(name));
  if (stray !== undefined) throw damaged(`it describes ${describe(stray)}, which is no feature`);
  const outside = (name: string) => defaultPlace(name) < 0 || defaultPlace(name) >= width!;
  if (width && inputs.some(outside)) {
    throw damaged(`${describe(inputs.find(outside))} is not one of its ${width} columns`);
  }
  const unfit = unfitTerm(layout);
  if (unfit !== undefined) {
    throw damaged(`what it holds of ${describe(unfit)} does not fit that term`);
  }
  if (indexBase && !width) throw damaged('it has "indexBase" without "width"');
  if (fills?.columns.length !== fills?.values.length) {
    throw damaged('"fills" must have one value for each of its columns');
  }
  return { layout, details: { missing, fills, indexBase, response, notes, warnings } };
}

/** The first interaction or variable that lacks what a formula would have learnt, or has more. */
function unfitTerm(layout: Layout): string | undefined {
  const interactions = Object.entries(layout.interactions ?? {});
  const misnamed = interactions.find(([name, parts]) =>
    parts.length < 2 || parts.map(({ variable }) => variable).join(":") !== name
  );
  const parts = new Set(interactions.flatMap(([, parts]) => parts.map(({ variable }) => variable)));
  const derived = new Set(layout.derived);
  return misnamed?.[0] ?? variablesOf(layout).find((name) => {
    const expression = derived.has(name) ? expressionOf(name) : name;
    const [levels, words] = [entryOf(layout.levels, name), entryOf(layout.words, name)];
    const [knots, typical] = [entryOf(layout.knots, name), entryOf(layout.typical, name)];
    const isSpline = isCall(expression, "ns");
    const hasKnots = isSpline && knots?.length === Number(expression.args[1]) + 1 &&
      areKnots(knots);
    const typicalSize = !words && (knots || parts.has(name)) ? levels?.length ?? 1 : undefined;
    return (isSpline ? !hasKnots : knots) || isCall(expression, "words") !== Boolean(words) ||
      (levels && (knots || words)) || typical?.length !== typicalSize;
  });
}
