import { addScaled, difference, dot, EPSILON, range, rescale } from "../../common/vectors.ts";
import { dampedStep, descend } from "../line_search.ts";
import { DEPENDENT } from "./diagonal_metric.ts";
import { betterOf, type FreeFit, HIDDEN_GAIN, type Rest, restAt } from "./free_proof.ts";
import type { Metric } from "./metric.ts";
import { LONG_STEP, longestMove, MOST_PROBES } from "./running_off.ts";
import type { Evaluated, ScoreObjective } from "./score_objective.ts";

/** Newton's steps are limited to so many, and so many more for each free column. */
const MOST_STEPS = { fixed: 100, perColumn: 4 };

/** A squared Newton decrement below this share of the loss needs no further step. */
const CONVERGED = 1e-26;

/** A decrement that falls by less than this factor has left its quadratic convergence. */
const QUADRATIC_FALL = 100;

/** Steps that leave less than this share of the loss may have cancelled several digits of the scores. */
const FROM_AFAR = 1e-3;

/** The share of a perfect fit's loss that is not worth a step. */
const NEGLIGIBLE_SHARE = 1 / 16;

/** The least gain, as a share of the loss, for which a coefficient is released from 0. */
const LEAST_GAIN = 1e-22;

/**
 * Profiles out the intercept and the free columns: it minimises over them by Newton's method. The
 * gap is a bound only where their derivatives vanish, so every evaluation of the objective comes
 * through here. Under sign constraints it is an active-set method: a coefficient that reaches 0
 * stays there until its KKT condition is violated.
 */
export class FreeFitter {
  /** The latest coefficients and where they were found, for a warm start. */
  #coefficients: Float64Array;
  readonly #coldStart: Float64Array;
  #latest: { image: Float64Array; metric: Metric } | undefined;

  /** `intercepts` are a guess for x = 0, one for each score of a row. */
  constructor(private readonly objective: ScoreObjective, intercepts?: Float64Array) {
    const { free, freeCount } = objective.design;
    this.#coefficients = new Float64Array(freeCount);
    intercepts?.forEach((intercept, k) => this.#coefficients[k * free.length] = intercept);
    this.#coldStart = this.#coefficients.slice();
  }

  /** Where rows run off, a fit from beyond them takes its place if it is clearly better. */
  fit(image: Float64Array): FreeFit {
    const warm = this.#descend(image, this.#warmStart(image));
    // Coefficients that had cancelled a far image can overflow the loss at the next.
    const isLost = this.#latest && !Number.isFinite(warm.fit.value);
    let { fit, beyond } = isLost ? this.#descend(image, this.#coldStart.slice()) : warm;
    for (let probes = 0; beyond && probes < MOST_PROBES; probes++) {
      const probe = this.#descend(image, beyond);
      fit = betterOf(this.objective.design, fit, probe.fit);
      beyond = fit === probe.fit ? probe.beyond : undefined;
    }
    if (fit.metric) {
      this.#coefficients = fit.coefficients;
      this.#latest = { image, metric: fit.metric };
    }
    return beyond ? { ...fit, remainder: fit.value } : fit;
  }

  /** Newton's method from these coefficients, which it changes in place. */
  #descend(image: Float64Array, coefficients: Float64Array): Rest {
    const { objective } = this;
    const { design, loss, negligible } = objective;
    let here = objective.evaluate(design.addFree(image.slice(), coefficients));
    if (coefficients.length === 0 || !Number.isFinite(here.value)) {
      return { fit: { ...here, coefficients, remainder: 0 } };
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
      const isProven = isDone && violator === undefined;
      // A perfect fit is not worth another coefficient, but may not deny that it could use one.
      const isSpent = isDone && loss.isSelfConcordant && value <= negligible;
      if (isProven || isSpent || steps === mostSteps) {
        const fit = { ...here, coefficients, metric, remainder: value };
        return isProven ? restAt(objective, fit, { metric, lengths, active }) : { fit };
      }
      if (violator !== undefined) {
        active = [...active, violator];
        previous = Infinity;
        isStuck = false;
        continue;
      }

      const direction = metric.addBasis(new Float64Array(image.length), lengths);
      const change = metric.combination(lengths);
      const rooms = design.rooms(coefficients, change);
      const room = Math.min(...rooms);
      // Full steps swing across a cusp of the slope for ever, however small they are.
      const mayHaveCusp = loss.maxCurvature === Infinity && !loss.isSelfConcordant && leap === 0;
      const length: number = loss.isQuadratic || (isSmall && !mayHaveCusp)
        ? Math.min(leap || 1, room)
        : dampedStep(objective.line(here.scores, direction), -decrement, room);
      const next = objective.evaluate(addScaled(rescale(direction, length), 1, here.scores));
      // An undamped step that is small in the metric can still overflow in a row of tiny weight.
      if (!Number.isFinite(next.value)) return { fit: { ...here, coefficients, remainder: value } };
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
    const { design, isQuadratic } = this.objective;
    if (isQuadratic) return new Float64Array(design.freeCount);
    const guess = this.#coefficients.slice();
    if (this.#latest) {
      const { metric } = this.#latest;
      const fall = difference(this.#latest.image, image);
      addScaled(guess, 1, metric.combination(metric.coordinates(metric.weigh(fall))));
    }
    return design.withinSigns(guess);
  }

  /** The coefficient at 0 whose release would gain most, if that is more than rounding or its step is long. */
  #worstViolator(here: Evaluated, metric: Metric, active: number[]): number | undefined {
    const { design, loss, negligible } = this.objective;
    const noise = loss.isSelfConcordant ? 0 : NEGLIGIBLE_SHARE * negligible;
    const least = Math.max(LEAST_GAIN * here.value, noise);
    const mayRunOff = loss.isSelfConcordant && here.value > negligible;
    let worst: number | undefined;
    let most = 0;
    design.free.forEach((column, l) => {
      if (active.includes(l)) return;
      const rest = metric.project(column.slice());
      const slope = dot(rest, here.derivatives);
      const norm = dot(rest, metric.weigh(rest));
      if (slope >= 0 || norm <= DEPENDENT * dot(column, metric.weigh(column))) return;
      const gain = slope / (metric.factor * norm) * slope;
      const isLong = mayRunOff && -slope / norm * longestMove(rest, here.curvatures!) > LONG_STEP;
      if (gain <= most || (gain <= least && !isLong)) return;
      worst = l;
      most = gain;
    });
    return worst;
  }
}
