import type { Task } from "../../common/task.ts";
import { addConstant, addScaled, dot, EPSILON, gather, rescale } from "../../common/vectors.ts";
import {
  absoluteDotsOf,
  dotsOf,
  pointOf,
  toward,
  type Vertices,
} from "../../polytopes/vertices.ts";
import { gainByCurvature } from "../face_gain.ts";
import { gapOf } from "../gap.ts";
import { type Hessian, writtenHessian } from "../hessian.ts";
import { type Line, searchStep } from "../line_search.ts";
import type { FaceVertices, NewtonPoint, NewtonProblem, Rounding, Walker } from "../problem.ts";
import { roundingOf } from "../rounding.ts";
import type { CheckedObjective } from "./objective.ts";

/** The relative step of a finite difference. A longer one has less noise and more bias. */
const DIFFERENCE = 1e-6;

/** The relative error granted to a number that the user's function returns. */
const UNIT = 4 * EPSILON;

/** A coordinate that changes sign but keeps only this share of its size has cancelled to 0. */
const CANCELLED = 1e-11;

/**
 * The patterns in which to nudge a point downward: all alike, and hashed from 0 to 2, so that no two
 * coordinates cancel in each. With fewer, the changes would too often all be small by chance.
 */
const NUDGES = [
  () => 1,
  ...[0x9e3779b1, 0x2c1b3c6d, 0xc2b2ae35].map((odd) => (j: number) =>
    (Math.imul(j + 1, odd) >>> 0) / 2 ** 31
  ),
];

/** The errors are taken to be these multiples of the mean change under the nudges. */
const MARGIN = { value: 4, gradient: 2 };

/** A user's objective on any polytope, known only by its values and gradients. */
export class CustomProblem implements NewtonProblem {
  readonly isQuadratic = false;
  readonly isDefinedEverywhere = false;
  readonly lowerBound = -Infinity;
  readonly absoluteTolerance = 0;

  constructor(readonly f: CheckedObjective, readonly vertices: Vertices) {}

  at(weights: Float64Array): NewtonPoint {
    return new CustomPoint(this.f, this.vertices, weights);
  }
}

class CustomPoint implements NewtonPoint {
  readonly objective: number;
  readonly #x: Float64Array;
  #gradient: Float64Array | undefined;
  #slopes: Float64Array | undefined;
  #rounding: Rounding | undefined;

