/**
 * How a solve ended.
 *
 * - `"converged"`: the gap is within the tolerance, or within rounding error.
 * - `"max-iterations"`, `"time-limit"`: that limit came first.
 * - `"interrupted"`: by the `signal` option or a notebook's stop button.
 * - `"stalled"`: neither the objective nor the gap has fallen for 10 iterations of `"auto"`, or 300
 *   of another method.
 */
export type Status = "converged" | "max-iterations" | "time-limit" | "interrupted" | "stalled";

/** Whether a solve was ended from outside, by the user or by the clock. */
export function isStopped(status: Status | undefined): boolean {
  return status === "interrupted" || status === "time-limit";
}

/** The state of a solve after one iteration. Iteration 0 is the starting point. */
export interface HistoryEntry {
  /** The number of iterations so far. */
  readonly iteration: number;
  /** The time since the solve began. */
  readonly seconds: number;
  /** The value of the objective. */
  readonly objective: number;
  /** A proven bound on the distance from `objective` to the optimum. */
  readonly gap: number;
  /** The number of vertices with positive weight. */
  readonly support: number;
  /** The weight of each vertex, under the option `keepWeights`. */
  readonly weights?: Float64Array;
}

/** The last iteration whose weights are kept. They take 8 bytes for each vertex. */
export const KEPT_ITERATIONS = 100;

/** What every solve reports. */
export interface Run {
  /** The value of the objective at the returned point. */
  readonly objective: number;
  /** A proven bound on the distance from `objective` to the optimum. */
  readonly gap: number;
  /** The rounding error that the proof had to allow for. It is absent or 0 if there was none. */
  readonly allowance?: number;
  /** What ran: the method that was asked for, or what `"auto"` chose, such as `"newton-polycdwa"`. */
  readonly solver: string;
  /** How the solve ended. */
  readonly status: Status;
  /** The number of iterations. For the paper's methods, one iteration is one sweep. */
  readonly iterations: number;
  /** The time that the solve took. */
  readonly seconds: number;
  /** One entry for the starting point and one for each iteration. */
  readonly history: readonly HistoryEntry[];
}
