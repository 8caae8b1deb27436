import { finite, isList, kind, listOf, type Rule } from "../../common/options.ts";
import { rescale } from "../../common/vectors.ts";
import { Estimate, type Setting } from "./estimate.ts";

/** A square matrix, by rows. */
export type Rows = ArrayLike<ArrayLike<number>>;

export const startRule: Rule = (value, subject) => {
  const hasRows = (value: unknown) => isList((value as { precision?: unknown } | null)?.precision);
  kind("an earlier fit or { precision }", hasRows)(value, subject);
  listOf(listOf(finite))((value as { precision: Rows }).precision, `${subject}: the precision`);
};

/** The user's precision matrix as an estimate, which may lie outside the ball. */
export function startingEstimate(
  action: string,
  precision: Rows,
  setting: Setting,
  deviations: Float64Array,
): Estimate {
  const { order, rows, columns } = setting.algebra;
  if (precision.length !== order || Array.from(precision).some((row) => row.length !== order)) {
    throw new TypeError(
      `Cannot ${action}: "start" must have a precision matrix of ${order} × ${order}, ` +
        "as a fit on the same columns has",
    );
  }
  const matrix = Float64Array.from(
    rows,
    (i, e) => precision[i][columns[e]] * deviations[i] * deviations[columns[e]],
  );
  const estimate = new Estimate(setting, matrix);
  if (Number.isFinite(estimate.value)) return estimate;
  throw new RangeError(`Cannot ${action}: the precision of "start" must be positive definite`);
}

/** An estimate from any ball as a start in this one. If it lies outside, its pairs are scaled. */
export function warmStart(from: Estimate, setting: Setting): Estimate {
  const { algebra } = setting;
  let start = from.within(setting);
  if (start.norm > 1) {
    // A mixture of a positive definite matrix and its diagonal is positive definite.
    const inside = from.matrix.slice();
    rescale(inside.subarray(algebra.order), 1 / start.norm);
    start = new Estimate(setting, inside);
  }
  // A start from data in other units may be worse than the identity, for which f = p.
  return start.value <= algebra.order ? start : new Estimate(setting, algebra.identity());
}
