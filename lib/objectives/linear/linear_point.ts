import { addScaled, dot, sum } from "../../common/vectors.ts";
import type { Hessian } from "../hessian.ts";
import type { HessianEstimate, NewtonPoint, Rounding, Walker } from "../problem.ts";
import type { DiagonalMetric } from "./diagonal_metric.ts";
import { LinearHessian } from "./linear_hessian.ts";
import { coefficientsOf, LinearState } from "./linear_state.ts";
import { LossWalker } from "./loss_walker.ts";
import { NO_PENALTY, ridgeProduct } from "./penalty.ts";
import { roundingAt } from "./rounding.ts";
import { type Anchor, SquaresWalker } from "./squares_walker.ts";
import { vertexHessian } from "./vertex_hessian.ts";

/** A linear objective at one point, with what the methods need to go on from there. */
export class LinearPoint extends LinearState implements NewtonPoint {
  #rounding: Rounding | undefined;

  rounding(): Rounding {
    this.#rounding ??= roundingAt(this);
    return this.#rounding;
  }

  walker(vertices: Int32Array): Walker {
    const anchor = this.#anchor(vertices);
    if (this.f.isQuadratic) return new SquaresWalker(this.metric as DiagonalMetric, anchor);
    return new LossWalker(this.f, anchor, this.fit, () => this.metric);
  }

  /** A regression in a ball gives the engine its coefficients, so only one on the simplex has a ridge here. */
  hessian(): Hessian {
    const { design } = this.f;
    const coupling = this.f.loss.couplingOf?.(this.curvatures);
    const inner = new LinearHessian(design, this.curvatures, undefined, coupling);
    return vertexHessian(inner, this.axes, design.hasIntercept, this.penalty.ridge);
  }

  hessianEstimate(): HessianEstimate {
    const { axes, f: { design } } = this;
    const curvature = sum(this.curvatures) / design.totalWeight;
    return {
      rank: design.scoreCount,
      diagonal: (i) => curvature * (axes.scale(i) * design.norms[axes.axis(i)]) ** 2,
    };
  }

  line(vertices: Int32Array, direction: Float64Array): (t: number) => number {
    const change = coefficientsOf(this.axes, direction, vertices);
    const lossSlope = this.#lossLine(this.f.design.combine(change.columns, change.values));
    if (this.penalty === NO_PENALTY) return lossSlope;
    const slope = this.priceOf(direction, vertices) + ridgeProduct(this.penalty, this.x, change);
    const curvature = ridgeProduct(this.penalty, change);
    return (t) => lossSlope(t) + slope + t * curvature;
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

  #anchor(vertices: Int32Array): Anchor {
    const { axes, penalty, image } = this;
    const columns = vertices.map((i) => axes.axis(i));
    const scales = Float64Array.from(vertices, (i) => axes.scale(i));
    const slopes = this.lossSlopes(vertices);
    const walk = penalty === NO_PENALTY ? undefined : this.penaltyWalk(vertices);
    return { image, columns, scales, slopes, penalty: walk };
  }
}