  constructor(
    private readonly f: CheckedObjective,
    private readonly vertices: Vertices,
    readonly weights: Float64Array,
  ) {
    this.#x = pointOf(vertices, weights);
    this.objective = f.value(this.#x);
  }

  get gradient(): Float64Array {
    this.#gradient ??= this.f.gradient(this.#x);
    return this.#gradient;
  }

  slopes(): Float64Array {
    const { gradient, vertices } = this;
    return this.#slopes ??= addConstant(dotsOf(vertices, gradient), -dot(gradient, this.#x));
  }

  gap(): number {
    return gapOf(this.slopes());
  }

  rounding(): Rounding {
    this.#rounding ??= this.#measureRounding();
    return this.#rounding;
  }

  walker(which: Int32Array): Walker {
    const { f, vertices } = this;
    let x = this.#x;
    let gradient: Float64Array | undefined = this.gradient;
    let level = dot(gradient, x);
    const direction = (k: number) => addScaled(toward(vertices, x, which[k], 1), -1, x);
    const line = (k: number) => {
      const way = direction(k);
      return (alpha: number) => f.slope(inside(x, toward(vertices, x, which[k], alpha)), way);
    };
    return {
      cost: Infinity,
      line,
      slope(k) {
        if (!gradient && f.hasDirectionalDerivative) return f.slope(x, direction(k));
        if (!gradient) {
          gradient = f.gradient(x);
          level = dot(gradient, x);
        }
        return vertices.dot(which[k], gradient) - level;
      },
      bestStep: (k, slope, lowest) => searchStep(line(k), slope, lowest),
      move(k, alpha) {
        x = inside(x, toward(vertices, x, which[k], alpha));
        gradient = undefined;
      },
    };
  }

  slopesOf(which: Int32Array): Float64Array {
    return gather(this.slopes(), which);
  }

  hessian(): Hessian {
    return { ...writtenHessian((which) => this.#hessian(which)), isApproximate: true };
  }

  line(which: Int32Array, direction: Float64Array): Line {
    const x = this.#x;
    const change = pointOf(this.vertices, direction, which);
    return (t) => this.f.slope(inside(x, addScaled(x.slice(), t, change)), change);
  }

  /** Moves x within its own rounding error, and sees how far the value and the gradient move. */
  #measureRounding(): Rounding {
    const { f, vertices, gradient } = this;
    const sizes = vertices.magnitudes(this.weights);
    const noise = gradient.map((entry) => UNIT * Math.abs(entry));
    let objective = UNIT * Math.abs(this.objective) + dot(noise, sizes);
    const nearby = NUDGES.flatMap((nudge) =>
      f.ifDefined(this.#x.map((entry, j) => entry - 2 * UNIT * nudge(j) * sizes[j])) ?? []
    );
    for (const there of nearby) {
      objective += MARGIN.value / nearby.length * Math.abs(there.value - this.objective);
      addScaled(
        noise,
        MARGIN.gradient / nearby.length,
        addScaled(there.gradient, -1, gradient).map(Math.abs),
      );
    }
    const common = dot(noise, sizes);
    const slopes = () => addConstant(absoluteDotsOf(vertices, noise), common);
    const times = (edge: Float64Array, room: number) => {
      const step = this.#differenceStep(edge, room);
      const there = f.gradient(addScaled(this.#x.slice(), step, edge));
      const errors = noise.map((error, j) => (2 * error + UNIT * Math.abs(there[j])) / step);
      return { values: rescale(addScaled(there, -1, gradient), 1 / step), errors };
    };
    const gainOn = (face: FaceVertices, errors: Float64Array) =>
      gainByCurvature(vertices, this, errors, face, times);
    return roundingOf(vertices, this, { objective, slopes, gainOn });
  }

  /** By differences of the gradient, a short way toward each vertex and so inside the polytope. */
  *#hessian(which: Int32Array): Task<Float64Array[] | undefined> {
    const { f, vertices, gradient } = this;
    const x = this.#x;
    const rows: Float64Array[] = [];
    for (const i of which) {
      const alpha = this.#differenceStep(addScaled(toward(vertices, x, i, 1), -1, x), 1);
      const change = addScaled(f.gradient(toward(vertices, x, i, alpha)), -1, gradient);
      const level = dot(change, x);
      rows.push(dotsOf(vertices, change, which).map((product) => (product - level) / alpha));
      if (yield) return undefined;
    }
    rows.forEach((row, k) => {
      for (let l = 0; l < k; l++) {
        row[l] = (row[l] + rows[l][k]) / 2;
        rows[l][k] = row[l];
      }
    });
    return rows.every((row) => row.every(Number.isFinite)) ? rows : undefined;
  }

  /** A step along `direction` that is small beside both x and the `room` in the polytope. */
  #differenceStep(direction: Float64Array, room: number): number {
    const ratio = Math.sqrt(dot(this.#x, this.#x) / dot(direction, direction));
    return DIFFERENCE * Math.min(room, ratio || room);
  }
}

/** Makes exactly 0 what cancels in a move from `x`, lest rounding leave the function's domain. */
function inside(x: Float64Array, moved: Float64Array): Float64Array {
  for (let j = 0; j < x.length; j++) {
    if (moved[j] * x[j] < 0 && Math.abs(moved[j]) <= CANCELLED * Math.abs(x[j])) moved[j] = 0;
  }
  return moved;
}
