import type { Task } from "../common/task.ts";
import { addScaled, dot, EPSILON, gather, rescale } from "../common/vectors.ts";
import type { Columns } from "../matrix/columns.ts";
import { multiply } from "../matrix/derived.ts";
import { Axes } from "../polytopes/axes.ts";
import { pointOf, vertexOf, type Vertices } from "../polytopes/vertices.ts";
import { gainByCurvature } from "./face_gain.ts";
import { gapOf } from "./gap.ts";
import type { Hessian } from "./hessian.ts";
import { parabolaStep } from "./line_search.ts";
import { largestEigenvalue } from "./linear/smoothness.ts";
import type { NewtonPoint, NewtonProblem, Rounding, Walker } from "./problem.ts";
import { roundingOf } from "./rounding.ts";

/** The relative error granted to one computed number. */
const UNIT = 4 * EPSILON;

/** Roughly the nanoseconds for an entry of Q in a product, and for one that is looked up. */
const COST = { streamed: 0.3, lookup: 2 };

/** ½xᵀQx + cᵀx on any polytope. A step costs one column: Qv, which a hull computes once a vertex. */
export class QuadraticProblem implements NewtonProblem {
  readonly isQuadratic = true;
  readonly isDefinedEverywhere = true;
  readonly lowerBound = -Infinity;
  readonly absoluteTolerance = 0;
  readonly #images: Float64Array[] = [];

  constructor(
    readonly Q: Columns,
    readonly c: Float64Array,
    /** The square roots of Q's diagonal, which bound its entries. */
    readonly roots: Float64Array,
    readonly vertices: Vertices,
  ) {}

  smoothness(): Task<number> {
    return largestEigenvalue(this.c.length, (v) => multiply(this.Q, v));
  }

  /** Qvᵢ. */
  image(i: number): Float64Array {
    const { Q, vertices } = this;
    if (vertices instanceof Axes) {
      return rescale(Q.read(vertices.axis(i), new Float64Array(Q.rows)), vertices.scale(i));
    }
    this.#images[i] ??= multiply(Q, vertexOf(vertices, i));
    return this.#images[i];
  }

  at(weights: Float64Array): NewtonPoint {
    const { Q, c, vertices } = this;
    const x = pointOf(vertices, weights);
    const Qx = multiply(Q, x);
    const gradient = addScaled(Qx.slice(), 1, c);
    const level = dot(gradient, x);
    const slopes = weights.map((_, i) => vertices.dot(i, gradient) - level);
    const point: NewtonPoint = {
      weights,
      objective: dot(x, Qx) / 2 + dot(c, x),
      slopes: () => slopes,
      gap: () => gapOf(slopes),
      rounding: () => this.#rounding(point),
      walker: (which) => this.#walker(which, x, Qx.slice()),
      slopesOf: (which) => gather(slopes, which),
      hessian: () => this.#hessian(),
      line(which, direction) {
        const change = pointOf(vertices, direction, which);
        const slope = dot(gradient, change);
        const curvature = dot(change, multiply(Q, change));
        return (t) => slope + t * curvature;
      },
    };
    return point;
  }

  #rounding(point: NewtonPoint): Rounding {
    const { Q, c, roots, vertices } = this;
    const errorOfProduct = (sizes: Float64Array) =>
      rescale(roots.slice(), UNIT * dot(roots, sizes));
    const sizes = vertices.magnitudes(point.weights);
    const noise = addScaled(errorOfProduct(sizes), UNIT, c.map(Math.abs));
    const objective = dot(noise, sizes);
    const slopes = () => point.weights.map((_, i) => vertices.absoluteDot(i, noise) + objective);
    const times = (edge: Float64Array) => ({
      values: multiply(Q, edge),
      errors: errorOfProduct(edge.map(Math.abs)),
    });
    const gainOn = (face: Int32Array, errors: Float64Array) =>
      gainByCurvature(vertices, point, errors, face, times);
    return roundingOf(vertices, point, { objective, slopes, gainOn });
  }

  #hessian(): Hessian {
    const { Q, vertices } = this;
    const entries = (which: Int32Array, image: Float64Array, length = which.length) => {
      const row = new Float64Array(length);
      for (let l = 0; l < length; l++) row[l] = vertices.dot(which[l], image);
      return row;
    };
    const imageOf = (i: number) => this.image(i);
    const perVertex = vertices instanceof Axes ? 1 : Q.rows;
    return {
      *gram(which, first) {
        const rows: Float64Array[] = [];
        for (let k = first; k < which.length; k++) {
          rows.push(entries(which, imageOf(which[k]), k + 1));
          if (yield) return undefined;
        }
        return rows;
      },
      operator: {
        costs: ({ length }) => ({
          product: COST.streamed * Q.rows * (perVertex > 1 ? Q.rows + 4 * length : length),
          gram: length * (Q.rows + COST.lookup * perVertex * length),
        }),
        diagonal: (which) => Float64Array.from(which, (i) => vertices.dot(i, imageOf(i))),
        times: (which, direction) =>
          entries(which, multiply(Q, pointOf(vertices, direction, which))),
      },
    };
  }

  #walker(which: Int32Array, x: Float64Array, Qx: Float64Array): Walker {
    const { c, vertices } = this;
    let square = dot(x, Qx);
    let linear = dot(c, x);
    return {
      cost: 4 * c.length,
      slope: (k) => vertices.dot(which[k], Qx) + vertices.dot(which[k], c) - square - linear,
      bestStep: (k, slope, lowest) => {
        const own = vertices.dot(which[k], this.image(which[k]));
        const curvature = own - 2 * vertices.dot(which[k], Qx) + square;
        return parabolaStep(slope, Math.max(curvature, 2 * UNIT * (own + square)), lowest);
      },
      move: (k, alpha) => {
        const i = which[k];
        const image = this.image(i);
        const rest = 1 - alpha;
        square = rest * rest * square +
          alpha * (2 * rest * vertices.dot(i, Qx) + alpha * vertices.dot(i, image));
        linear = rest * linear + alpha * vertices.dot(i, c);
        addScaled(rescale(Qx, rest), alpha, image);
      },
    };
  }
}
