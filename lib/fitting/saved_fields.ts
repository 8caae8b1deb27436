// The checks from which each model makes the rule for its saved fields.
import {
  anObject,
  checkOptions,
  kind,
  type Rule,
  type Rules,
  wholeNumber,
} from "../common/options.ts";
import { describe } from "../common/wording.ts";
import type { Encoding } from "../data/encoding.ts";

/** The most rows or columns that a saved fit may claim: the longest side of a sparse matrix. */
const LARGEST_CLAIM = 1e8;

/** Completes "Cannot …" for a file that fails a check. */
export const DAMAGED = "load the model, which is damaged";

/** Saved weights may miss a sum of 1 by this much: far above rounding, and far below damage. */
const TOTAL_TOLERANCE = 1e-6;

/** What a fit keeps of the data that it was made from. */
export interface Origin {
  readonly encoding: Encoding;
  /** The number of rows that count, and of those that do not. */
  readonly rows: number;
  readonly dropped: number;
}

export const originRules: Rules<Origin> = {
  encoding: anObject,
  rows: wholeNumber(1),
  dropped: wholeNumber(0),
};

/** A rule for an object with just these fields, all present but the `optional` ones. */
export function fieldsOf<T>(rules: Rules<T>, ...optional: (keyof T)[]): Rule {
  const required = Object.keys(rules).filter((name) => !optional.includes(name as keyof T));
  return (value, subject) => {
    anObject(value, subject);
    const missing = required.find((name) => Reflect.get(value as object, name) === undefined);
    if (missing) throw new TypeError(`${subject} lacks the field "${missing}"`);
    const stray = Object.keys(value as object).find((name) => !Object.hasOwn(rules, name));
    if (stray !== undefined) throw new TypeError(`${subject} has a stray field ${describe(stray)}`);
    checkOptions(DAMAGED, value, rules);
  };
}

/** The rule for the two labels of a classifier. */
export const classesRule: Rule = kind("two different labels", (value) => {
  const isLabel = (label: unknown) => ["number", "string", "boolean"].includes(typeof label);
  return Array.isArray(value) && value.length === 2 && value.every(isLabel) &&
    value[0] !== value[1];
});

/** Refuses lists that should have one entry for each of the same things, and do not. */
export function checkLengths(lists: Record<string, ArrayLike<unknown>>): void {
  if (new Set(Object.values(lists).map(({ length }) => length)).size === 1) return;
  const names = Object.keys(lists).map(describe);
  const last = names.pop();
  throw new TypeError(`Cannot ${DAMAGED}: ${names.join(", ")} and ${last} differ in length`);
}

/** Refuses indices that do not ascend, or that reach `end`. */
export function checkAscending(name: string, indices: ArrayLike<number>, end: number): void {
  for (let k = 0; k < indices.length; k++) {
    if (indices[k] < end && !(indices[k] <= indices[k - 1])) continue;
    throw new RangeError(`Cannot ${DAMAGED}: "${name}" must ascend, below ${end}`);
  }
}

/** Refuses points that have not one coordinate for each column. */
export function checkPoints(points: readonly ArrayLike<number>[], { columns }: Encoding): void {
  if (points.every(({ length }) => length === columns)) return;
  throw new TypeError(`Cannot ${DAMAGED}: each of "points" must have length ${columns}`);
}

/** Refuses weights whose sizes do not sum to 1. */
export function checkTotal(subject: string, weights: readonly number[]): void {
  const total = weights.reduce((total, weight) => total + Math.abs(weight), 0);
  if (Math.abs(total - 1) <= TOTAL_TOLERANCE) return;
  throw new RangeError(`${subject} must sum to 1 in size, but sum to ${total}`);
}

/** Refuses a count that no fit can have had, before anything of that size is made. */
export function checkClaim(size: number, noun: string): void {
  if (size > LARGEST_CLAIM) throw new RangeError(`Cannot ${DAMAGED}: it claims ${size} ${noun}`);
}
