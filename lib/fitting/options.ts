import {
  callback,
  flag,
  kind,
  nonNegative,
  numberThat,
  oneOf,
  positive,
  type Rule,
  type Rules,
  wholeNumber,
} from "../common/options.ts";
import type { HistoryEntry } from "../common/run.ts";
import { type Method, METHODS } from "../solvers/methods.ts";

export const DEFAULT_TOLERANCE = 1e-7;

/**
 * The options of every solve. An unknown option is an error that names the nearest known one. A
 * call reads its options and its data before it returns its promise, so later changes to them have
 * no effect.
 */
export interface SolveOptions {
  /**
   * The method. By default `"auto"`. `"polycd"` and `"polycdwa"` are the paper's algorithms, step
   * for step, and `"fw"`, `"afw"`, `"fista"` and `"2cd"` are its baselines.
   */
  readonly method?: Method;
  /**
   * The length of a step toward a vertex: by `"exact"` line search, the default, or by the paper's
   * one-dimensional `"gradient"` rule. With the latter, `"auto"` runs as `"polycdwa"`. `"fista"`
   * and `"2cd"` refuse it.
   */
  readonly step?: "exact" | "gradient";
  /**
   * A Lipschitz constant of the gradient. The `"gradient"` rule needs it where the objective knows
   * none, as in AdaBoost, mixture weights, shape densities and the graphical model, where it is on
   * the scale of the correlations.
   */
  readonly smoothness?: number;
  /**
   * Stop when gap ≤ `tolerance` × |objective|, or is within rounding error. By default 1e-7. A
   * model whose objective moves by a constant with the units of the data says what stands in its
   * place.
   */
  readonly tolerance?: number;
  /** The most iterations. By default 1,000 for `"auto"` and 10,000 for the other methods. */
  readonly maxIterations?: number;
  /** The most seconds. By default there is no limit. */
  readonly timeLimit?: number;
  /**
   * Ends the solve, with the best point so far, when aborted. To hear it, a solve gives the event
   * loop a turn every 25 ms, or after each pass over the data where that takes longer.
   */
  readonly signal?: AbortSignal;
  /**
   * Is called with each entry of the history as it is made. If it throws, the call rejects. Of a
   * fit that a worker makes it hears only the last entry, so folds do not arrive in order.
   */
  readonly onProgress?: (entry: HistoryEntry) => void;
  /**
   * Whether a solve shows live progress after half a second. By default it does in a notebook only.
   * On a terminal it is one line.
   */
  readonly progress?: boolean;
  /**
   * Whether the history keeps the weights of the vertices over the first 100 iterations, for
   * {@linkcode weightsPlot}. Only the paper's methods and its baselines do, on listed vertices.
   */
  readonly keepWeights?: boolean;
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
  keepWeights: flag,
  threads: wholeNumber(1),
  seed: numberThat("a whole number", Number.isSafeInteger),
};

/** The chance that an interval covers, unless the option `level` gives it. */
export const DEFAULT_LEVEL = 0.95;

export const levelRule: Rule = numberThat("between 0 and 1, such as 0.95", (p) => p > 0 && p < 1);
