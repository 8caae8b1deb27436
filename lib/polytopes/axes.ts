import { sum } from "../common/vectors.ts";
import { projectOnL1Ball, WEIGHTS_CHART } from "./projections.ts";
import type { Chart, Vertices } from "./vertices.ts";

/** A point with less of a ball's radius left than this is on its boundary, but for rounding. */
const ON_BOUNDARY = 1e-13;

/**
 * A polytope with its vertices on the coordinate axes: semiAxes[j] × eⱼ, each followed by its negative
 * if `signed`, and at last the origin if `hasOrigin`. These are the simplex and the ℓ1 balls.
 *
 * In a ball the origin is no vertex, but listing it holds the unused part of the radius. A weight
 * is then |xⱼ| / semiAxes[j], never a difference of large numbers, and a face that includes the
 * origin is the unconstrained problem.
 */
export class Axes implements Vertices {
  readonly dimension: number;
  readonly count: number;
  /** The index of the origin, if it is listed. */
  readonly origin: number | undefined;

  constructor(readonly semiAxes: Float64Array, readonly signed: boolean, hasOrigin: boolean) {
    this.dimension = semiAxes.length;
    this.count = (signed ? 2 : 1) * semiAxes.length + Number(hasOrigin);
    this.origin = hasOrigin ? this.count - 1 : undefined;
  }

  /** The unit simplex. */
  static simplex(dimension: number): Axes {
    return new Axes(new Float64Array(dimension).fill(1), false, false);
  }

  /** The axis on which vertex `i` lies. */
  axis(i: number): number {
    if (i === this.origin) return this.dimension - 1;
    return this.signed ? i >> 1 : i;
  }

  /** The coordinate of vertex `i` on its axis. */
  scale(i: number): number {
    if (i === this.origin) return 0;
    if (!this.signed) return this.semiAxes[i];
    return i & 1 ? -this.semiAxes[i >> 1] : this.semiAxes[i >> 1];
  }

  dot(i: number, y: Float64Array): number {
    return this.scale(i) * y[this.axis(i)];
  }

  addTo(i: number, factor: number, y: Float64Array): void {
    y[this.axis(i)] += factor * this.scale(i);
  }

  /** vᵢᵀ`gradient` − `level`, for all vertices. */
  slopes(gradient: Float64Array, level: number): Float64Array {
    const { semiAxes, signed, origin } = this;
    const slopes = new Float64Array(this.count);
    for (let j = 0; j < semiAxes.length; j++) {
      const product = semiAxes[j] * gradient[j];
      slopes[signed ? 2 * j : j] = product - level;
      if (signed) slopes[2 * j + 1] = -product - level;
    }
    if (origin !== undefined) slopes[origin] = -level;
    return slopes;
  }

  absoluteDot(i: number, y: Float64Array): number {
    return Math.abs(this.scale(i)) * y[this.axis(i)];
  }

  magnitudes(weights: Float64Array): Float64Array {
    const sizes = new Float64Array(this.dimension);
    for (let i = 0; i < weights.length; i++) {
      sizes[this.axis(i)] += weights[i] * Math.abs(this.scale(i));
    }
    return sizes;
  }

  /** The unit ℓ1 ball for a signed polytope, and otherwise the simplex of the weights. */
  chart(): Chart {
    if (!this.signed) return WEIGHTS_CHART;
    const differences = (pairs: Float64Array, factor: number) =>
      this.semiAxes.map((_, j) => factor * (pairs[2 * j] - pairs[2 * j + 1]));
    return {
      coordinates: (weights) => differences(weights, 1),
      gradient: (slopes) => differences(slopes, 0.5),
      project: projectOnL1Ball,
      weights: (x) => {
        const weights = new Float64Array(this.count);
        for (let j = 0; j < x.length; j++) weights[2 * j + Number(x[j] < 0)] = Math.abs(x[j]);
        // An extrapolated point may lie outside the ball, and must stay there.
        return sum(weights) < 1 ? this.complete(weights) : weights;
      },
    };
  }

  /** The weights of `x`, or of 0, after moving it into the polytope by clipping signs and scaling. */
  weightsOf(x: Float64Array = new Float64Array(0)): Float64Array {
    const weights = new Float64Array(this.count);
    for (let j = 0; j < x.length; j++) {
      if (x[j] === 0 || this.semiAxes[j] === 0 || (x[j] < 0 && !this.signed)) continue;
      weights[this.signed ? 2 * j + Number(x[j] < 0) : j] = Math.abs(x[j]) / this.semiAxes[j];
    }
    return this.complete(weights);
  }

  /** Cancels the weight that opposite vertices share, and gives it to the origin. */
  cancel(original: Float64Array): Float64Array {
    if (!this.signed || this.origin === undefined) return original;
    let weights = original;
    for (let i = 0; i < this.origin; i += 2) {
      const shared = Math.min(weights[i], weights[i + 1]);
      if (shared === 0) continue;
      if (weights === original) weights = original.slice();
      weights[i] -= shared;
      weights[i + 1] -= shared;
      weights[this.origin] += 2 * shared;
    }
    return weights;
  }

  /** Makes weights sum to 1: by scaling, or in a ball by giving the rest to its centre. In place. */
  complete(weights: Float64Array): Float64Array {
    const total = sum(weights);
    const rest = 1 - total;
    const isBall = this.signed || this.origin !== undefined;
    if (rest <= ON_BOUNDARY || (!isBall && total > 0)) {
      for (let i = 0; i < weights.length; i++) weights[i] /= total;
    } else if (this.signed && this.origin === undefined) {
      // An unused pair of vertices cancels exactly.
      let i = 0;
      while (i < this.count && weights[i] + weights[i + 1] > 0) i += 2;
      weights[i % this.count] += rest / 2;
      weights[i % this.count + 1] += rest / 2;
    } else {
      weights[this.origin ?? 0] += rest;
    }
    return weights;
  }
}
