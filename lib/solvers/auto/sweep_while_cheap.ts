import { Random } from "../../common/random.ts";
import type { Task } from "../../common/task.ts";
import { select } from "../../common/vectors.ts";
import type { Walker } from "../../objectives/problem.ts";
import { sweep } from "../sweep.ts";
import type { Weights } from "../weights.ts";
import { hotSpots, shuffled } from "./reorder.ts";

/** How a series of sweeps ended. */
export interface Swept {
  readonly end: "done" | "slow" | "stopped";
  /** The vertices that have weight or may soon get some. */
  readonly active: Int32Array;
  /** The multiply-adds that it took. */
  readonly spent: number;
}

/**
 * Sweeps until no slope that allows a step exceeds `target`, or until the work forecast exceeds the
 * `setUp` of a better method. Vertices that clearly repel leave the round.
 * After the first poor sweep, the order is random and the hot spots get further visits.
 */
export function* sweepWhileCheap(
  walker: Walker,
  weights: Weights,
  all: Int32Array,
  target: number,
  setUp: (active: Int32Array) => number,
): Task<Swept> {
  const slopes = new Float64Array(all.length), changes = slopes.slice(), violations: number[] = [];
  let active = all, spent = 0, violation = 0, random: Random | undefined;
  const visit = (k: number, slope: number, alpha: number) => {
    slopes[k] = slope;
    changes[k] = slope * alpha;
    if (alpha !== 0) violation = Math.max(violation, Math.abs(slope));
  };
  while (true) {
    violation = 0;
    changes.fill(0);
    const order = random ? shuffled(active, random) : active;
    if (yield* sweep(walker, weights, order, true, visit)) return { end: "stopped", active, spent };
    spent += active.length * walker.cost;
    active = select(active, (k) => weights.get(k) > 0 || slopes[k] < violation / 4);

    // The slopes were met before their steps, so the sweep has left them smaller by one more factor.
    const sweeps = violations.push(violation), span = Math.min(3, sweeps - 1);
    const rate = span > 0 ? (violation / violations[sweeps - 1 - span]) ** (1 / span) : 1;
    if (violation * Math.min(1, rate) <= target) return { end: "done", active, spent };
    if (violation > violations[sweeps - 2] / 2) random ??= new Random(0);
    const hot = random && hotSpots(changes, active.length);
    for (let visits = 0; hot?.length && visits < 3; visits++) {
      if (yield* sweep(walker, weights, shuffled(hot, random!), true)) {
        return { end: "stopped", active, spent };
      }
      spent += hot.length * walker.cost;
    }

    // An early forecast is a poor one: believe it up to twice the sweeps so far.
    const needed = rate < 1 ? Math.log(target / violation) / Math.log(rate) : Infinity;
    const forecast = Math.min(needed, 2 * sweeps) * active.length * walker.cost;
    if (forecast > setUp(active)) return { end: "slow", active, spent };
  }
}
