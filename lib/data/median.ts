import { maxAbs, sum } from "../common/vectors.ts";

/** Two sums of weights that differ by less than this share of the total count as equal. */
const TIE = 1e-12;

/** A pivot is picked from one value in this many. A larger sample makes fewer rounds, each dearer. */
const SAMPLE_SPACING = 64;
const LARGEST_SAMPLE = 127;

/** The first `size` of some values, with their weights unless those are all 1. */
interface Pile {
  readonly values: Float64Array;
  readonly weights: Float64Array | undefined;
  size: number;
}

/**
 * The median by quickselect, where a weight of k counts as k copies. If half of the weight lies on
 * either side of a gap, it is the midpoint of that gap. All three arrays are overwritten.
 */
export function median(
  values: Float64Array,
  weights?: Float64Array,
  workspace: Float64Array = new Float64Array(values.length),
): number {
  let pile = weights ? weighted(values, weights) : { values, weights, size: values.length };
  let spare: Pile = { values: workspace, weights: weights?.slice(), size: 0 };
  let total = weightOf(pile);
  const slack = TIE * total;
  // The weight in the pile that lies below the median, and the least value above the pile.
  let rank = total / 2;
  let next = Infinity;
  for (;;) {
    const pivot = pivotNear(rank / total, pile);
    partition(pile, pivot, spare);
    const below = weightOf(pile);
    if (pile.size > 0 && below >= rank - slack) {
      total = below;
      next = pivot;
      continue;
    }
    const above = weightOf(spare);
    rank -= total - above;
    if (rank < -slack) return pivot;
    if (rank <= slack || spare.size === 0) {
      for (let i = 0; i < spare.size; i++) next = Math.min(next, spare.values[i]);
      return next === Infinity ? pivot : pivot / 2 + next / 2;
    }
    [pile, spare] = [spare, pile];
    total = above;
  }
}

/** The values of positive weight, with weights of at most 1, whose sums cannot overflow. */
function weighted(values: Float64Array, weights: Float64Array): Pile {
  const largest = maxAbs(weights);
  let size = 0;
  for (let i = 0; i < values.length; i++) {
    values[size] = values[i];
    weights[size] = weights[i] / largest;
    size += Number(weights[size] > 0);
  }
  return { values, weights, size };
}

function weightOf({ weights, size }: Pile): number {
  return weights ? sum(weights.subarray(0, size)) : size;
}

/** That quantile of some evenly spaced values. */
function pivotNear(quantile: number, { values, size }: Pile): number {
  const length = Math.min(LARGEST_SAMPLE, Math.floor(size / SAMPLE_SPACING));
  if (length < 3) return values[size >> 1];
  const sample = new Float64Array(length);
  for (let k = 0; k < length; k++) sample[k] = values[Math.floor((k + 0.5) * size / length)];
  // Erring toward the middle leaves the median on the smaller side.
  const place = Math.round(quantile * length + (1 - 2 * quantile) * Math.sqrt(length) / 2);
  return sample.sort()[Math.min(place, length - 1)];
}

/** Keeps the values below the pivot, and moves those above it to `upper`, without branching on them. */
function partition(pile: Pile, pivot: number, upper: Pile): void {
  const { values, weights, size } = pile;
  const { values: upperValues, weights: upperWeights } = upper;
  let below = 0;
  let above = 0;
  for (let i = 0; i < size; i++) {
    const value = values[i];
    values[below] = value;
    upperValues[above] = value;
    if (weights && upperWeights) {
      upperWeights[above] = weights[i];
      weights[below] = weights[i];
    }
    below += +(value < pivot);
    above += +(value > pivot);
  }
  pile.size = below;
  upper.size = above;
}
