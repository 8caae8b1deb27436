import { isObject } from "../common/options.ts";
import { describe } from "../common/wording.ts";

/** One of the things that a plot or table compares. A lone one has the label "". */
export interface Labelled<T> {
  readonly label: string;
  readonly value: T;
}

/** Reads one `T` or `{ label: T }`. `expected` names a `T`, as in "the result of a solve". */
export function labelled<T>(
  action: string,
  input: unknown,
  expected: string,
  test: (value: unknown) => value is T,
): Labelled<T>[] {
  if (test(input)) return [{ label: "", value: input }];
  const prototype = isObject(input) ? Object.getPrototypeOf(input) : undefined;
  const entries = prototype === Object.prototype || prototype === null
    ? Object.entries(input as object)
    : [];
  if (entries.length === 0) {
    throw new TypeError(
      `Cannot ${action}: expected ${expected}, or several as { label: … }, ` +
        `received ${describe(input)}`,
    );
  }
  return entries.map(([label, value]) => {
    if (test(value)) return { label, value };
    throw new TypeError(
      `Cannot ${action}: ${describe(label)} must be ${expected}, received ${describe(value)}`,
    );
  });
}
