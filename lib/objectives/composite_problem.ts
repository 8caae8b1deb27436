import { once } from "../common/once.ts";
import type { Task } from "../common/task.ts";
import {
  absoluteDot,
  addConstant,
  addScaled,
  difference,
  dot,
  EPSILON,
  gather,
  range,
  rescale,
  weighted,
} from "../common/vectors.ts";
import { absoluteDotsOf, dotsOf, pointOf, vertexOf, type Vertices } from "../polytopes/vertices.ts";
import type { Composite, CompositePoint } from "./composite.ts";
import { gainByCurvature } from "./face_gain.ts";
import { gapOf } from "./gap.ts";
import type { Hessian } from "./hessian.ts";
import { type Line, searchStep } from "./line_search.ts";
import type { FaceVertices, NewtonPoint, NewtonProblem, Rounding, Walker } from "./problem.ts";
import { remembered } from "./remembered_hessian.ts";
import { roundingOf } from "./rounding.ts";

/** The relative error granted to one computed number. */
export const UNIT: number = 4 * EPSILON;

/** Roughly the multiply-adds of a step for each entry of an image, with its line search. */
const STEP_COST = 50;

/** A built-in objective on any polytope. */
export class CompositeProblem implements NewtonProblem {
  readonly isQuadratic: boolean;
  readonly isDefinedEverywhere: boolean;
  readonly lowerBound: number;
  readonly absoluteTolerance: number;
  readonly smoothness: (() => Task<number>) | undefined;
  readonly #ownWalker: ((which: Int32Array, image: Float64Array) => Walker) | undefined;
  readonly #all: Int32Array;
  #constantHessian: Hessian | undefined;

  constructor(readonly f: Composite, readonly vertices: Vertices) {
    this.isQuadratic = f.isQuadratic;
    this.isDefinedEverywhere = f.isDefinedEverywhere;
    this.lowerBound = f.lowerBound;
    this.absoluteTolerance = f.absoluteTolerance;
    this.smoothness = f.smoothness;
    this.#ownWalker = f.walkerOn?.(vertices);
    this.#all = range(f.dimension);
  }

  at(weights: Float64Array): NewtonPoint {
    const { f, vertices } = this;
    const x = pointOf(vertices, weights);
    const image = f.image(x);
    const here = f.at(image);
    const slopes = once(() => {
      const gradient = here.gradient();
      return addConstant(dotsOf(vertices, gradient), -dot(gradient, x));
    });
    const point: NewtonPoint = {
      weights,
      objective: here.value,
      slopes,
      gap: () => gapOf(slopes()),
      rounding: once(() => this.#rounding(point, here)),
      walker: (which) => this.#ownWalker?.(which, image) ?? this.#walker(which, image),
      slopesOf: (which) => gather(slopes(), which),
      hessian: once(() =>
        f.isQuadratic ? this.#constantHessian ??= this.#hessian(here) : this.#hessian(here)
      ),
      line: (which, direction) =>
        this.#line(image, here, f.image(pointOf(vertices, direction, which))),
    };
    return point;
  }

  #line(image: Float64Array, here: CompositePoint, change: Float64Array): Line {
    const slopeAt = (t: number) => this.f.at(addScaled(image.slice(), t, change)).slope(change);
    return (t) => t === 0 ? here.slope(change) : slopeAt(t);
  }

  #rounding(point: NewtonPoint, here: CompositePoint): Rounding {
    const { vertices } = this;
    const sizes = vertices.magnitudes(point.weights);
    const { objective, gradient: noise } = here.errors(sizes);
    const slopes = () => addConstant(absoluteDotsOf(vertices, noise), dot(noise, sizes));
    const gainOn = (face: FaceVertices, errors: Float64Array) => {
      const { operator } = here.hessian();
      // The roots of the diagonal bound all the entries.
      const roots = operator.diagonal(this.#all).map(Math.sqrt);
      return gainByCurvature(vertices, point, errors, face, (edge) => ({
        values: operator.times(this.#all, edge),
        errors: rescale(roots.slice(), UNIT * absoluteDot(roots, edge)),
      }));
    };
    return roundingOf(vertices, point, { objective, slopes, gainOn });
  }

  /** VᵀHV, for the matrix V of the vertices. */
  #hessian(here: CompositePoint): Hessian {
    const { vertices } = this;
    const inner = here.hessian();
    const kept = <H extends Hessian>(hessian: H) =>
      this.isQuadratic ? remembered(hessian) : hessian;
    if (vertices.axis) return hessianOnAxes(kept(inner), vertices);
    const { operator } = inner;
    const all = this.#all;
    const imageOf = (i: number) => operator.times(all, vertexOf(vertices, i));
    return kept<Hessian>({
      *gram(which, first) {
        const rows: Float64Array[] = [];
        for (let k = first; k < which.length; k++) {
          rows.push(dotsOf(vertices, imageOf(which[k]), which.subarray(0, k + 1)));
          if (yield) return undefined;
        }
        return rows;
      },
      operator: {
        costs({ length }) {
          const product = operator.costs(all).product + all.length * (vertices.dots ? 4 : length);
          return { product, gram: length * product };
        },
        diagonal: (which) => new Float64Array(which).map((i) => vertices.dot(i, imageOf(i))),
        times: (which, direction) =>
          dotsOf(vertices, operator.times(all, pointOf(vertices, direction, which)), which),
      },
    });
  }

  #walker(which: Int32Array, start: Float64Array): Walker {
    const { f, vertices } = this;
    let image = start;
    let here = f.at(image);
    let change = image;
    return {
      cost: STEP_COST * (image.length + f.dimension),
      slope: (k) => here.slope(change = difference(f.image(vertexOf(vertices, which[k])), image)),
      line: () => this.#line(image, here, change),
      bestStep: (_, slope, lowest) => searchStep(this.#line(image, here, change), slope, lowest),
      move(_, alpha) {
        image = addScaled(image.slice(), alpha, change);
        here = f.at(image);
      },
    };
  }
}

/** The Hessian in the weights of vertices that lie on the axes. */
function hessianOnAxes(inner: ReturnType<CompositePoint["hessian"]>, vertices: Vertices): Hessian {
  const { operator } = inner;
  const axesOf = (which: Int32Array) => which.map((i) => vertices.axis!(i));
  const scalesOf = (which: Int32Array) => new Float64Array(which).map((i) => vertices.scale!(i));
  return {
    *gram(which, first) {
      const scales = scalesOf(which);
      const rows = yield* inner.gram(axesOf(which), first);
      rows?.forEach((row, index) => {
        const k = first + index;
        for (let l = 0; l <= k; l++) row[l] = scales[k] * row[l] * scales[l];
      });
      return rows;
    },
    operator: {
      costs: (which) => operator.costs(axesOf(which)),
      diagonal(which) {
        const scales = scalesOf(which);
        return weighted(weighted(operator.diagonal(axesOf(which)), scales), scales);
      },
      times(which, direction) {
        const scales = scalesOf(which);
        return weighted(operator.times(axesOf(which), weighted(direction, scales)), scales);
      },
    },
  };
}
