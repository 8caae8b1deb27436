import { Random } from "../../common/random.ts";
import type { Task } from "../../common/task.ts";
import { select } from "../../common/vectors.ts";
import type { Walker } from "../../objectives/problem.ts";
import { sweep } from "../sweep.ts";
import type { Weights } from "../weights.ts";

/**
 * A vertex without weight stays active while its slope is below this share of the largest KKT
 * violation. More sweeps vertices in vain; less misses some, which costs another iteration.
 */
export const ACTIVE_SHARE = 1 / 4;

/** The sweeps over which the rate of convergence is averaged. */
const RATE_SPAN = 3;

/**
 * A sweep that leaves more than this share of the violation ends the fixed order. That order is the
 * fastest until the columns share a strong factor, and then a random one is several times faster.
 */
const POOR_RATE = 0.4;

/** The stretch within which vertices are shuffled, so that a sweep still crosses memory in order. */
const STRETCH = 512;

/** How a series of sweeps ended. */
export interface Swept {
  readonly end: "done" | "slow" | "stopped";
  /** The active set: the vertices that have weight or may soon get some. */
  readonly active: Int32Array;
  /** The multiply-adds that it took. */
  readonly spent: number;
}

/**
 * Sweeps a shrinking active set until no KKT violation, a slope that allows a step, exceeds `target`;
 * or until the forecast of the remaining work exceeds the `setUp` of a better method.
 */
export function* sweepWhileCheap(
  walker: Walker,
  weights: Weights,
  all: Int32Array,
  target: number,
  setUp: (active: Int32Array) => number,
): Task<Swept> {
  const slopes = new Float64Array(all.length);
  const violations: number[] = [];
  let active = all;
  let spent = 0;
  let violation = 0;
  let random: Random | undefined;
  const visit = (k: number, slope: number, alpha: number) => {
    slopes[k] = slope;
    if (alpha !== 0) violation = Math.max(violation, Math.abs(slope));
  };
  while (true) {
    violation = 0;
    const order = interleaved(random ? shuffled(active, random) : active, walker.slackOrigin);
    if (yield* sweep(walker, weights, order, true, visit)) return { end: "stopped", active, spent };
    spent += active.length * walker.cost;
    active = select(active, (k) => weights.get(k) > 0 || slopes[k] < ACTIVE_SHARE * violation);

    // The slopes were met before their steps, so the sweep has left them smaller by one more factor.
    const sweeps = violations.push(violation);
    const span = Math.min(RATE_SPAN, sweeps - 1);
    const rate = span > 0 ? (violation / violations[sweeps - 1 - span]) ** (1 / span) : 1;
    if (violation * Math.min(1, rate) <= target) return { end: "done", active, spent };
    if (violation > POOR_RATE * violations[sweeps - 2]) random ??= new Random(0);

    // An early forecast is a poor one: believe it up to twice the sweeps so far.
    const needed = rate < 1 ? Math.log(target / violation) / Math.log(rate) : Infinity;
    const forecast = Math.min(needed, 2 * sweeps) * active.length * walker.cost;
    if (forecast > setUp(active)) return { end: "slow", active, spent };
  }
}

function shuffled(order: Int32Array, random: Random): Int32Array {
  const result = new Int32Array(order.length);
  for (let i = 0; i < order.length; i++) {
    const j = i - random.below(i % STRETCH + 1);
    result[i] = result[j];
    result[j] = order[i];
  }
  return result;
}

/** The order with a visit to `between`, if there is one, after each vertex. */
function interleaved(order: Int32Array, between: number | undefined): Int32Array {
  if (between === undefined) return order;
  const longer = new Int32Array(2 * order.length).fill(between);
  order.forEach((k, position) => longer[2 * position] = k);
  return longer;
}
