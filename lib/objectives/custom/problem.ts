import type { Task } from "../../common/task.ts";
import { addScaled, dot, EPSILON, gather } from "../../common/vectors.ts";
import { pointOf, toward, type Vertices } from "../../polytopes/vertices.ts";
import type { CheckedObjective } from "./objective.ts";
import { gapBeyond, gapOf } from "../gap.ts";
import { searchStep } from "../line_search.ts";
import type { Model, NewtonPoint, NewtonProblem, Rounding, Walker } from "../problem.ts";

/** A user's objective on any polytope, known only by its values and gradients. */
export class CustomProblem implements NewtonProblem {
  readonly isQuadratic = false;
  readonly isDefinedEverywhere = false;
  readonly lowerBound = -Infinity;
  readonly absoluteTolerance = 0;
  /** The size of the first finite value: the only scale that an unknown function offers. */
  #scale: number | undefined;

  constructor(private readonly f: CheckedObjective, readonly vertices: Vertices) {}

  at(weights: Float64Array): NewtonPoint {
    const point = new CustomPoint(this.f, this.vertices, weights, this.#scale ?? 0);
    if (Number.isFinite(point.objective)) this.#scale ??= Math.abs(point.objective);
    return point;
  }
}

class CustomPoint implements NewtonPoint {
  readonly objective: number;
  readonly #x: Float64Array;
  #gradient: Float64Array | undefined;
  #slopes: Float64Array | undefined;

  constructor(
    private readonly f: CheckedObjective,
    private readonly vertices: Vertices,
    readonly weights: Float64Array,
    private readonly scale: number,
  ) {
    this.#x = pointOf(vertices, weights);
    this.objective = f.value(this.#x);
  }

  get gradient(): Float64Array {
    return this.#gradient ??= this.f.gradient(this.#x);
  }

  slopes(): Float64Array {
    const { gradient, vertices } = this, level = dot(gradient, this.#x);
    return this.#slopes ??= this.weights.map((_, i) => vertices.dot(i, gradient) - level);
  }

  gap(): number {
    return gapOf(this.slopes());
  }

  /** Measured, by moving x within its own rounding error in two ways. */
  rounding(): Rounding {
    const { f, vertices, gradient } = this, sizes = vertices.magnitudes(this.weights);
    const noise = gradient.map((entry) => 4 * EPSILON * Math.abs(entry));
    let wobble = 0;
    for (const sign of [() => 1, (j: number) => Math.imul(j + 1, 0x9e3779b1) < 0 ? 1 : -1]) {
      const nudged = this.#x.map((entry, j) => entry - 8 * EPSILON * sign(j) * sizes[j]);
      wobble += Math.abs(f.value(nudged) - this.objective);
      f.gradient(nudged).forEach((entry, j) => noise[j] += Math.abs(entry - gradient[j]));
    }
    const size = Math.abs(this.objective), common = dot(noise, sizes);
    const slopes = this.weights.map((_, i) => vertices.absoluteDot(i, noise) + common);
    // At an optimum of zero, f is smaller than the slopes can resolve, and next to nothing beside
    // its first value. Either alone also happens far from the optimum.
    const zero = Math.min(16 * EPSILON * this.scale, slopes.reduce((a, b) => Math.max(a, b)));
    const own = 2 * wobble + 4 * EPSILON * (size + dot(gradient.map(Math.abs), sizes));
    return {
      objective: size <= zero ? Math.max(own, zero) : own,
      gap: gapBeyond(this.slopes(), slopes),
    };
  }

  walker(which: Int32Array): Walker {
    const { f, vertices } = this;
    let x = this.#x, gradient: Float64Array | undefined = this.gradient, level = dot(gradient, x);
    const direction = (k: number) => addScaled(toward(vertices, x, which[k], 1), -1, x);
    return {
      cost: Infinity,
      slope(k) {
        if (!gradient && f.hasDirectionalDerivative) return f.slope(x, direction(k));
        if (!gradient) level = dot(gradient = f.gradient(x), x);
        return vertices.dot(which[k], gradient) - level;
      },
      bestStep(k, slope, lowest) {
        const line = direction(k);
        const slopeAt = (alpha: number) =>
          f.slope(inside(x, toward(vertices, x, which[k], alpha)), line);
        return searchStep(slopeAt, slope, lowest);
      },
      move(k, alpha) {
        x = inside(x, toward(vertices, x, which[k], alpha));
        gradient = undefined;
      },
    };
  }

  model(which: Int32Array): Model {
    return {
      slopes: gather(this.slopes(), which),
      isApproximate: true,
      hessian: (positions) => this.#hessian(positions.map((k) => which[k])),
    };
  }

  line(which: Int32Array, direction: Float64Array): (t: number) => number {
    const x = this.#x, change = pointOf(this.vertices, direction, which);
    return (t) => this.f.slope(inside(x, addScaled(x.slice(), t, change)), change);
  }

  /** By differences of the gradient, a short way toward each vertex and so inside the polytope. */
  *#hessian(which: Int32Array): Task<Float64Array[] | undefined> {
    const { f, vertices, gradient } = this, x = this.#x, rows: Float64Array[] = [];
    for (const i of which) {
      const direction = addScaled(toward(vertices, x, i, 1), -1, x);
      const alpha = 1e-6 * Math.min(1, Math.sqrt(dot(x, x) / dot(direction, direction)) || 1);
      const change = addScaled(f.gradient(toward(vertices, x, i, alpha)), -1, gradient);
      const level = dot(change, x);
      rows.push(Float64Array.from(which, (l) => (vertices.dot(l, change) - level) / alpha));
      if (yield) return undefined;
    }
    rows.forEach((row, k) => {
      for (let l = 0; l < k; l++) row[l] = rows[l][k] = (row[l] + rows[l][k]) / 2;
    });
    return rows.every((row) => row.every(Number.isFinite)) ? rows : undefined;
  }
}

/** Makes exactly 0 what cancels in a move from `x`, lest rounding leave the function's domain. */
function inside(x: Float64Array, moved: Float64Array): Float64Array {
  for (let j = 0; j < x.length; j++) {
    if (moved[j] * x[j] < 0 && Math.abs(moved[j]) <= 1e-11 * Math.abs(x[j])) moved[j] = 0;
  }
  return moved;
}
