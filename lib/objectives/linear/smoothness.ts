import { Random } from "../../common/random.ts";
import type { Task } from "../../common/task.ts";
import { dot, maxAbs, range, rescale, weighted } from "../../common/vectors.ts";
import type { Design } from "./design.ts";

/** Power iteration stops within these rounds, once one raises its estimate by less than a share. */
const FEWEST_ROUNDS = 10;
const MOST_ROUNDS = 200;
const LEAST_RISE = 1e-5;

/** Covers what more rounds would have added. A larger one shortens the gradient rule's steps. */
const MARGIN = 1.01;

/**
 * The largest eigenvalue of a positive semidefinite operator, by power iteration. That approaches
 * it from below, so a margin is added.
 */
export function* largestEigenvalue(
  size: number,
  times: (v: Float64Array) => Float64Array,
): Task<number> {
  const random = new Random(0);
  let vector: Float64Array = new Float64Array(size).map(() => random.normal());
  let estimate = 0;
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const largest = maxAbs(vector);
    if (largest === 0) break;
    const product = times(rescale(vector, 1 / largest));
    const previous = estimate;
    estimate = dot(vector, product) / dot(vector, vector);
    vector = product;
    if ((round >= FEWEST_ROUNDS && estimate - previous <= LEAST_RISE * estimate) || (yield)) break;
  }
  return MARGIN * estimate;
}

/** The largest eigenvalue of AᵀWA. */
export function squaredSpectralNorm({ matrix, shifts, rowWeights }: Design): Task<number> {
  const all = range(matrix.columns);
  return largestEigenvalue(
    matrix.columns,
    (v) => matrix.dots(all, shifts, [weighted(matrix.combine(all, shifts, v), rowWeights)])[0],
  );
}
