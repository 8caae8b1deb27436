import { listOf, type Rule, text } from "../common/options.ts";
import { describe } from "../common/wording.ts";
import { findColumn } from "./table.ts";

/** The name of column `j` where the data gives none: x1, x2, …. */
export function defaultName(j: number): string {
  return `x${j + 1}`;
}

/** The place that a default name stands for, or −1 for any other name. */
export function defaultPlace(name: string): number {
  return /^x[1-9]\d*$/.test(name) ? Number(name.slice(1)) - 1 : -1;
}

/** The first value that occurs a second time. */
export function firstRepeat<T>(values: Iterable<T>): T | undefined {
  const seen = new Set<T>();
  for (const value of values) {
    if (seen.has(value)) return value;
    seen.add(value);
  }
}

/** A rule for one or more distinct strings. */
export const nameList: Rule = (value, subject) => {
  listOf(text)(value, subject);
  const names = value as readonly string[], repeat = firstRepeat(names);
  if (names.length === 0) throw new RangeError(`${subject} must not be empty`);
  if (repeat !== undefined) throw new RangeError(`${subject} has ${describe(repeat)} twice`);
};

/** The places of the `wanted` columns, as `findColumn` finds them, in linear time. */
export function findColumns(
  action: string,
  { names, columns }: { readonly names?: readonly string[]; readonly columns: number },
  wanted: readonly string[],
): number[] {
  const exact = new Map(names?.map((name, j) => [name, j]));
  const places = wanted.map((name) => {
    if (names) return exact.get(name) ?? findColumn(action, names, name);
    const place = defaultPlace(name.toLowerCase());
    if (place >= 0 && place < columns) return place;
    throw new RangeError(
      `Cannot ${action}: there is no column ${describe(name)}. The columns have no names of ` +
        `their own, so they are called "x1" to "${defaultName(columns - 1)}".`,
    );
  });
  const repeat = firstRepeat(places);
  if (repeat === undefined) return places;
  const both = wanted.filter((_, k) => places[k] === repeat).map(describe).join(" and ");
  throw new RangeError(
    `Cannot ${action}: ${both} name the same column, and it can serve only once, ` +
      "as a feature, the target or the weights",
  );
}
