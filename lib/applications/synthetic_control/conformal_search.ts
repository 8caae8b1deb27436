// The ends of a conformal interval, without a grid.
//
// Let x be what is added to the outcome at the last time, to undo an effect of −x. The residuals of
// the fit on all the times are those of a projection on the donors' hull, so they are piecewise
// linear in x, and linear between two fits with the same donors. Between any two fits they stay
// near their chord, since a projection is firmly nonexpansive. A stretch of x whose chord is
// rejected by more than that distance is dropped, and any other is halved. The accepted x need not
// be connected, and this finds the outermost.
import type { Task } from "../../common/task.ts";
import { difference, dot } from "../../common/vectors.ts";

/** The fit at one x. */
export interface Probe {
  readonly x: number;
  readonly weights: Float64Array;
  /** The residuals of the projection. */
  readonly imbalance: Float64Array;
  /** The residuals that are ranked: a linear map of those. */
  readonly residuals: Float64Array;
}

/** The test of one time. */
export interface Test {
  /** The fit at x, from the weights of one nearby. It gives nothing after a stop. */
  probe(x: number, start: Float64Array): Task<Probe | undefined>;
  /** An x is accepted if so many earlier residuals are as large as the last. */
  readonly needed: number;
  /** A bound on the length of any row of the map from the imbalance to the residuals. */
  readonly gain: number;
  /** Residuals that differ by this much differ by rounding, and tie. */
  readonly rounding: number;
}

/** The accepted x between two probes that is nearest to `outer`, if any is. */
export function* outermost(
  test: Test,
  inner: Probe,
  outer: Probe,
): Task<number | "none" | "stopped"> {
  // The last residual may stray from its chord in one direction, and an earlier one in the other.
  const slack = 2 * test.gain * chordDistance(inner, outer);
  const share = lastAccepted(inner.residuals, outer.residuals, test.needed, slack + test.rounding);
  if (share < 0) return "none";
  const x = (inner.x + outer.x) / 2;
  if (slack <= test.rounding || x === inner.x || x === outer.x) {
    return inner.x + share * (outer.x - inner.x);
  }
  const middle = yield* test.probe(x, inner.weights);
  if (!middle) return "stopped";
  const found = yield* outermost(test, middle, outer);
  return found === "none" ? yield* outermost(test, inner, middle) : found;
}

/**
 * How far the imbalance may be from its chord: half the root of ⟨Δr, Δp⟩, where r is the imbalance
 * and p the projection. The reflection p − r moves no faster than x, which confines it to a lens.
 */
function chordDistance(a: Probe, b: Probe): number {
  if (a.weights.every((weight, j) => (weight > 0) === (b.weights[j] > 0))) return 0;
  const change = difference(b.imbalance, a.imbalance);
  return Math.sqrt(Math.max(0, change.at(-1)! * (b.x - a.x) - dot(change, change))) / 2;
}

/**
 * The greatest share of the way from the residuals a to b at which `needed` earlier ones are within
 * `slack` of the last in size, or larger. It is −1 if there is none.
 */
function lastAccepted(a: Float64Array, b: Float64Array, needed: number, slack: number): number {
  const last = a.length - 1;
  // The open stretches on which an earlier residual is too small: one for each sign of the last.
  const [lows, highs]: number[][] = [[], []];
  let small = 0;
  for (let i = 0; i < last; i++) {
    for (let sign = -1; sign <= 1; sign += 2) {
      let low = -Infinity, high = Infinity;
      for (let side = -1; side <= 1; side += 2) {
        const atA = sign * a[last] + side * a[i] - slack;
        const atB = sign * b[last] + side * b[i] - slack;
        if (atA <= 0 && atB <= 0) low = Infinity;
        else if (atA <= 0) low = Math.max(low, atA / (atA - atB));
        else if (atB <= 0) high = Math.min(high, atA / (atA - atB));
      }
      if (low >= high) continue;
      if (low >= 0) lows.push(low);
      if (high <= 1) highs.push(high);
      else small++;
    }
  }
  if (last - small >= needed) return 1;
  // Going back from b, a stretch is entered below its high end and left at its low one.
  highs.sort((s, t) => s - t);
  for (const low of lows.sort((s, t) => t - s)) {
    for (; highs.at(-1)! > low; highs.pop()) small++;
    if (last - --small >= needed) return low;
  }
  return -1;
}
