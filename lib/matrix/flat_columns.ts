// Columns that are constant but for rounding, such as `net * 1.2 / net` or `end - start`. Scaled by
// its spread, such a column would be noise with a coefficient of 1e16.
import { EPSILON, sum } from "../common/vectors.ts";
import type { Columns, Moments } from "./columns.ts";

/** Values that differ by less than this share of their size are one value, rounded a few times. */
export const ROUNDING = 32 * EPSILON;

/** The same for whole numbers, which are exact however long, as serial numbers are. */
const LAST_DIGIT = 4 * EPSILON;

/** Up to this share, a spread may be what a difference of larger numbers left behind. */
export const SUSPECT = 1e-9;

/**
 * Such leavings need more digits than anybody types. They take few values, which repeat or which
 * all lie within their last nonzero bit of one number.
 */
const MOST_VALUES = 32;
const TYPED_DIGITS = 13;

/** The moments of a matrix, with no deviation for a column that is constant but for rounding. */
export function significantMoments(
  matrix: Columns,
  weights?: Float64Array,
  { means, deviations: all }: Moments = matrix.moments(weights),
): Moments {
  const total = weights ? sum(weights) : matrix.rows;
  const deviations = all.slice();
  for (let j = 0; j < deviations.length; j++) {
    const share = Math.sqrt(deviations[j] / total) / Math.abs(means[j]);
    if (!(share > 0 && share <= SUSPECT)) continue;
    if (isFlat(matrix.read(j, new Float64Array(matrix.rows)), weights)) deviations[j] = 0;
  }
  return { means, deviations };
}

/** Whether the values that have weight are all one, but for rounding. */
function isFlat(column: Float64Array, weights?: Float64Array): boolean {
  const values = weights ? column.filter((_, i) => weights[i] > 0) : column;
  const range = values.reduce((most, value) => Math.max(most, Math.abs(value / values[0] - 1)), 0);
  if (!(range <= SUSPECT)) return false;
  if (values.every(Number.isSafeInteger)) return range <= LAST_DIGIT;
  if (range <= ROUNDING) return true;
  const distinct = new Set<number>();
  for (const value of values) if (distinct.add(value).size > MOST_VALUES) return false;
  const all = [...distinct];
  if (all.every(isTyped)) return false;
  if (2 * all.length <= values.length) return true;
  const highest = Math.min(...all.map((value) => value + lastBit(value)));
  return values.length > 2 && all.every((value) => value - lastBit(value) <= highest);
}

/** Whether two numbers are one value, but for rounding. */
export function isSameValue(a: number, b: number): boolean {
  const share = Math.abs(a / b - 1);
  return share <= LAST_DIGIT || (share <= ROUNDING && ![a, b].every(Number.isSafeInteger));
}

/** Whether a number is short enough to have been typed, and so is no product of rounding. */
export function isTyped(value: number): boolean {
  return Number(value.toPrecision(TYPED_DIGITS)) === value;
}

function lastBit(value: number): number {
  let bit = 2 ** Math.ceil(Math.log2(Math.abs(value)));
  while (value % bit !== 0 && bit > 0 && bit < Infinity) bit /= 2;
  return bit;
}
