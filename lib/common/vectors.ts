import { zeroIndices, zeros } from "./allocation.ts";

/** The distance from 1 to the next double. */
export const EPSILON: number = Number.EPSILON;

/** How far a lazy scale may stray from 1. Further would save rescalings, and cost digits. */
const SCALE_RANGE = 1e8;

/** The numbers 0, …, `length` − 1. */
export function range(length: number): Int32Array {
  const numbers = zeroIndices(length);
  for (let i = 0; i < length; i++) numbers[i] = i;
  return numbers;
}

/** Four partial sums keep the adder busy. */
export function sum(a: Float64Array): number {
  let s0 = 0, s1 = 0, s2 = 0, s3 = 0, i = 0;
  for (; i + 4 <= a.length; i += 4) {
    s0 += a[i];
    s1 += a[i + 1];
    s2 += a[i + 2];
    s3 += a[i + 3];
  }
  for (; i < a.length; i++) s0 += a[i];
  return (s0 + s1) + (s2 + s3);
}

/** aᵀb over the first `length` entries. */
export function dot(a: Float64Array, b: Float64Array, length: number = a.length): number {
  let s0 = 0, s1 = 0, s2 = 0, s3 = 0, i = 0;
  for (; i + 4 <= length; i += 4) {
    s0 += a[i] * b[i];
    s1 += a[i + 1] * b[i + 1];
    s2 += a[i + 2] * b[i + 2];
    s3 += a[i + 3] * b[i + 3];
  }
  for (; i < length; i++) s0 += a[i] * b[i];
  return (s0 + s1) + (s2 + s3);
}

export function rootMeanSquare(a: Float64Array): number {
  return Math.sqrt(dot(a, a) / a.length);
}

/** y += factor × x, over the length of y. Returns y. */
export function addScaled(y: Float64Array, factor: number, x: Float64Array): Float64Array {
  let i = 0;
  for (; i + 4 <= y.length; i += 4) {
    y[i] += factor * x[i];
    y[i + 1] += factor * x[i + 1];
    y[i + 2] += factor * x[i + 2];
    y[i + 3] += factor * x[i + 3];
  }
  for (; i < y.length; i++) y[i] += factor * x[i];
  return y;
}

/** a − b, as a new vector. */
export function difference(a: Float64Array, b: Float64Array): Float64Array {
  const result = zeros(a.length);
  for (let i = 0; i < a.length; i++) result[i] = a[i] - b[i];
  return result;
}

/** Adds a number to every entry of y. Returns y. */
export function addConstant(y: Float64Array, constant: number): Float64Array {
  let i = 0;
  for (; i + 4 <= y.length; i += 4) {
    y[i] += constant;
    y[i + 1] += constant;
    y[i + 2] += constant;
    y[i + 3] += constant;
  }
  for (; i < y.length; i++) y[i] += constant;
  return y;
}

/** y ×= factor. Returns y. */
export function rescale(y: Float64Array, factor: number): Float64Array {
  for (let i = 0; i < y.length; i++) y[i] *= factor;
  return y;
}

/** Whether a factor that is kept apart from its vector may stay so, or must be multiplied in. */
export function isSafeScale(scale: number): boolean {
  return scale > 1 / SCALE_RANGE && scale < SCALE_RANGE;
}

/** The entries of `a` times those of `weights`; `a` itself without weights. */
export function weighted(a: Float64Array, weights: Float64Array | undefined): Float64Array {
  if (!weights) return a;
  const product = zeros(a.length);
  for (let i = 0; i < a.length; i++) product[i] = a[i] * weights[i];
  return product;
}

/** The entries of `a` at `indices`. */
export function gather(a: Float64Array, indices: Int32Array | readonly number[]): Float64Array {
  const entries = zeros(indices.length);
  for (let k = 0; k < indices.length; k++) entries[k] = a[indices[k]];
  return entries;
}

/** Writes `values` to `out` at `indices`: the inverse of `gather`. Returns `out`. */
export function scatter(
  values: ArrayLike<number>,
  indices: ArrayLike<number>,
  out: Float64Array,
): Float64Array {
  for (let k = 0; k < indices.length; k++) out[indices[k]] = values[k];
  return out;
}

/** The positions of the nonzero entries. */
export function supportOf(a: Float64Array): Int32Array {
  const positions = zeroIndices(countNonzero(a));
  for (let i = 0, k = 0; k < positions.length; i++) if (a[i] !== 0) positions[k++] = i;
  return positions;
}

/** The number of nonzero entries, apart from any at the index `except`. */
export function countNonzero(a: Float64Array, except?: number): number {
  let count = 0;
  for (let i = 0; i < a.length; i++) if (a[i] !== 0 && i !== except) count++;
  return count;
}

/** The largest absolute value, ‖a‖∞. */
export function maxAbs(a: Float64Array): number {
  let largest = 0;
  for (let i = 0; i < a.length; i++) {
    if (!(Math.abs(a[i]) <= largest)) largest = Math.max(largest, Math.abs(a[i]));
  }
  return largest;
}

/** The position of the first largest entry. */
export function argMax(a: ArrayLike<number>): number {
  let best = 0;
  for (let i = 1; i < a.length; i++) if (a[i] > a[best]) best = i;
  return best;
}

/** The position of the first least entry. */
export function argMin(a: ArrayLike<number>): number {
  let best = 0;
  for (let i = 1; i < a.length; i++) if (a[i] < a[best]) best = i;
  return best;
}

/** At most `most` of the items, evenly spaced, with the first and the last. */
export function evenlySpaced<T>(items: readonly T[], most: number): readonly T[] {
  if (items.length <= most) return items;
  const step = (items.length - 1) / (most - 1);
  return Array.from({ length: most }, (_, k) => items[Math.round(k * step)]);
}

/** The entries less their mean. */
export function centered(a: Float64Array): Float64Array {
  const mean = sum(a) / a.length;
  const deviations = new Float64Array(a.length);
  for (let i = 0; i < a.length; i++) deviations[i] = a[i] - mean;
  return deviations;
}

export function clamp(value: number, lowest: number, highest: number): number {
  return Math.min(highest, Math.max(lowest, value));
}

/** The indices that pass a test. A typed array's own `filter` is several times slower. */
export function select(
  indices: Int32Array,
  test: (index: number, position: number) => boolean,
): Int32Array {
  const kept = zeroIndices(indices.length);
  let count = 0;
  for (let k = 0; k < indices.length; k++) if (test(indices[k], k)) kept[count++] = indices[k];
  return kept.subarray(0, count);
}

/** The number of entries of an ascending vector that are below `value`, by bisection. */
export function countBelow(sorted: Float64Array, value: number): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The point that is a `share` of the way between two others, in a new vector. */
export function partWay(from: Float64Array, to: Float64Array, share: number): Float64Array {
  return from.map((entry, i) => entry + share * (to[i] - entry));
}

/** Σ |aᵢbᵢ|: the size of the terms of a product. */
export function absoluteDot(a: Float64Array, b: Float64Array): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += Math.abs(a[i] * b[i]);
  return total;
}

/** The least entry above 0, or `otherwise` if no finite one is. */
export function leastPositive(values: Iterable<number>, otherwise = 1): number {
  let least = Infinity;
  for (const value of values) if (value > 0 && value < least) least = value;
  return least < Infinity ? least : otherwise;
}
