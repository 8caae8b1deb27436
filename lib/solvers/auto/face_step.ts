import type { Task } from "../../common/task.ts";
import { dot, sum, supportOf } from "../../common/vectors.ts";
import { Cholesky } from "../../matrix/cholesky.ts";
import { ridgesFor } from "../ridges.ts";
import { advance, boundary } from "./boundary.ts";
import type { DenseModel } from "./dense_model.ts";

/**
 * Newton's step on the face that the support spans. Where the step leaves the face, it is cut at
 * the boundary, that vertex is dropped, and the step is taken again on the smaller face.
 *
 * One vertex, the pivot, takes up the constraint Σλ = 1. It is the one nearest the origin, so that
 * it swamps no other; if it is the origin itself, this is the unconstrained step.
 */
export function* faceStep(model: DenseModel, start: Float64Array): Task<Float64Array> {
  const { hessian } = model;
  const gradient = model.slopes();
  let weights = start;
  while (true) {
    const support = [...supportOf(weights)];
    const pivot = support.reduce((p, k) => hessian[k][k] < hessian[p][p] ? k : p);
    // The lightest vertices are the likeliest to drop, and the last rows the cheapest to remove.
    const free = support.filter((k) => k !== pivot).sort((k, l) => weights[l] - weights[k]);
    const factor = yield* factorize(hessian, gradient, free, pivot);
    if (!factor) return weights;

    while (weights[pivot] > 0) {
      const reduced = factor.solve(Float64Array.from(free, (k) => gradient[pivot] - gradient[k]));
      const direction = new Float64Array(weights.length);
      for (let index = 0; index < free.length; index++) direction[free[index]] = reduced[index];
      direction[pivot] = -sum(reduced);
      if (!Number.isFinite(direction[pivot]) || !(dot(gradient, direction) < 0)) return weights;

      const length = Math.min(1, boundary(weights, direction).length);
      weights = advance(weights, direction, length);
      if (length === 1 || (yield)) return weights;
      for (const k of [pivot, ...free]) gradient[k] += length * dot(hessian[k], direction);
      for (let index = free.length - 1; index >= 0; index--) {
        if (weights[free[index]] > 0) continue;
        free.splice(index, 1);
        factor.remove(index);
      }
    }
  }
}

/**
 * Factors the Hessian along the edges from the pivot, plus the least ridge that rounding calls for.
 * Along a flat direction the ridge gives a very long step, which the boundary cuts: that is how
 * duplicated columns, and supports larger than the rank, shed their extra vertices.
 */
function* factorize(
  hessian: Float64Array[],
  gradient: Float64Array,
  free: readonly number[],
  pivot: number,
): Task<Cholesky | undefined> {
  const base = hessian[pivot];
  for (const ridge of ridgesFor(free.length)) {
    const factor = yield* Cholesky.of(free.length, (a, b) => {
      const k = free[a];
      const l = free[b];
      const entry = hessian[k][l] - base[k] - base[l] + base[pivot];
      if (a !== b) return entry;
      const size = Math.abs(hessian[k][k]) + Math.abs(base[pivot]);
      return entry + ridge * (size + Math.abs(gradient[k] - gradient[pivot]) || 1);
    });
    if (factor !== "indefinite") return factor === "stopped" ? undefined : factor;
  }
}
