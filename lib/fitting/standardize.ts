// The option `standardize`: its default, and which columns it takes for indicators.
import { oneOf, type Rule } from "../common/options.ts";
import type { Dataset } from "../data/dataset.ts";
import type { Encoding } from "../data/encoding.ts";
import { isSameValue } from "../matrix/flat_columns.ts";
import { readerOf } from "../matrix/points.ts";

/** The relative error that the moments of a sparse column may have. */
const MOMENT_ERROR = 1e-6;

/**
 * Which columns are scaled by their spread. `"numbers"` spares indicators, among which is any
 * column that holds just 0 and one other number.
 */
export type Standardize = boolean | "numbers";

export const standardizeRule: Rule = oneOf(true, false, "numbers");

/** The option, or its default. A matrix without names is taken as it is. */
export function standardizeOf(given: Standardize | undefined, { width }: Encoding): Standardize {
  return given ?? (width === undefined && "numbers");
}

/**
 * For each column that is an indicator, the size of its nonzeros, and 0 for the others. So `no` and
 * `yes`, false and true, or 0 and 100 give one model. A constant is the indicator of all rows.
 */
export function indicatorSteps(
  { matrix, encoding, rowWeights }: Pick<Dataset, "matrix" | "encoding" | "rowWeights">,
): Float64Array {
  const read = readerOf(matrix);
  const plain = rowWeights?.includes(0) ? undefined : matrix.moments();
  return new Float64Array(matrix.columns).map((_, j) => {
    if (encoding.isIndicator(j)) return 1;
    const entries = matrix.cost(j);
    if (!plain || entries === matrix.rows) return stepOf(read(j), rowWeights);
    // By Cauchy and Schwarz the nonzeros are all equal just if (Σx)² = entries × Σx².
    const total = matrix.rows * plain.means[j];
    const step = total / entries;
    const excess = (plain.deviations[j] + total * plain.means[j]) / (total * step) - 1;
    return excess * entries < MOMENT_ERROR ? Math.abs(step) : 0;
  });
}

/** It stops at a second nonzero value, so a column of measurements costs next to nothing. */
function stepOf(column: Float64Array, weights: Float64Array | undefined): number {
  let step = 0;
  for (let i = 0; i < column.length; i++) {
    const value = column[i];
    if (value === 0 || weights?.[i] === 0) continue;
    step ||= value;
    if (value !== step && !isSameValue(value, step)) return 0;
  }
  return Math.abs(step);
}
