import { addScaled, difference, dot, EPSILON, range, rescale } from "../../common/vectors.ts";
import { dampedStep, descend } from "../line_search.ts";
import type { Metric } from "./metric.ts";
import type { Evaluated, ScoreObjective } from "./score_objective.ts";

/** The objective at an image Ax, with the best free coefficients for it. */
export interface FreeFit extends Evaluated {
  readonly coefficients: Float64Array;
  /** The metric at these scores, if it was needed. */
  readonly metric?: Metric;
  /** What better free coefficients could still gain. */
  readonly remainder: number;
}

/** Newton's steps are limited to so many, and so many more for each free column. */
const MOST_STEPS = { fixed: 100, perColumn: 4 };

/** A squared Newton decrement below this share of the loss needs no further step. */
const CONVERGED = 1e-26;

/** A decrement that falls by less than this factor has left its quadratic convergence. */
const QUADRATIC_FALL = 100;

/** Steps that leave less than this share of the loss have cancelled most digits of the scores. */
const FROM_AFAR = 1e-8;

/** The share of a perfect fit's loss that is not worth a step. */
const NEGLIGIBLE_SHARE = 1 / 16;

/** The share of the loss that a gain hidden from Newton's step must reach. Less would chase rounding errors. */
const HIDDEN_GAIN = 1e-11;

/** The least gain, as a share of the loss, for which a coefficient is released from 0. */
const LEAST_GAIN = 1e-22;

/** A column that keeps less than this share of its squared norm adds nothing to the active ones. */
const DEPENDENT = 1e-24;

/**
 * Profiles out the intercept and the free columns: it minimises over them by Newton's method. The
 * gap is a bound only where their derivatives vanish, so every evaluation of the objective comes
 * through here. Under sign constraints it is an active-set method: a coefficient that reaches 0
 * stays there until its KKT condition is violated.
 */
export class FreeFitter {
  /** The latest coefficients and where they were found, for a warm start. */
  #coefficients: Float64Array;
  #latest: { image: Float64Array; metric: Metric } | undefined;

  /** `intercepts` are a guess for x = 0, one for each score of a row. */
  constructor(private readonly objective: ScoreObjective, intercepts?: Float64Array) {
    const { free, freeCount } = objective.design;
    this.#coefficients = new Float64Array(freeCount);
    intercepts?.forEach((intercept, k) => this.#coefficients[k * free.length] = intercept);
  }

  fit(image: Float64Array): FreeFit {
    const { objective } = this;
    const { design, loss, negligible } = objective;
    const coefficients = this.#warmStart(image);
    let here = objective.evaluate(design.addFree(image.slice(), coefficients));
    if (coefficients.length === 0 || !Number.isFinite(here.value)) {
      return { ...here, coefficients, remainder: 0 };
    }

    const mostSteps = MOST_STEPS.fixed + MOST_STEPS.perColumn * design.free.length;
    let active = [...range(design.freeCount)]
      .filter((l) => l < design.firstPositive || coefficients[l] > 0);
    let previous = Infinity;
    let isStuck = false;
    let leapedFrom = Infinity;
    let highest = here.value;
    for (let steps = 0;; steps++) {
      const { value } = here;
      const metric = objective.metric(here, active);
      const lengths = metric.coordinates(here.derivatives).map((slope) => -slope / metric.factor);
      const decrement = metric.factor * dot(lengths, lengths);
      // The decrement falls quadratically until rounding stops it. Where a free column separates
      // the classes it only ever shrinks by a fixed ratio.
      const isSmall: boolean = loss.isQuadratic || isStuck ||
        decrement <= (value <= negligible ? NEGLIGIBLE_SHARE * negligible : EPSILON * value);
      const seemsDone = decrement <= CONVERGED * value ||
        (isSmall && decrement > previous / QUADRATIC_FALL);
      const leap = seemsDone && value < leapedFrom ? this.#leap(here, metric, lengths) : 0;
      if (leap > 0) leapedFrom = (1 - HIDDEN_GAIN) * value;
      const isDone = seemsDone && leap === 0;
      const violator = isDone ? this.#worstViolator(here, metric, active) : undefined;
      if ((isDone && violator === undefined) || steps === mostSteps) {
        this.#coefficients = coefficients;
        this.#latest = { image, metric };
        const gain = loss.isSelfConcordant
          ? decrement * reachBeyondStep(here, metric, lengths)
          : decrement;
        const isProven = steps < mostSteps && !this.#overlooks(here, metric, lengths, active);
        if (!isProven) return { ...here, coefficients, metric, remainder: value };
        const derivatives = this.#levelled(here, metric, lengths);
        return { ...here, derivatives, coefficients, metric, remainder: gain };
      }
      if (violator !== undefined) {
        active = [...active, violator];
        previous = Infinity;
        isStuck = false;
        continue;
      }

      const direction = metric.addBasis(new Float64Array(image.length), lengths);
      const change = metric.combination(lengths);
      const rooms = change.map((rate, l) =>
        l >= design.firstPositive && rate < 0 ? -coefficients[l] / rate : Infinity
      );
      const room = Math.min(...rooms);
      const length: number = loss.isQuadratic || isSmall
        ? Math.min(leap || 1, room)
        : dampedStep(objective.line(here.scores, direction), -decrement, room);
      const next = objective.evaluate(addScaled(rescale(direction, length), 1, here.scores));
      // An undamped step that is small in the metric can still overflow in a row of tiny weight.
      if (!Number.isFinite(next.value)) return { ...here, coefficients, metric, remainder: value };
      addScaled(coefficients, length, change);
      // Scores that come back from afar have lost the image's digits on the way.
      const isFromAfar = next.value < FROM_AFAR * highest;
      here = isFromAfar ? objective.evaluate(design.addFree(image.slice(), coefficients)) : next;
      if (isFromAfar) highest = here.value;
      isStuck = here.value >= value && length < room;
      previous = length < room && leap === 0 ? decrement : Infinity;
      for (const l of active) if (rooms[l] === length) coefficients[l] = 0;
      active = active.filter((l) => rooms[l] !== length);
    }
  }

  /**
   * The derivatives that the last Newton step predicts, which is too short to be taken. In a nearly
   * perfect fit it is as large as they are, and only a gap from these, along the free columns, is true.
   */
  #levelled(here: Evaluated, metric: Metric, lengths: Float64Array): Float64Array {
    const { maxCurvature, isSelfConcordant } = this.objective.loss;
    if (maxCurvature === Infinity && !isSelfConcordant) return here.derivatives;
    const step = metric.addBasis(new Float64Array(here.scores.length), lengths);
    return addScaled(here.derivatives, metric.factor, metric.weigh(step));
  }

