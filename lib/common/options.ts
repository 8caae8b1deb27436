import { withRemedy } from "./remedy.ts";
import { describe, suggestion } from "./wording.ts";

/**
 * Checks one option. It throws a `TypeError` for the wrong kind of value and a `RangeError` for a
 * value out of range. `subject` opens the message: `Cannot fit lasso: "radius"`.
 */
export type Rule = (value: unknown, subject: string) => void;

/** One rule for each option of `T`, so that the compiler notices an option without one. */
export type Rules<T> = { readonly [Name in keyof T]-?: Rule };

/**
 * Refuses unknown options, bad values and missing `required` ones. An option set to `undefined`
 * counts as absent. `action` completes "Cannot …", as in "fit lasso".
 */
export function checkOptions(
  action: string,
  options: unknown,
  rules: Readonly<Record<string, Rule>>,
  required: readonly string[] = [],
): void {
  if (!isRecord(options)) {
    const example = `{ ${required[0] ?? Object.keys(rules)[0]}: … }`;
    throw new TypeError(
      `Cannot ${action}: the options must be an object such as ${example}, ` +
        `received ${describe(options)}`,
    );
  }
  for (const [name, value] of Object.entries(options)) {
    const subject = `Cannot ${action}: "${name}"`;
    if (!Object.hasOwn(rules, name)) {
      const hint = suggestion(name, Object.keys(rules));
      const error = new TypeError(`Cannot ${action}: unknown option ${describe(name)}. ${hint}`);
      throw withRemedy(error, { option: name, problem: `${subject} does not apply to it` });
    }
    try {
      if (value !== undefined) rules[name](value, subject);
    } catch (error) {
      throw withRemedy(error as Error, { option: name });
    }
  }
  for (const name of required) {
    if (Reflect.get(options, name) === undefined) {
      throw new TypeError(`Cannot ${action}: the option "${name}" is required`);
    }
  }
}

/**
 * Checks the options of a call that returns a promise, and copies them: the caller may change its
 * lists and records while the work goes on.
 */
export function takeOptions<T extends object>(
  action: string,
  options: T,
  rules: Readonly<Record<string, Rule>>,
  required?: readonly string[],
): T {
  checkOptions(action, options, rules, required);
  const given = Object.keys(rules).filter((name) => Reflect.get(options, name) !== undefined);
  return copyOf(Object.fromEntries(given.map((name) => [name, Reflect.get(options, name)])) as T);
}

/** A deep copy of lists, dates and plain records. Other instances, and a `signal`, are shared. */
export function copyOf<T>(value: T): T {
  if (!isObject(value)) return value;
  if (Array.isArray(value)) return value.map(copyOf) as T;
  if (isList(value) || value instanceof Date) {
    return new (value.constructor as new (original: T) => T)(value);
  }
  if (![Object.prototype, null].includes(Object.getPrototypeOf(value))) return value;
  const entries = Object.entries(value)
    .map(([key, own]) => [key, key === "signal" && !isList(own) ? own : copyOf(own)]);
  return Object.fromEntries(entries);
}

/** A rule for the kind of a value: `expected` completes "must be …". */
export function kind(expected: string, test: (value: unknown) => boolean): Rule {
  return (value, subject) => {
    if (!test(value)) {
      throw new TypeError(`${subject} must be ${expected}, received ${describe(value)}`);
    }
  };
}

/** A rule for a number in a range: `expected` completes "must be …". */
export function numberThat(expected: string, test: (value: number) => boolean): Rule {
  return (value, subject) => {
    kind("a number", (value) => typeof value === "number")(value, subject);
    if (!test(value as number)) {
      throw new RangeError(`${subject} must be ${expected}, received ${value}`);
    }
  };
}

/** A rule for a whole number of at least `least`. */
export function wholeNumber(least: number): Rule {
  return numberThat(`a whole number >= ${least}`, (n) => Number.isSafeInteger(n) && n >= least);
}

/** A rule for one of a few fixed values. */
export function oneOf(...choices: readonly unknown[]): Rule {
  return (value, subject) => {
    if (choices.includes(value)) return;
    const list = choices.map(describe).join(", ");
    throw new RangeError(`${subject} must be one of ${list}, received ${describe(value)}`);
  };
}

/** Whether a value is an array or a typed array. */
export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && !(value instanceof DataView));
}

/** Whether a value can have fields. */
export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null;
}

/** Whether a value is an object and not an array. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  return isObject(value) && !Array.isArray(value);
}

/** A rule for an array or typed array whose entries all pass `entry`. */
export function listOf(entry: Rule): Rule {
  return (value, subject) => {
    kind("an array", isList)(value, subject);
    const list = value as ArrayLike<unknown>;
    for (let i = 0; i < list.length; i++) entry(list[i], `${subject} at index ${i}`);
  };
}

/** A rule for a list or a plain record whose entries all pass `entry`. `expected` names the two. */
export function listOrRecordOf(expected: string, entry: Rule): Rule {
  return (value, subject) => {
    kind(expected, (value) => isObject(value) && !(value instanceof Map))(value, subject);
    if (isList(value)) return listOf(entry)(value, subject);
    for (const [name, own] of Object.entries(value as object)) {
      entry(own, `${subject} for ${describe(name)}`);
    }
  };
}

export const finite: Rule = numberThat("finite", Number.isFinite);
export const nonNegative: Rule = numberThat("finite and >= 0", (x) => x >= 0 && x < Infinity);
export const positive: Rule = numberThat("finite and > 0", (x) => x > 0 && x < Infinity);
export const flag: Rule = kind("true or false", (value) => typeof value === "boolean");
export const text: Rule = kind("a string", (value) => typeof value === "string");
export const anObject: Rule = kind("an object", isRecord);
export const callback: Rule = kind("a function", (value) => typeof value === "function");
