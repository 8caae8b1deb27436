// Remedies for slow sweeps. A fixed order is the fastest until columns of both signs share a strong
// factor. Then a random one is several times faster, and the error gathers in a few vertices.
import type { Random } from "../../common/random.ts";
import { sum } from "../../common/vectors.ts";
import { least } from "./least.ts";

/** Shuffles within stretches of 512, so that a sweep still moves through a huge matrix in order. */
export function shuffled(order: Int32Array, random: Random): Int32Array {
  const result = new Int32Array(order.length);
  for (let i = 0; i < order.length; i++) {
    const j = i - random.below(i % 512 + 1);
    result[i] = result[j];
    result[j] = order[i];
  }
  return result;
}

/**
 * The twentieth of `count` vertices whose steps lowered f most, if they made 40% of the whole fall.
 * Further visits to them are cheap, for their columns are in cache.
 */
export function hotSpots(changes: Float64Array, count: number): Int32Array {
  const hottest = Int32Array.from(least(changes, Math.floor(count / 20), (k) => changes[k] < 0));
  const fall = hottest.reduce((total, k) => total + changes[k], 0);
  return fall < 0.4 * sum(changes) ? hottest : new Int32Array(0);
}
