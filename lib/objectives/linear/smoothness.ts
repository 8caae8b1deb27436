import { Random } from "../../common/random.ts";
import type { Task } from "../../common/task.ts";
import { dot, rescale, weighted } from "../../common/vectors.ts";
import type { Design } from "./design.ts";

/**
 * The largest eigenvalue of a positive semidefinite operator, by power iteration. That approaches
 * it from below, so a margin is added.
 */
export function* largestEigenvalue(
  size: number,
  times: (v: Float64Array) => Float64Array,
): Task<number> {
  const random = new Random(0);
  let vector: Float64Array = new Float64Array(size).map(() => random.normal()), estimate = 0;
  for (let round = 0; round < 200; round++) {
    const largest = vector.reduce((most, entry) => Math.max(most, Math.abs(entry)), 0);
    if (largest === 0) break;
    const product = times(rescale(vector, 1 / largest)), previous = estimate;
    estimate = dot(vector, product) / dot(vector, vector);
    vector = product;
    if ((round >= 10 && estimate - previous <= 1e-5 * estimate) || (yield)) break;
  }
  return 1.01 * estimate;
}

/** The largest eigenvalue of AᵀWA. */
export function squaredSpectralNorm({ matrix, all, shifts, rowWeights }: Design): Task<number> {
  return largestEigenvalue(
    matrix.columns,
    (v) => matrix.dots(all, shifts, [weighted(matrix.combine(all, shifts, v), rowWeights)])[0],
  );
}
