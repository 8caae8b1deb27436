import { addScaled, dot, EPSILON, weighted } from "../../common/vectors.ts";
import { descend } from "../line_search.ts";
import type { LinearObjective } from "./linear_objective.ts";
import type { Metric } from "./metric.ts";

/** The objective at an image Ax, with the best free coefficients for it. */
export interface FreeFit {
  readonly coefficients: Float64Array;
  readonly scores: Float64Array;
  readonly value: number;
  readonly derivatives: Float64Array;
  /** The metric at these scores, if it was needed. */
  readonly metric?: Metric;
  /** What better free coefficients could still gain. */
  readonly remainder: number;
}

/**
 * Minimises over the intercept and the free columns, by Newton's method. The gap is a bound only
 * where their derivatives vanish, so every evaluation of the objective comes through here. Under
 * sign constraints it is an active-set method: a coefficient that reaches 0 rests there until its
 * derivative turns negative.
 */
export function fitFree(objective: LinearObjective, image: Float64Array): FreeFit {
  const { design: { free, firstPositive }, loss, negligible } = objective;
  const coefficients = firstGuess(objective, image);
  const scores = image.slice();
  free.forEach((column, l) => addScaled(scores, coefficients[l], column));
  let value = objective.value(scores), derivatives = objective.derivatives(scores);
  if (free.length === 0 || !Number.isFinite(value)) {
    return { coefficients, scores, value, derivatives, remainder: 0 };
  }

  let active = [...free.keys()].filter((l) => l < firstPositive || coefficients[l] > 0);
  const mostSteps = 100 + 4 * free.length;
  for (let steps = 0, previous = Infinity, isStuck = false;; steps++) {
    const metric = objective.metric(scores, active);
    const lengths = metric.basis.map(({ vector }) => -dot(vector, derivatives) / metric.factor);
    const decrement = metric.factor * lengths.reduce((total, length) => total + length * length, 0);
    // The decrement falls quadratically until rounding stops it. Where a free column separates the
    // classes it only ever shrinks by a fixed ratio.
    const isSmall = loss.isQuadratic || isStuck ||
      decrement <= Math.max(EPSILON * value, negligible / 16);
    const isDone = decrement <= 1e-26 * value || (isSmall && decrement > previous / 100);
    const released = isDone ? mostDrawn(objective, metric, derivatives, value) : undefined;
    if ((isDone && released === undefined) || steps === mostSteps) {
      objective.latest = { coefficients, near: { image, metric } };
      const remainder = steps < mostSteps ? decrement : value;
      return { coefficients, scores, value, derivatives, metric, remainder };
    }
    if (released !== undefined) {
      [active, previous] = [[...active, released], Infinity];
      continue;
    }

    const direction = new Float64Array(scores.length), change = new Float64Array(free.length);
    metric.basis.forEach(({ vector, recipe }, m) => {
      addScaled(direction, lengths[m], vector);
      addScaled(change, lengths[m], recipe);
    });
    const rooms = change.map((rate, l) =>
      l >= firstPositive && rate < 0 ? -coefficients[l] / rate : Infinity
    );
    const line = objective.line(scores, direction);
    const isFair = loss.isQuadratic || Math.abs(line(1)) <= decrement / 4;
    const length = Math.min(isFair ? 1 : descend(line, -decrement, 4), ...rooms);
    addScaled(coefficients, length, change);
    derivatives = objective.derivatives(addScaled(scores, length, direction));
    const before = value;
    value = objective.value(scores);
    isStuck = value >= before && !rooms.includes(length);
    previous = rooms.includes(length) ? Infinity : decrement;
    for (const l of active) if (rooms[l] === length) coefficients[l] = 0;
    active = active.filter((l) => rooms[l] !== length);
  }
}

/**
 * The latest coefficients, less what makes up for the change in the image. A free column that
 * resembles a constrained one would otherwise start with every score far out, where h is flat.
 */
function firstGuess(objective: LinearObjective, image: Float64Array): Float64Array {
  const { design: { free, firstPositive }, latest: { coefficients, near } } = objective;
  if (objective.isQuadratic) return new Float64Array(free.length);
  const guess = coefficients.slice();
  for (const { dual, recipe } of near?.metric.basis ?? []) {
    addScaled(guess, dot(dual, near!.image) - dot(dual, image), recipe);
  }
  return guess.map((value, l) => l < firstPositive ? value : Math.max(0, value));
}

/** The resting coefficient whose release would gain most, if any would gain more than rounding. */
function mostDrawn(
  objective: LinearObjective,
  metric: Metric,
  derivatives: Float64Array,
  value: number,
): number | undefined {
  let best: number | undefined, most = Math.max(1e-22 * value, objective.negligible / 16);
  objective.design.free.forEach((column, l) => {
    if (metric.active.includes(l)) return;
    const rest = metric.project(column.slice()), slope = dot(rest, derivatives);
    const norm = dot(rest, weighted(rest, metric.weights));
    if (slope >= 0 || norm <= 1e-24 * dot(column, weighted(column, metric.weights))) return;
    const gain = slope / (metric.factor * norm) * slope;
    if (gain > most) [best, most] = [l, gain];
  });
  return best;
}
