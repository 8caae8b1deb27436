// The options `lower` and `upper` of a box or a monotone sequence, and the sides of linear rows.
import { isList, kind, listOf, numberThat, type Rule } from "../common/options.ts";
import { count } from "../common/wording.ts";

/** One number for all, or one each. */
export type Limit = number | ArrayLike<number>;

/** The rule for a `Limit` whose numbers pass `entry`. */
export function limitRule(entry: Rule): Rule {
  return (value, subject) => {
    if (typeof value === "number") return entry(value, subject);
    kind("a number or an array of numbers", isList)(value, subject);
    listOf(entry)(value, subject);
  };
}

/** The rule for a number that must bound a polytope. */
export const bounding: Rule = numberThat("finite, since a polytope is bounded", Number.isFinite);

/** `lower` and `upper` written out for `size` things that messages call `noun`, unless they cross. */
export function limitsOf(
  action: string,
  given: { readonly lower: Limit; readonly upper: Limit },
  size: number,
  noun: string,
  nameOf: (index: number) => string = (index) => `the ${noun} at index ${index}`,
): { lower: Float64Array; upper: Float64Array } {
  const [lower, upper] = (["lower", "upper"] as const).map((side) => {
    const limit = given[side];
    if (typeof limit === "number") return new Float64Array(size).fill(limit);
    if (limit.length === size) return Float64Array.from(limit);
    throw new TypeError(
      `Cannot ${action}: "${side}" has ${count(limit.length, "bound")} for ${count(size, noun)}. ` +
        `Give one number, or one for each ${noun}`,
    );
  });
  const crossed = lower.findIndex((bound, j) => bound > upper[j]);
  if (crossed < 0) return { lower, upper };
  throw new RangeError(
    `Cannot ${action}: "lower" must not exceed "upper", but for ${nameOf(crossed)} they are ` +
      `${lower[crossed]} and ${upper[crossed]}`,
  );
}
