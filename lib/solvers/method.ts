import type { Task } from "../common/task.ts";
import type { Evaluation, Point } from "../objectives/problem.ts";

/**
 * One iteration of a method: the next weights, given the current point and its gap. A method holds
 * no bookkeeping. Certificates, limits, history and interrupts belong to the driver.
 */
export type Iteration<P extends Evaluation = Point> = (point: P, gap: number) => Task<Float64Array>;

/** What a method may need to know besides its problem. */
export interface Settings {
  /** Completes "Cannot …" in an error message. */
  readonly action: string;
  readonly tolerance: number;
  readonly step: "exact" | "gradient";
  readonly smoothness?: number;
  readonly seed: number;
  /** Sees each single step. The weights are valid during the call only. */
  readonly onStep?: (vertex: number, alpha: number, weights: Float64Array) => void;
}
