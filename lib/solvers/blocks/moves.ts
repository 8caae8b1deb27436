// Moves of weights that end exactly on a bound when they reach one.
import { clamp } from "../../common/vectors.ts";
import type { Block, Blocks } from "../../polytopes/blocks.ts";
import type { Bounds } from "../../polytopes/bounds.ts";

/** The share of a weight's room that is put down to the rounding of earlier steps. */
const LEFTOVER = 1e-13;

/** `weight` + `change` for weight `i`, which is its bound if the change takes all its room. */
export function shifted(blocks: Bounds, i: number, weight: number, change: number): number {
  const bound = change < 0 ? blocks.lower[i] : blocks.upper[i];
  return Math.abs(change) >= (1 - LEFTOVER) * Math.abs(bound - weight) ? bound : weight + change;
}

/** The weights after a step of `length` along a direction over `which`. */
export function advanced(
  blocks: Blocks,
  weights: Float64Array,
  which: Int32Array,
  direction: Float64Array,
  length: number,
): Float64Array {
  const moved = weights.slice();
  for (let k = 0; k < which.length; k++) {
    moved[which[k]] = shifted(blocks, which[k], weights[which[k]], length * direction[k]);
  }
  return moved;
}

/** The most weight that can pass from `donor` to `receiver`. */
export function room(blocks: Blocks, weights: Float64Array, { donor, receiver }: Pair): number {
  return clamp(weights[donor] - blocks.lower[donor], 0, blocks.upper[receiver] - weights[receiver]);
}

/** Two weights of one block. */
export interface Pair {
  readonly donor: number;
  readonly receiver: number;
}

/**
 * The pair of a block along which f falls fastest, and that rate: the block's KKT violation. If it
 * is not positive, no pair gains.
 */
export function steepestPair(
  { lower, upper }: Bounds,
  { from, to }: Block,
  weights: Float64Array,
  slopes: Float64Array,
): Pair & { readonly violation: number } {
  let donor = from;
  let receiver = from;
  let highest = -Infinity;
  let lowest = Infinity;
  for (let i = from; i < to; i++) {
    const slope = slopes[i];
    if (slope > highest && weights[i] > lower[i]) {
      highest = slope;
      donor = i;
    }
    if (slope < lowest && weights[i] < upper[i]) {
      lowest = slope;
      receiver = i;
    }
  }
  return { donor, receiver, violation: highest - lowest };
}
