import { dot, gather, select } from "../../common/vectors.ts";
import type { Axes } from "../../polytopes/axes.ts";
import { gapOf } from "../gap.ts";
import type { FreeFit } from "./free_proof.ts";
import type { LinearObjective } from "./linear_objective.ts";
import type { Metric } from "./metric.ts";
import {
  type Coefficients,
  NO_PENALTY,
  type Penalty,
  PenaltyWalk,
  ridgeProduct,
} from "./penalty.ts";

/** The value and the slopes of a linear objective, with any penalty, at a point of a polytope on the axes. */
export class LinearState {
  readonly objective: number;
  /** What better free coefficients could gain, and inexact derivatives hide. The gap includes it. */
  readonly remainder: number;
  readonly x: Coefficients;
  /** Ax. */
  readonly image: Float64Array;
  readonly fit: FreeFit;
  /** The ℓ1 penalty's part of the objective. */
  readonly paid: number;
  /** The entries of the loss's gradient that were read before the full pass, which are few. */
  readonly #known = new Map<number, number>();
  #whole: Float64Array | undefined;
  #curvatures: Float64Array | undefined;
  #slopes: Float64Array | undefined;
  #metric: Metric | undefined;

  constructor(
    readonly f: LinearObjective,
    readonly axes: Axes,
    readonly weights: Float64Array,
    readonly penalty: Penalty = NO_PENALTY,
  ) {
    this.x = coefficientsOf(axes, weights);
    this.image = f.design.combine(this.x.columns, this.x.values);
    this.fit = f.profile(this.image);
    this.paid = penalty.price && this.priceOf(weights);
    this.objective = this.fit.value + ridgeProduct(penalty, this.x) / 2 + this.paid;
    // Free coefficients that could take the whole loss away could spare the penalties too.
    const { remainder, value } = this.fit;
    const isOpen = remainder > 0 && remainder >= value;
    this.remainder = (isOpen ? this.objective : remainder) + f.slack(this.fit.scores);
    this.#metric = this.fit.metric;
  }

  /** The gradient of the loss alone, at some places. Each entry is computed once. */
  lossGradient(places: Int32Array): Float64Array {
    if (this.#whole) return gather(this.#whole, places);
    const known = this.#known;
    const unknown = select(places, (j, k) => j !== places[k - 1] && !known.has(j));
    this.f.design.dots(unknown, this.fit.derivatives).forEach((entry, k) =>
      known.set(unknown[k], entry)
    );
    return Float64Array.from(places, (j) => known.get(j)!);
  }

  get curvatures(): Float64Array {
    return this.#curvatures ??= this.fit.curvatures ?? this.f.curvatures(this.fit.scores);
  }

  get metric(): Metric {
    this.#metric ??= this.f.metric(this.fit);
    return this.#metric;
  }

  /** The whole gradient of loss and ridge: the full pass. */
  gradient(): Float64Array {
    const { f: { design }, penalty: { ridge }, x } = this;
    this.#whole ??= design.dots(design.all, this.fit.derivatives);
    const gradient = ridge ? this.#whole.slice() : this.#whole;
    if (ridge) x.columns.forEach((j, k) => gradient[j] += ridge[j] * x.values[k]);
    return gradient;
  }

  slopesOf(vertices: Int32Array): Float64Array {
    const slopes = this.lossSlopes(vertices);
    if (this.penalty === NO_PENALTY) return slopes;
    const walk = this.penaltyWalk(vertices);
    return slopes.map((slope, k) => slope + walk.slope(k));
  }

  protected lossSlopes(vertices: Int32Array): Float64Array {
    const { axes } = this;
    const level = this.#lossLevel();
    return this.lossGradient(vertices.map((i) => axes.axis(i)))
      .map((entry, k) => axes.scale(vertices[k]) * entry - level);
  }

  slopes(): Float64Array {
    if (this.#slopes) return this.#slopes;
    const { axes, penalty: { price } } = this;
    const gradient = this.gradient();
    const level = this.#level();
    this.#slopes = axes.slopes(gradient, level - price);
    const slopes = this.#slopes;
    if (price > 0) slopes[axes.origin!] = -level;
    // A sum that has overflowed may have either sign.
    for (let i = 0; i < slopes.length; i++) if (slopes[i] === Infinity) slopes[i] = -Infinity;
    return slopes;
  }

  /** The Frank-Wolfe gap, or with an ℓ1 penalty the duality gap if that is less. */
  gap(): number {
    const frankWolfe = gapOf(this.slopes());
    const dual = this.penalty.price > 0 ? this.#dualityGap(frankWolfe) : Infinity;
    return (dual < frankWolfe ? dual : frankWolfe) + this.remainder;
  }

  /** The penalty on a walk from here toward the listed vertices. */
  penaltyWalk(vertices: Int32Array): PenaltyWalk {
    return new PenaltyWalk(this.penalty, this.axes, vertices, this);
  }

  /**
   * The dual point is the gradient, shrunk by the share s at which no vertex attracts more than its
   * price. A loss f ≥ 0 lies above s times its tangent, and a sum of squares higher by s(1 − s)f.
   */
  #dualityGap(frankWolfe: number): number {
    const { price } = this.penalty;
    const level = this.#level();
    const violation = Math.max(0, frankWolfe - level);
    const cut = violation / (price + violation);
    const smooth = this.objective - this.paid;
    const slack = (this.f.isQuadratic ? cut * cut : cut) * smooth;
    return Math.max(0, (1 - cut) * level + cut * this.paid + slack);
  }

  /** The mean under the weights of the objective's derivatives in them. */
  #level(): number {
    return this.#lossLevel() + ridgeProduct(this.penalty, this.x) + this.paid;
  }

  /** ⟨∇f(x), x⟩ for the loss alone. */
  #lossLevel(): number {
    return dot(this.lossGradient(this.x.columns), this.x.values);
  }

  protected priceOf(weights: Float64Array, which?: Int32Array): number {
    let total = 0;
    for (let k = 0; k < weights.length; k++) {
      if ((which ? which[k] : k) !== this.axes.origin) total += weights[k];
    }
    return this.penalty.price * total;
  }
}

/** Σₖ weights[k] × vertex `which[k]`, with its places in ascending order. */
export function coefficientsOf(
  axes: Axes,
  weights: Float64Array,
  which?: Int32Array,
): Coefficients {
  const terms: [place: number, value: number][] = [];
  for (let k = 0; k < weights.length; k++) {
    const i = which ? which[k] : k;
    if (weights[k] !== 0) terms.push([axes.axis(i), weights[k] * axes.scale(i)]);
  }
  if (which) terms.sort(([a], [b]) => a - b);
  const columns: number[] = [];
  const values: number[] = [];
  for (let k = 0; k < terms.length;) {
    const [place] = terms[k];
    let value = 0;
    for (; k < terms.length && terms[k][0] === place; k++) value += terms[k][1];
    if (value === 0) continue;
    columns.push(place);
    values.push(value);
  }
  return { columns: Int32Array.from(columns), values: Float64Array.from(values) };
}
