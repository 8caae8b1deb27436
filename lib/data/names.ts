import { listOf, type Rule, text } from "../common/options.ts";
import { describe, suggestion } from "../common/wording.ts";

/** The name of column `j` where the data gives none: x1, x2, …. */
export function defaultName(j: number): string {
  return `x${j + 1}`;
}

/** The place that a default name stands for, or −1 for any other name. */
export function defaultPlace(name: string): number {
  return /^x[1-9]\d*$/.test(name) ? Number(name.slice(1)) - 1 : -1;
}

/** Whether two names are the same call in a formula, however spaced: "ns(x,4)" and "ns(x, 4)". */
export function isSameTerm(a: string, b: string): boolean {
  return a.includes("(") && a.replace(/\s/g, "") === b.replace(/\s/g, "");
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
  const names = value as readonly string[];
  const repeat = firstRepeat(names);
  if (names.length === 0) throw new RangeError(`${subject} must not be empty`);
  if (repeat !== undefined) throw new RangeError(`${subject} has ${describe(repeat)} twice`);
};

/** What is needed of the data to find and to name its columns. */
export interface Header {
  readonly names?: readonly string[];
  readonly columns: number;
}

/** The name of the column at `place`. */
export function nameAt({ names }: Header, place: number): string {
  return names?.[place] ?? defaultName(place);
}

/**
 * The place of `wanted` among `names`: the exact name, or else the only one that differs from it
 * just in letter case, surrounding spaces or the composition of accents.
 */
export function findColumn(action: string, names: readonly string[], wanted: string): number {
  if (typeof wanted !== "string") {
    throw new TypeError(`Cannot ${action}: a column's name is a string, not ${describe(wanted)}`);
  }
  const exact = names.indexOf(wanted);
  if (exact >= 0) return exact;
  const fold = (name: string) => name.trim().normalize().toLowerCase();
  const alike = names.filter((name) => fold(name) === fold(wanted));
  if (alike.length === 1) return names.indexOf(alike[0]);
  const hint = alike.length === 0
    ? suggestion(wanted, names)
    : `It could mean ${alike.map(describe).join(" or ")}: type one exactly.`;
  throw new RangeError(`Cannot ${action}: there is no column ${describe(wanted)}. ${hint}`);
}

/** The places of the `wanted` columns, as `findColumn` finds them, in linear time. */
export function placesOf(
  action: string,
  { names, columns }: Header,
  wanted: readonly string[],
): number[] {
  if (wanted.length === 0) return [];
  const exact = new Map(names?.map((name, j) => [name, j]));
  return wanted.map((name) => {
    if (names) return exact.get(name) ?? findColumn(action, names, name);
    const place = defaultPlace(name.toLowerCase());
    if (place >= 0 && place < columns) return place;
    throw new RangeError(
      `Cannot ${action}: there is no column ${describe(name)}. The columns have no names of ` +
        `their own, so they are called "x1" to "${defaultName(columns - 1)}".`,
    );
  });
}

/** As `placesOf`, for names that must be of different columns. */
export function findColumns(action: string, header: Header, wanted: readonly string[]): number[] {
  const places = placesOf(action, header, wanted);
  const repeat = firstRepeat(places);
  if (repeat === undefined) return places;
  const both = wanted.filter((_, k) => places[k] === repeat).map(describe).join(" and ");
  throw new RangeError(
    `Cannot ${action}: ${both} name the same column, and it can serve only once, ` +
      "as a feature, the target, the weights, the offset or the folds",
  );
}
