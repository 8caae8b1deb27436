import { sum } from "../common/vectors.ts";

/** A pivot is picked from this many values. More make fewer rounds, and each round dearer. */
const SAMPLE = 9;

/**
 * The median, where a weight of k counts as k copies. If exactly half of the weight lies on either
 * side of a gap, it is the midpoint of that gap. Both arrays are overwritten.
 *
 * This is quickselect, with loops that do not branch on the values.
 */
export function median(values: Float64Array, weights?: Float64Array): number {
  let size = weights ? keep(values, weights, values.length) : values.length;
  let total = weights ? sum(weights.subarray(0, size)) : size;
  // The weight that lies below the median among the values that are left.
  let rank = total / 2;
  // The least value above those that are left.
  let next = Infinity;
  for (;;) {
    const pivot = pivotNear(rank / total, values, size);
    const [below, equal] = weigh(values, weights, size, pivot);
    if (below >= rank && below > 0) {
      size = keepSide(-1, values, weights, size, pivot);
      total = below;
      next = pivot;
      continue;
    }
    if (below + equal > rank) return pivot;
    size = keepSide(1, values, weights, size, pivot);
    if (below + equal === rank || size === 0) {
      for (let i = 0; i < size; i++) next = Math.min(next, values[i]);
      return next === Infinity ? pivot : pivot / 2 + next / 2;
    }
    rank -= below + equal;
    total -= below + equal;
  }
}

/** Moves the values of positive weight to the front, with their weights, and counts them. */
function keep(values: Float64Array, weights: Float64Array, size: number): number {
  let kept = 0;
  for (let i = 0; i < size; i++) {
    values[kept] = values[i];
    weights[kept] = weights[i];
    kept += Number(weights[i] > 0);
  }
  return kept;
}

/** That quantile of a few evenly spaced values. */
function pivotNear(quantile: number, values: Float64Array, size: number): number {
  const sample = new Float64Array(SAMPLE);
  for (let k = 0; k < SAMPLE; k++) sample[k] = values[Math.floor((k + 0.5) * size / SAMPLE)];
  const place = Math.round(quantile * (SAMPLE - 1));
  return sample.sort()[place >= 0 && place < SAMPLE ? place : SAMPLE - 1];
}

/** The weight of the values below the pivot, and of those equal to it. */
function weigh(
  values: Float64Array,
  weights: Float64Array | undefined,
  size: number,
  pivot: number,
): [below: number, equal: number] {
  let below = 0;
  let equal = 0;
  for (let i = 0; i < size; i++) {
    const weight = weights ? weights[i] : 1;
    below += weight * Number(values[i] < pivot);
    equal += weight * Number(values[i] === pivot);
  }
  return [below, equal];
}

/** Moves the values below (−1) or above (1) the pivot to the front, and counts them. */
function keepSide(
  side: number,
  values: Float64Array,
  weights: Float64Array | undefined,
  size: number,
  pivot: number,
): number {
  const bound = side * pivot;
  let kept = 0;
  for (let i = 0; i < size; i++) {
    const value = values[i];
    values[kept] = value;
    if (weights) weights[kept] = weights[i];
    kept += Number(side * value > bound);
  }
  return kept;
}
