import type { Task } from "../../../common/task.ts";

/** A fast way to multiply by a Gaussian kernel matrix. */
export interface GaussianTransform {
  /** The least error in an entry of K that it can promise. */
  readonly error: number;
  /** About as many single columns cost as much as one product. */
  readonly columns: number;
  /** Kw, with no entry of K off by more than `error`; or nothing if the task is stopped. */
  times(weights: Float64Array, error: number): Task<Float64Array | undefined>;
}
