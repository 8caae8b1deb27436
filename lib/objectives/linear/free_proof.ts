// What Newton's last step in the free coefficients proves about them.
import {
  absoluteDot,
  addScaled,
  dot,
  EPSILON,
  maxAbs,
  range,
  rescale,
} from "../../common/vectors.ts";
import { descend } from "../line_search.ts";
import type { Design } from "./design.ts";
import { DiagonalMetric } from "./diagonal_metric.ts";
import type { Metric } from "./metric.ts";
import { LONG_STEP, longestMove, OUT_OF_SIGHT } from "./running_off.ts";
import type { Evaluated, ScoreObjective } from "./score_objective.ts";

/** The share of the loss that a gain hidden from Newton's step must reach. Less would chase rounding errors. */
export const HIDDEN_GAIN = 1e-11;

/** The objective at an image Ax, with the best free coefficients for it. */
export interface FreeFit extends Evaluated {
  readonly coefficients: Float64Array;
  /** The metric at these scores, if it was needed. */
  readonly metric?: Metric;
  /** What better free coefficients could still gain. */
  readonly remainder: number;
}

/** Where Newton's method has come to rest. */
export interface Rest {
  readonly fit: FreeFit;
  /** Coefficients to try next: past the rows that run off, or across a stretch without curvature. */
  readonly beyond?: Float64Array;
}

/** Newton's step in the `active` free coefficients, as its lengths along the basis of a metric. */
export interface LastStep {
  readonly metric: Metric;
  readonly lengths: Float64Array;
  readonly active: readonly number[];
}

/** Gives a fit that has no proof yet the one of its last step, which is too slight to be taken. */
export function restAt(objective: ScoreObjective, fit: FreeFit, step: LastStep): Rest {
  const { design, loss, negligible } = objective;
  const { metric, lengths } = step;
  const decrement = metric.factor * dot(lengths, lengths);
  if (loss.maxCurvature === Infinity && !loss.isSelfConcordant) {
    return { fit: { ...fit, remainder: decrement } };
  }
  // In a nearly perfect fit the step changes the derivatives by as much as they are, and only a gap
  // from those that it predicts is true along the free columns.
  const moves = metric.addBasis(new Float64Array(fit.scores.length), lengths);
  const derivatives = addScaled(fit.derivatives.slice(), metric.factor, metric.weigh(moves));
  const { free, freeCount } = design;
  const rank = loss.isSoftmax ? freeCount - free.length : loss.couplingOf ? freeCount : 0;
  if (lengths.length < rank) {
    const after = { ...fit, derivatives };
    const beyond = acrossFlat(objective, after, metric);
    if (beyond || overlooks(objective, after, step.active)) return { fit, beyond };
  }

  // A step over 1 says only that the loss is nearly linear here, and it may go on falling for as far
  // as the scores are large.
  const longest = loss.isSelfConcordant ? longestMove(moves, fit.curvatures!) : 0;
  const reach = longest > 1 ? Math.max(1, maxAbs(fit.scores) / longest) : 1;
  const proven = { ...fit, derivatives, remainder: decrement * reach };
  if (!(longest > LONG_STEP && fit.value > negligible)) return { fit: proven };
  const change = metric.combination(lengths);
  const beyond = addScaled(fit.coefficients.slice(), OUT_OF_SIGHT / longest, change);
  return { fit: proven, beyond: design.withinSigns(beyond) };
}

/** The better of a fit and a `probe` from beyond the rows that ran off in it, with what both prove. */
export function betterOf(design: Design, fit: FreeFit, probe: FreeFit): FreeFit {
  const fall = fit.value - probe.value - roundingOfTerms(design, probe);
  if (fall > HIDDEN_GAIN * fit.value) return probe;
  const remainder = Math.min(fit.value, fall + probe.remainder);
  return remainder > HIDDEN_GAIN * fit.value + fit.remainder ? { ...fit, remainder } : fit;
}

/** How far the rounding of the free columns' terms can move the loss. */
function roundingOfTerms(design: Design, { coefficients, derivatives }: FreeFit): number {
  const { free } = design;
  return coefficients.reduce((total, value, l) => {
    const ofClass = design.part(derivatives, Math.floor(l / free.length));
    return total + EPSILON * Math.abs(value) * absoluteDot(free[l % free.length], ofClass);
  }, 0);
}

/**
 * Whether the loss still slopes, after the step, in a direction that the metric has left out as
 * dependent. The softmax decides that from a Gram matrix, which cannot tell a faint direction from
 * none. A coupled loss has no curvature left where it is linear, far on the wrong side.
 */
function overlooks(
  { design, loss }: ScoreObjective,
  after: Evaluated,
  active: readonly number[],
): boolean {
  const { free } = design;
  if (loss.isSoftmax && slopesBetweenColumns(design, after)) return true;
  return design.freeDots(after.derivatives).some((slope, l) => {
    const column = free[l % free.length];
    const label = Math.floor(l / free.length);
    const largest = longestMove(column, design.part(after.curvatures!, label));
    return (active.includes(l) ? Math.abs(slope) : -slope) > HIDDEN_GAIN * largest * after.value;
  });
}

/**
 * Clearly better coefficients along a direction that the metric has left out, if there are any. A
 * slope that is too slight to count may still hold for as far as the scores are large.
 */
function acrossFlat(
  objective: ScoreObjective,
  { scores, derivatives, value, coefficients }: FreeFit,
  metric: Metric,
): Float64Array | undefined {
  const { design, design: { free, freeCount } } = objective;
  const imageOf = (change: Float64Array) => design.addFree(new Float64Array(scores.length), change);
  const reach = maxAbs(scores);
  for (const [l, slope] of design.freeDots(derivatives).entries()) {
    const farthest = 2 * reach / maxAbs(free[l % free.length]);
    if (!(Math.abs(slope) * farthest > HIDDEN_GAIN * value)) continue;

    const change = new Float64Array(freeCount).fill(-Math.sign(slope), l, l + 1);
    addScaled(change, -1, metric.combination(metric.coordinates(metric.weigh(imageOf(change)))));
    const room = Math.min(farthest, ...design.rooms(coefficients, change));
    const direction = imageOf(change);
    const length = descend(objective.line(scores, direction), -Math.abs(slope), room);
    const fall = value - objective.value(addScaled(rescale(direction, length), 1, scores));
    if (fall > HIDDEN_GAIN * value) {
      return design.withinSigns(addScaled(coefficients.slice(), length, change));
    }
  }
}

/**
 * Whether some class gains along the difference of nearly equal columns, where the slope of each is
 * too slight to show it. Along a direction of curvature 1, it gains about the square of the slope.
 */
function slopesBetweenColumns(
  design: Design,
  { derivatives, curvatures, value }: Evaluated,
): boolean {
  const all = [...range(design.free.length)];
  return range(design.width).some((label) => {
    const metric = new DiagonalMetric(design, design.part(curvatures!, label), 1, all);
    return maxAbs(metric.coordinates(design.part(derivatives, label))) ** 2 > HIDDEN_GAIN * value;
  });
}