  /**
   * Whether the loss still slopes in a direction that the metric has left out as dependent. The
   * softmax decides that from a Gram matrix, which cannot tell a faint direction from none. A
   * coupled loss has no curvature left where it is linear, far on the wrong side.
   */
  #overlooks(here: Evaluated, metric: Metric, lengths: Float64Array, active: number[]): boolean {
    const { design, loss } = this.objective;
    const { free, freeCount } = design;
    const rank = loss.isSoftmax ? freeCount - free.length : loss.couplingOf ? freeCount : 0;
    if (lengths.length >= rank) return false;
    const step = metric.addBasis(new Float64Array(here.scores.length), lengths);
    const after = addScaled(metric.weigh(step), 1, here.derivatives);
    return range(freeCount).some((l) => {
      const column = free[l % free.length];
      const slope = dot(column, design.part(after, Math.floor(l / free.length)));
      const largest = column.reduce((most, entry) => Math.max(most, Math.abs(entry)), 0);
      return (active.includes(l) ? Math.abs(slope) : -slope) > HIDDEN_GAIN * largest * here.value;
    });
  }

  /**
   * The best multiple of a Newton step that is far too short, or 0. A row at a near kink of the loss
   * has a curvature that holds for no distance, and makes the step look like convergence.
   */
  #leap(here: Evaluated, metric: Metric, lengths: Float64Array): number {
    const { objective } = this;
    const decrement = metric.factor * dot(lengths, lengths);
    const farthest = here.value / decrement;
    const isSmooth = objective.loss.isQuadratic || objective.loss.isSelfConcordant;
    if (isSmooth || !(HIDDEN_GAIN * farthest > 1 && farthest < Infinity)) return 0;
    const direction = metric.addBasis(new Float64Array(here.scores.length), lengths);
    const line = objective.line(here.scores, direction);
    return line(HIDDEN_GAIN * farthest) < 0 ? descend(line, -decrement, farthest) : 0;
  }

  /**
   * The latest coefficients, less what makes up for the change in the image. A free column that
   * resembles a constrained one would otherwise start with every score far out, where h is flat.
   */
  #warmStart(image: Float64Array): Float64Array {
    const { design: { freeCount, firstPositive }, isQuadratic } = this.objective;
    if (isQuadratic) return new Float64Array(freeCount);
    const guess = this.#coefficients.slice();
    if (this.#latest) {
      const { metric } = this.#latest;
      const fall = difference(this.#latest.image, image);
      addScaled(guess, 1, metric.combination(metric.coordinates(metric.weigh(fall))));
    }
    return guess.map((value, l) => l < firstPositive ? value : Math.max(0, value));
  }

  /** The coefficient at 0 whose release would gain most, if any would gain more than rounding. */
  #worstViolator(here: Evaluated, metric: Metric, active: number[]): number | undefined {
    const { design, negligible } = this.objective;
    let worst: number | undefined;
    let most = Math.max(LEAST_GAIN * here.value, NEGLIGIBLE_SHARE * negligible);
    design.free.forEach((column, l) => {
      if (active.includes(l)) return;
      const rest = metric.project(column.slice());
      const slope = dot(rest, here.derivatives);
      const norm = dot(rest, metric.weigh(rest));
      if (slope >= 0 || norm <= DEPENDENT * dot(column, metric.weigh(column))) return;
      const gain = slope / (metric.factor * norm) * slope;
      if (gain <= most) return;
      worst = l;
      most = gain;
    });
    return worst;
  }
}

/**
 * How many Newton steps the minimum may be away. The curvature of a self-concordant loss holds over
 * a change of 1 in the scores. A longer step says only that the loss is nearly linear here, and it
 * may go on falling for as far as the scores are large.
 */
function reachBeyondStep({ scores }: Evaluated, metric: Metric, lengths: Float64Array): number {
  const largest = (v: Float64Array) => {
    let most = 0;
    for (let i = 0; i < v.length; i++) if (Math.abs(v[i]) > most) most = Math.abs(v[i]);
    return most;
  };
  const step = largest(metric.addBasis(new Float64Array(scores.length), lengths));
  return step > 1 ? Math.max(1, largest(scores) / step) : 1;
}
