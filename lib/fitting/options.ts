import {
  callback,
  flag,
  kind,
  nonNegative,
  numberThat,
  oneOf,
  positive,
  type Rules,
  wholeNumber,
} from "../common/options.ts";
import type { HistoryEntry } from "../common/run.ts";
import { type Method, METHODS } from "../solvers/methods.ts";

export const DEFAULT_TOLERANCE = 1e-7;

/** The options of every solve. */
export interface SolveOptions {
  /** The method. By default `"auto"`. */
  readonly method?: Method;
  /**
   * The length of a step toward a vertex: by `"exact"` line search, the default, or by the paper's
   * one-dimensional `"gradient"` rule. With the latter, `"auto"` runs as `"polycdwa"`.
   */
  readonly step?: "exact" | "gradient";
  /** A Lipschitz constant of the gradient, for the `"gradient"` rule where it is not known. */
  readonly smoothness?: number;
  /**
   * Stop when gap ≤ `tolerance` × |objective|, or is within rounding error. By default 1e-7. A model
   * whose objective moves by a constant with the units of the data says what stands in its place.
   */
  readonly tolerance?: number;
  /** The most iterations. By default 1,000 for `"auto"` and 10,000 for the other methods. */
  readonly maxIterations?: number;
  /** The most seconds. By default there is no limit. */
  readonly timeLimit?: number;
  /** Ends the solve, with the best point so far, when aborted. */
  readonly signal?: AbortSignal;
  /** Is called with each entry of the history as it is made. */
  readonly onProgress?: (entry: HistoryEntry) => void;
  /** Whether a long solve shows live progress. By default it does in a notebook only. */
  readonly progress?: boolean;
  /** The most threads. By default one for each core, up to 8. The result does not depend on it. */
  readonly threads?: number;
  /** The seed of whatever is random: folds, subsamples and the draws of `"2cd"`. By default 1. */
  readonly seed?: number;
}

export const solveRules: Rules<SolveOptions> = {
  method: oneOf(...Object.keys(METHODS)),
  step: oneOf("exact", "gradient"),
  smoothness: positive,
  tolerance: nonNegative,
  maxIterations: numberThat("a whole number >= 0", (n) => n >= 0 && Math.floor(n) === n),
  timeLimit: numberThat(">= 0 seconds", (seconds) => seconds >= 0),
  signal: kind("an AbortSignal", (value) => typeof (value as AbortSignal)?.aborted === "boolean"),
  onProgress: callback,
  progress: flag,
  threads: wholeNumber(1),
  seed: numberThat("a whole number", Number.isSafeInteger),
};
