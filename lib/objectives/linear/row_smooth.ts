import { zeroIndices, zeros } from "../../common/allocation.ts";
import { addScaled, dot, EPSILON, sum } from "../../common/vectors.ts";
import { dampedStep, type Line } from "../line_search.ts";
import type { DualPoint, Smooth } from "../smooth.ts";
import type { Design } from "./design.ts";
import {
  boundShortStep,
  type DualVectors,
  predictCoupled,
  predictDual,
  refineDual,
} from "./dual_point.ts";
import { LinearHessian } from "./linear_hessian.ts";
import type { Coupling, VectorLoss } from "./loss.ts";
import { longestMove, SHORT_STEP } from "./running_off.ts";

/** A Newton step that promises less than this share of the loss is too short to need damping. */
const UNDAMPED = 1e-9;

/** An old Hessian proves nothing once a row is down to this share of the curvature that it had then. */
const FLATTENED = 1e-8;

/** The vectors of a loss's rows. Training sets that take turns on a thread can share them. */
export class RowVectors implements Omit<DualVectors, "frozen"> {
  readonly weights: Float64Array;
  /** The scores at the current point, and the loss's derivatives and curvatures there. */
  readonly scores: Float64Array;
  readonly derivatives: Float64Array;
  readonly curvatures: Float64Array;
  /** The dual point θ, and the scores at which it was chosen. */
  readonly dual: Float64Array;
  readonly dualScores: Float64Array;
  /** Xᵀθ, where `isKnown`. */
  readonly gradient: Float64Array;
  readonly isKnown: Uint8Array;
  /** Room for a list of places. */
  readonly listed: Int32Array;

  constructor({ matrix, scoreCount, all }: Design) {
    this.weights = new Float64Array(matrix.rows);
    this.scores = new Float64Array(scoreCount);
    this.derivatives = new Float64Array(scoreCount);
    this.curvatures = new Float64Array(scoreCount);
    this.dual = new Float64Array(scoreCount);
    this.dualScores = new Float64Array(scoreCount);
    this.gradient = new Float64Array(all.length);
    this.isKnown = new Uint8Array(all.length);
    this.listed = new Int32Array(all.length);
  }
}

/** Σ wᵢh(zᵢ) as a function of a design's coefficients and intercepts, computed from the rows. */
export class RowSmooth implements Smooth, DualPoint {
  readonly isQuadratic: boolean;
  readonly isSmoothEverywhere = true;
  readonly dual: DualPoint = this;
  /** The loss at the current point. */
  value = Infinity;
  /** The number of slopes that have been read at the dual point. */
  protected knownCount = 0;
  /** Σ |βⱼ|‖xⱼ‖ there: the size of the terms of the scores. */
  #terms = 0;
  #derivativeNorm: number | undefined;
  /** The curvatures of the Hessian in use. A constant Hessian needs no copy of its own. */
  #frozen: Float64Array | undefined;
  #frozenCoupling: Coupling | undefined;

  constructor(readonly design: Design, protected loss: VectorLoss, readonly rows: RowVectors) {
    this.isQuadratic = loss.isQuadratic;
  }

  /** Takes over the shared vectors, once its own weights have been written to them. */
  protected takeOver(): void {
    const { curvatures, weights } = this.rows;
    if (this.isQuadratic) addScaled(curvatures.fill(0), this.loss.maxCurvature, weights);
  }

  moveTo(places: Int32Array, values: Float64Array): number {
    const { design } = this;
    design.combine(places, values, this.rows.scores);
    this.#terms = this.#termsOf(places, values);
    return this.#evaluate();
  }

  /** Each score is uncertain in proportion to its terms. Cauchy-Schwarz sums up the effect. */
  rounding(): number {
    const error = EPSILON * this.#terms;
    const { maxCurvature, maxSlope = Infinity } = this.loss;
    const { totalWeight } = this.design;
    // A mean curvature takes a pass, and counts only once the scores have lost half their digits.
    const curvature = maxCurvature < Infinity
      ? maxCurvature
      : error * error > EPSILON * totalWeight
      ? sum(this.rows.curvatures) / totalWeight
      : 0;
    const slope = this.derivativeNorm() + curvature * error;
    return error * Math.min(slope, maxSlope * Math.sqrt(totalWeight));
  }

  /** The norm of the derivatives under the inverse weights, or a bound on it. */
  derivativeNorm(): number {
    const { rows: { derivatives, weights }, loss: { maxCurvature } } = this;
    if (maxCurvature < Infinity) return Math.sqrt(2 * maxCurvature * this.value);
    if (this.#derivativeNorm === undefined) {
      let squares = this.design.rowWeights ? 0 : dot(derivatives, derivatives);
      for (let i = 0; i < weights.length && this.design.rowWeights; i++) {
        if (weights[i] > 0) squares += derivatives[i] / weights[i] * derivatives[i];
      }
      this.#derivativeNorm = Math.sqrt(squares);
    }
    return this.#derivativeNorm;
  }

  /** Each slope is computed when it is first needed at a dual point, and once. */
  gradient(places: Int32Array): Float64Array {
    const { design, rows: { dual, gradient, isKnown } } = this;
    const unknown = zeroIndices(places.length);
    let count = 0;
    for (let k = 0; k < places.length; k++) {
      if (places[k] < 0 || !isKnown[places[k]]) unknown[count++] = places[k];
    }
    const read = design.dots(unknown.subarray(0, count), dual);
    this.knownCount += count;
    const slopes = zeros(places.length);
    for (let k = 0, next = 0; k < places.length; k++) {
      const place = places[k];
      slopes[k] = next < count && place === unknown[next] ? read[next++] : gradient[place];
      if (place < 0) continue;
      gradient[place] = slopes[k];
      isKnown[place] = 1;
    }
    return slopes;
  }

