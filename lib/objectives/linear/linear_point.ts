import { addScaled, dot } from "../../common/vectors.ts";
import type { Axes } from "../../polytopes/axes.ts";
import { gapOf } from "../gap.ts";
import type { HessianEstimate, NewtonPoint, Rounding, Walker } from "../problem.ts";
import { type Anchor, ColumnModel } from "./column_model.ts";
import type { FreeFit } from "./free_fit.ts";
import { type Coefficients, Gradient } from "./gradient.ts";
import type { LinearObjective } from "./linear_objective.ts";
import { LossWalker } from "./loss_walker.ts";
import type { Metric } from "./metric.ts";
import { NO_PENALTY, type Penalty, PenaltyWalk, ridgeProduct } from "./penalty.ts";
import { roundingAt } from "./rounding.ts";

/** A linear objective, with any penalty, at one point of a polytope on the axes. */
export class LinearPoint implements NewtonPoint {
  readonly objective: number;
  /** What better free coefficients could gain, and inexact derivatives hide. The gap includes it. */
  readonly remainder: number;
  readonly x: Coefficients;
  /** Ax. */
  readonly image: Float64Array;
  readonly fit: FreeFit;
  /** The ℓ1 penalty's part of the objective. */
  readonly paid: number;
  #gradient: Gradient | undefined;
  #estimate: Float64Array | undefined;
  #rounding: Rounding | undefined;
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
    this.paid = penalty.price && this.#priceOf(weights);
    this.objective = this.fit.value + ridgeProduct(penalty, this.x) / 2 + this.paid;
    this.remainder = this.fit.remainder + f.slack(this.fit.scores);
    this.#metric = this.fit.metric;
  }

  /** The gradient of the loss alone. */
  get gradient(): Gradient {
    this.#gradient ??= new Gradient(this.f, this.fit.derivatives, this.x);
    return this.#gradient;
  }

  get metric(): Metric {
    this.#metric ??= this.f.metric(this.fit);
    return this.#metric;
  }

  /** The gradient of loss and ridge. An entry may be an estimate if it is proven not to attract. */
  gradientEstimate(): Float64Array {
    if (this.#estimate) return this.#estimate;
    const { price, ridge } = this.penalty;
    const gradient = this.gradient.all(this.axes, this.#level() - price);
    this.#estimate = ridge ? gradient.slice() : gradient;
    if (ridge) this.x.columns.forEach((j, k) => this.#estimate![j] += ridge[j] * this.x.values[k]);
    return this.#estimate;
  }

  slopes(): Float64Array {
    if (this.#slopes) return this.#slopes;
    const { axes, penalty: { price } } = this;
    const level = this.#level();
    this.#slopes = axes.slopes(this.gradientEstimate(), level - price);
    if (price > 0) this.#slopes[axes.origin!] = -level;
    return this.#slopes;
  }

  /** The Frank-Wolfe gap, or with an ℓ1 penalty the duality gap if that is less. */
  gap(): number {
    const frankWolfe = gapOf(this.slopes());
    const dual = this.penalty.price > 0 ? this.#dualityGap(frankWolfe) : Infinity;
    return (dual < frankWolfe ? dual : frankWolfe) + this.remainder;
  }

  rounding(): Rounding {
    this.#rounding ??= roundingAt(this);
    return this.#rounding;
  }

  walker(vertices: Int32Array): Walker {
    if (this.f.isQuadratic) return this.model(vertices);
    return new LossWalker(this.f, this.#anchor(vertices), this.fit, () => this.metric);
  }

  model(vertices: Int32Array): ColumnModel {
    return new ColumnModel(this.metric, this.#anchor(vertices));
  }

  hessianEstimate(): HessianEstimate {
    const { axes, metric, f: { design }, penalty: { ridge } } = this;
    const curvature = metric.factor * metric.meanWeight();
    return {
      rank: ridge ? Infinity : design.scoreCount,
      diagonal(i) {
        const scale = axes.scale(i);
        const j = axes.axis(i);
        const length = scale * design.norms[j];
        return curvature * length * length + (ridge ? scale * ridge[j] * scale : 0);
      },
    };
  }

  line(vertices: Int32Array, direction: Float64Array): (t: number) => number {
    const change = coefficientsOf(this.axes, direction, vertices);
    const lossSlope = this.#lossLine(this.f.design.combine(change.columns, change.values));
    if (this.penalty === NO_PENALTY) return lossSlope;
    const slope = this.#priceOf(direction, vertices) + ridgeProduct(this.penalty, this.x, change);
    const curvature = ridgeProduct(this.penalty, change);
    return (t) => lossSlope(t) + slope + t * curvature;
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

  #lossLine(change: Float64Array): (t: number) => number {
    const { f } = this;
    if (f.hasSignConstraints) {
      return (t) => dot(f.profile(addScaled(this.image.slice(), t, change)).derivatives, change);
    }
    // The free coefficients move along as the quadratic model would have them.
    if (f.design.freeCount > 0) this.metric.project(change);
    return f.line(this.fit.scores, change);
  }

  /** The mean under the weights of the objective's derivatives in them. */
  #level(): number {
    return this.gradient.level() + ridgeProduct(this.penalty, this.x) + this.paid;
  }

  #priceOf(weights: Float64Array, which?: Int32Array): number {
    let total = 0;
    for (let k = 0; k < weights.length; k++) {
      if ((which ? which[k] : k) !== this.axes.origin) total += weights[k];
    }
    return this.penalty.price * total;
  }

  #anchor(vertices: Int32Array): Anchor {
    const { axes, penalty, image } = this;
    const columns = vertices.map((i) => axes.axis(i));
    const slopes = this.gradient.at(columns);
    const scales = new Float64Array(vertices.length);
    const level = this.gradient.level();
    for (let k = 0; k < vertices.length; k++) {
      scales[k] = axes.scale(vertices[k]);
      slopes[k] = scales[k] * slopes[k] - level;
    }
    const walk = penalty === NO_PENALTY ? undefined : this.penaltyWalk(vertices);
    return { image, columns, scales, slopes, penalty: walk };
  }
}

/** Σₖ weights[k] × vertex `which[k]`, with its places in ascending order. */
function coefficientsOf(axes: Axes, weights: Float64Array, which?: Int32Array): Coefficients {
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
