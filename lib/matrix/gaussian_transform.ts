import type { Task } from "../common/task.ts";

/** A fast way to multiply by a Gaussian kernel matrix. */
export interface GaussianTransform {
  /** The most by which it misses an entry of K. */
  readonly error: number;
  /** About as many single columns cost as much as one product. */
  readonly columns: number;
  /** Kw, or nothing if the task is stopped. */
  times(weights: Float64Array): Task<Float64Array | undefined>;
}