  hessian(): LinearHessian {
    const { design, rows: { curvatures, derivatives } } = this;
    if (this.isQuadratic) return new LinearHessian(design, curvatures, this.rows.dualScores);
    this.#frozen ??= new Float64Array(curvatures.length);
    this.#frozen.set(curvatures);
    this.#frozenCoupling = this.loss.couplingOf?.(curvatures).copy(this.#frozenCoupling);
    // The dual point holds a copy of the derivatives, so products may overwrite them.
    return new LinearHessian(design, this.#frozen, derivatives, this.#frozenCoupling);
  }

  line(places: Int32Array, direction: Float64Array): Line {
    const { scores, weights } = this.rows;
    return this.loss.line(scores, this.design.combine(places, direction), weights);
  }

  reset(): void {
    this.rows.dual.set(this.rows.derivatives);
    this.#noteDual();
  }

  nudge(
    places: Int32Array,
    step: Float64Array,
    decrement: number,
  ): { length: number; value: number } {
    const { loss, value, rows: { scores, weights, dualScores } } = this;
    const change = this.design.combine(places, step, dualScores);
    const isShort = this.isQuadratic || decrement < UNDAMPED * value;
    const length = isShort
      ? 1
      : dampedStep(loss.line(scores, change, weights), -decrement, Infinity);
    addScaled(scores, length, change);
    this.#terms += Math.abs(length) * this.#termsOf(places, step);
    this.#evaluate();
    this.reset();
    return { length, value: this.value };
  }

  hasFlattened(): boolean {
    const [frozen, { curvatures }] = [this.#frozen, this.rows];
    if (!frozen || !this.loss.isSelfConcordant) return false;
    for (let i = 0; i < frozen.length; i++) if (curvatures[i] < FLATTENED * frozen[i]) return true;
    return false;
  }

  keepsCurvature(places: Int32Array, step: Float64Array): boolean {
    // An intercept moves all rows alike, so none can hide the others.
    if (!this.loss.isSelfConcordant || places.every((place) => place < 0)) return true;
    return longestMove(this.design.combine(places, step), this.#frozen!) <= SHORT_STEP;
  }

  predict(limit: number, step?: [Int32Array, Float64Array]): number | undefined {
    const { design, rows, loss: { maxSlope, isSelfConcordant } } = this;
    const isSquared = this.isQuadratic || maxSlope !== undefined;
    if (isSquared ? !step : !isSelfConcordant) return undefined;
    const change = rows.dualScores;
    if (step) design.combine(...step, change);
    else for (let i = 0; i < change.length; i++) change[i] = rows.scores[i] - change[i];
    const slack = isSquared
      ? refineDual(change, limit, rows, maxSlope)
      : this.#frozenCoupling
      ? predictCoupled(change, limit, rows, this.#frozenCoupling, this.loss)
      : predictDual(design.width, change, limit, { ...rows, frozen: this.#frozen! });
    this.#noteDual();
    return slack < Infinity ? slack : undefined;
  }

  shortStep(
    places: Int32Array,
    step: Float64Array,
    limit: number,
    product?: Float64Array,
  ): { value: number; slack: number } | undefined {
    const { design, loss, rows, rows: { scores, dual, dualScores, gradient, isKnown } } = this;
    const frozen = this.#frozen;
    if (!frozen || !loss.isSelfConcordant || loss.couplingOf || design.width > 1) return undefined;
    // The change takes the place of the derivatives, so their norm must be known first.
    this.derivativeNorm();
    const change = design.combine(places, step, rows.derivatives);
    const bound = boundShortStep(change, limit, { ...rows, frozen });
    if (!bound) return undefined;
    for (let i = 0; i < change.length; i++) {
      dualScores[i] = scores[i] += change[i];
      dual[i] += frozen[i] * change[i];
    }
    this.#terms += this.#termsOf(places, step);
    this.#forgetSlopes();
    for (let k = 0; product && k < places.length; k++) {
      if (places[k] < 0) continue;
      gradient[places[k]] += product[k];
      isKnown[places[k]] = 1;
      this.knownCount++;
    }
    return { value: this.value += bound.rise, slack: bound.slack };
  }

  #termsOf(places: Int32Array, values: Float64Array): number {
    let terms = 0;
    for (let k = 0; k < places.length; k++) {
      terms += Math.abs(values[k]) * this.design.norm(places[k]);
    }
    return terms;
  }

  #noteDual(): void {
    const { scores, dualScores } = this.rows;
    if (this.loss.isSelfConcordant) dualScores.set(scores);
    this.#forgetSlopes();
  }

  #forgetSlopes(): void {
    this.rows.isKnown.fill(0);
    this.knownCount = 0;
  }

  #evaluate(): number {
    const { scores, weights, derivatives, curvatures } = this.rows;
    this.#derivativeNorm = undefined;
    const wanted = this.isQuadratic ? undefined : curvatures;
    return this.value = this.loss.evaluate(scores, weights, derivatives, wanted);
  }
}
