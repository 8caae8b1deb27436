// The options `lower` and `upper`, which bound weights that sum to 1.
import { isList, isRecord, kind, listOf, numberThat } from "../common/options.ts";
import type { Rule, Rules } from "../common/options.ts";
import { EPSILON } from "../common/vectors.ts";
import { count, describe, suggestion } from "../common/wording.ts";

/** One bound for all weights, one for each, or bounds by name for some of them. */
export type Bound = number | ArrayLike<number> | Readonly<Record<string, number>>;

/** Bounds on weights that sum to 1. A weight at its bound equals it exactly. */
export interface BoundOptions {
  /** The least weight: one number, one for each column, or some by name. By default 0. */
  readonly lower?: Bound;
  /** The greatest weight: one number, one for each column, or some by name. By default 1. */
  readonly upper?: Bound;
}

/** Bounds that some weights with the sum 1 can meet. */
export interface Bounds {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
}

/** How far from 1 rounding can take a sum of weights, such as ten times 0.1. */
export const SUM_ERROR: number = 8 * EPSILON;

/** The rule for a `Bound` whose numbers pass `entry`. */
export function boundRule(entry: Rule): Rule {
  return (value, subject) => {
    if (typeof value === "number") return entry(value, subject);
    if (isList(value)) return listOf(entry)(value, subject);
    const isPlain = (value: unknown) => isRecord(value) && !(Symbol.iterator in value);
    kind("a number, an array or an object of numbers by name", isPlain)(value, subject);
    for (const [name, bound] of Object.entries(value as object)) {
      entry(bound, `${subject} of ${describe(name)}`);
    }
  };
}

const weightRule = boundRule(
  numberThat(">= 0, as weights are never negative", (bound) => bound >= 0),
);

export const boundRules: Rules<BoundOptions> = { lower: weightRule, upper: weightRule };

/**
 * The bounds of `size` weights, from options that passed their rules; nothing if they rule out no
 * point of the simplex. It refuses bounds that cannot be met.
 */
export function boundsOf(
  action: string,
  options: BoundOptions,
  size: number,
  names?: readonly string[],
): Bounds | undefined {
  if (options.lower === undefined && options.upper === undefined) return undefined;
  const expand = (option: keyof BoundOptions, usual: number) =>
    expanded(`Cannot ${action}: "${option}"`, options[option] ?? usual, usual, size, names);
  const lower = expand("lower", 0);
  const upper = expand("upper", 1).map((bound) => Math.min(bound, 1));
  requireMet(action, { lower, upper }, names);
  return lower.some((bound, j) => bound > 0 || upper[j] < 1) ? { lower, upper } : undefined;
}

/** Refuses bounds, which may be infinite, that no weights with the sum 1 can meet. */
export function requireMet(
  action: string,
  { lower, upper }: Bounds,
  names?: readonly string[],
): void {
  const size = lower.length;
  const unmet = (option: string, total: number, limit: string) =>
    new RangeError(
      `Cannot ${action}: the weights must sum to 1, but "${option}" sums to ` +
        `${Number(total.toPrecision(15))} over ${count(size, "weight")}. It must sum to ${limit} ` +
        `1, so one bound for all must be ${limit} 1/${size} = ${Number((1 / size).toPrecision(6))}`,
    );
  if (!lower.includes(-Infinity) && shortfall(lower) < -SUM_ERROR) {
    throw unmet("lower", 1 - shortfall(lower), "at most");
  }
  if (shortfall(upper) > SUM_ERROR) throw unmet("upper", 1 - shortfall(upper), "at least");
  const crossed = lower.findIndex((bound, j) => bound > upper[j]);
  if (crossed >= 0) {
    const place = names ? describe(names[crossed]) : `the weight at index ${crossed}`;
    throw new RangeError(
      `Cannot ${action}: "lower" must not exceed "upper", but for ${place} they are ` +
        `${lower[crossed]} and ${upper[crossed]}`,
    );
  }
}

/** 1 − Σ weights, with Kahan's compensation: its error must not grow with their number. */
export function shortfall(weights: Float64Array): number {
  let total = 0;
  let lost = 0;
  for (const weight of weights) {
    const next = total + (weight - lost);
    lost = next - total - (weight - lost);
    total = next;
  }
  return total < Infinity ? 1 - total + lost : -Infinity;
}

/** A bound for each weight. Those that it does not name get the `usual` one. */
export function expanded(
  subject: string,
  bound: Bound,
  usual: number,
  size: number,
  names?: readonly string[],
): Float64Array {
  if (typeof bound === "number") return new Float64Array(size).fill(bound);
  if (isList(bound)) {
    if (bound.length === size) return Float64Array.from(bound as ArrayLike<number>);
    throw new TypeError(
      `${subject} has ${count(bound.length, "bound")} for ${count(size, "weight")}`,
    );
  }
  if (!names) throw new TypeError(`${subject} must be a number or an array, as there are no names`);
  const places = new Map(names.map((name, j) => [name, j]));
  const bounds = new Float64Array(size).fill(usual);
  for (const [name, value] of Object.entries(bound)) {
    const place = places.get(name);
    if (place === undefined) {
      throw new RangeError(
        `${subject} names ${describe(name)}, which has no weight. ${suggestion(name, names)}`,
      );
    }
    bounds[place] = value;
  }
  return bounds;
}
