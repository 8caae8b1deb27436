import { addScaled, dot, sum } from "../../common/vectors.ts";
import type { Axes } from "../../polytopes/axes.ts";
import { gapOf } from "../gap.ts";
import type { HessianEstimate, NewtonPoint, Rounding, Walker } from "../problem.ts";
import { type Anchor, ColumnModel } from "./column_model.ts";
import { fitFree, type FreeFit } from "./free_fit.ts";
import { type Coefficients, Gradient } from "./gradient.ts";
import type { LinearObjective } from "./linear_objective.ts";
import { LossWalker } from "./loss_walker.ts";
import type { Metric } from "./metric.ts";
import { roundingAt } from "./rounding.ts";

/** A linear objective at one point of a polytope on the axes. */
export class LinearPoint implements NewtonPoint {
  readonly objective: number;
  /** What better free coefficients could gain, and inexact derivatives hide. The gap includes it. */
  readonly remainder: number;
  readonly x: Coefficients;
  /** Ax. */
  readonly image: Float64Array;
  readonly fit: FreeFit;
  #gradient: Gradient | undefined;
  #estimate: Float64Array | undefined;
  #rounding: Rounding | undefined;
  #slopes: Float64Array | undefined;
  #metric: Metric | undefined;

  constructor(readonly f: LinearObjective, readonly axes: Axes, readonly weights: Float64Array) {
    this.x = coefficientsOf(axes, weights);
    this.image = f.design.matrix.combine(this.x.columns, f.design.shifts, this.x.values);
    this.fit = fitFree(f, this.image);
    this.objective = this.fit.value;
    this.remainder = this.fit.remainder + f.slack(this.fit.scores);
    this.#metric = this.fit.metric;
  }

  get gradient(): Gradient {
    return this.#gradient ??= new Gradient(this.f, this.fit.derivatives, this.x);
  }

  get metric(): Metric {
    return this.#metric ??= this.f.metric(this.fit.scores);
  }

  /** ∇f. An entry may be an estimate if its column is proven not to attract. */
  gradientEstimate(): Float64Array {
    return this.#estimate ??= this.gradient.all(this.axes);
  }

  slopes(): Float64Array {
    return this.#slopes ??= this.axes.slopes(this.gradientEstimate(), this.gradient.level());
  }

  gap(): number {
    return gapOf(this.slopes()) + this.remainder;
  }

  rounding(): Rounding {
    return this.#rounding ??= roundingAt(this);
  }

  walker(vertices: Int32Array): Walker {
    if (this.f.isQuadratic) return this.model(vertices);
    return new LossWalker(this.f, this.#anchor(vertices), this.fit.scores);
  }

  model(vertices: Int32Array): ColumnModel {
    return new ColumnModel(this.metric, this.#anchor(vertices));
  }

  hessianEstimate(): HessianEstimate {
    const { axes, f: { design }, metric: { weights, factor } } = this;
    const curvature = weights ? factor * sum(weights) / design.totalWeight : factor;
    return {
      rank: design.matrix.rows,
      diagonal(i) {
        const length = axes.scale(i) * design.norms[axes.axis(i)];
        return curvature * length * length;
      },
    };
  }

  line(vertices: Int32Array, direction: Float64Array): (t: number) => number {
    const { matrix, shifts } = this.f.design,
      change = coefficientsOf(this.axes, direction, vertices);
    const image = matrix.combine(change.columns, shifts, change.values);
    if (this.f.hasSignConstraints) {
      return (t) =>
        dot(fitFree(this.f, addScaled(this.image.slice(), t, image)).derivatives, image);
    }
    // The free coefficients move along as the quadratic model would have them.
    if (this.f.design.free.length > 0) this.metric.project(image);
    return this.f.line(this.fit.scores, image);
  }

  #anchor(vertices: Int32Array): Anchor {
    const columns = vertices.map((i) => this.axes.axis(i)), slopes = this.gradient.at(columns);
    const scales = new Float64Array(vertices.length), level = this.gradient.level();
    for (let k = 0; k < vertices.length; k++) {
      scales[k] = this.axes.scale(vertices[k]);
      slopes[k] = scales[k] * slopes[k] - level;
    }
    return { image: this.image, columns, scales, slopes };
  }
}

/** Σₖ weights[k] × vertex `which[k]`, in which opposite vertices stand side by side. */
function coefficientsOf(axes: Axes, weights: Float64Array, which?: Int32Array): Coefficients {
  const columns: number[] = [], values: number[] = [];
  for (let k = 0; k < weights.length; k++) {
    if (weights[k] === 0) continue;
    const i = which ? which[k] : k, j = axes.axis(i);
    let value = weights[k] * axes.scale(i);
    if (columns.at(-1) === j) value += (columns.pop(), values.pop()!);
    if (value === 0) continue;
    columns.push(j);
    values.push(value);
  }
  return { columns: Int32Array.from(columns), values: Float64Array.from(values) };
}
