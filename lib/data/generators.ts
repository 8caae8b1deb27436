import { checkOptions, numberThat, positive, wholeNumber } from "../common/options.ts";
import type { Rule } from "../common/options.ts";
import { Random } from "../common/random.ts";
import { DenseColumns } from "../matrix/dense.ts";
import { type Matrix, matrixOf } from "./matrix.ts";

/** The correlation of any two columns, in Section 5 of the paper. */
const CORRELATION = 0.1;

/** The size and seed of a generated regression problem. */
export interface RegressionDataOptions {
  /** The paper's n. */
  readonly rows: number;
  /** The paper's d. */
  readonly columns: number;
  /** The paper's r: how many of the true coefficients are 1. The others are 0. */
  readonly nonzeros: number;
  /** The same seed gives the same data. The default is 1. */
  readonly seed?: number;
}

/** A generated regression problem. */
export interface RegressionData {
  /** Independent Gaussian rows, with variance 1 and correlation 0.1 between any two columns. */
  readonly X: Matrix;
  /** The response. */
  readonly y: Float64Array;
  /** The true coefficients. */
  readonly truth: Float64Array;
}

/**
 * The paper's least-squares data: y = Xβ + ε, with Gaussian noise whose variance σ² makes the
 * signal-to-noise ratio ‖Xβ‖² / (nσ²) equal to `snr`, by default 1.
 *
 * @example
 * ```ts
 * import { leastSquaresData } from "@polycd/polycd";
 * import { assertEquals } from "@std/assert";
 *
 * const { X, truth } = leastSquaresData({ rows: 100, columns: 40, nonzeros: 5, snr: 10 });
 * assertEquals([X.rows, truth.filter(Boolean).length], [100, 5]);
 * ```
 */
export function leastSquaresData(
  options: RegressionDataOptions & { readonly snr?: number },
): RegressionData {
  const rules = { snr: numberThat("> 0", (snr) => snr > 0) };
  const { X, truth, signal, random } = design("generate least-squares data", options, rules);
  const power = signal.reduce((sum, value) => sum + value * value, 0) / X.rows;
  const sigma = Math.sqrt(power / (options.snr ?? 1));
  return { X, y: signal.map((value) => value + sigma * random.normal()), truth };
}

/**
 * The paper's logistic data: y is +1 with probability 1 / (1 + exp(−s xᵀβ)), and otherwise −1.
 * `scale` is s, by default 1.
 *
 * @example
 * ```ts
 * import { logisticData } from "@polycd/polycd";
 * import { assertEquals } from "@std/assert";
 *
 * const { y } = logisticData({ rows: 100, columns: 40, nonzeros: 5 });
 * assertEquals(new Set(y), new Set([-1, 1]));
 * ```
 */
export function logisticData(
  options: RegressionDataOptions & { readonly scale?: number },
): RegressionData {
  const { X, truth, signal, random } = design("generate logistic data", options, {
    scale: positive,
  });
  const probability = (value: number) => 1 / (1 + Math.exp(-(options.scale ?? 1) * value));
  return { X, y: signal.map((value) => random.uniform() < probability(value) ? 1 : -1), truth };
}

/** X, β and Xβ in O(nd): each entry is √ρ times its row's normal plus √(1 − ρ) times its own. */
function design(action: string, options: RegressionDataOptions, rules: Record<string, Rule>) {
  const sizes = { rows: wholeNumber(1), columns: wholeNumber(1), nonzeros: wholeNumber(1) };
  checkOptions(action, options, { ...sizes, seed: wholeNumber(0), ...rules }, Object.keys(sizes));
  const { rows, columns, nonzeros, seed = 1 } = options;
  const fits = numberThat(`at most "columns", ${columns}`, (n) => n <= columns);
  fits(nonzeros, `Cannot ${action}: "nonzeros"`);

  const store = new DenseColumns(rows, columns);
  const random = new Random(seed);
  const truth = new Float64Array(columns);
  const signal = new Float64Array(rows);
  for (const j of random.permutation(columns).subarray(0, nonzeros)) truth[j] = 1;
  const shared = random.fillNormal(new Float64Array(rows)).map((z) => Math.sqrt(CORRELATION) * z);
  for (let j = 0; j < columns; j++) {
    const column = random.fillNormal(store.column(j));
    blend(column, Math.sqrt(1 - CORRELATION), shared);
    if (truth[j]) blend(signal, 1, column);
    store.seal(j);
  }
  return { X: matrixOf(store), truth, signal, random };
}

/** x ← factor × x + y. */
function blend(x: Float64Array, factor: number, y: Float64Array): void {
  for (let i = 0; i < x.length; i++) x[i] = factor * x[i] + y[i];
}
