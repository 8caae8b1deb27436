import { finite, isList, kind, listOf, type Rule } from "../../common/options.ts";
import { rescale } from "../../common/vectors.ts";
import { Estimate, type Setting } from "./estimate.ts";

/** A square matrix, by rows. */
type Rows = ArrayLike<ArrayLike<number>>;

export const startRule: Rule = (value, subject) => {
  const hasRows = (value: unknown) => isList((value as { precision?: unknown } | null)?.precision);
  kind("an earlier fit or { precision }", hasRows)(value, subject);
  listOf(listOf(finite))((value as { precision: Rows }).precision, `${subject}: the precision`);
};

/** An earlier precision matrix as an estimate. Outside the ball, its pairs are scaled to fit. */
export function startingEstimate(
  action: string,
  precision: Rows,
  setting: Setting,
  deviations: Float64Array,
): Estimate {
  const { algebra: { order, rows, columns }, reach } = setting;
  if (precision.length !== order || Array.from(precision).some((row) => row.length !== order)) {
    throw new TypeError(
      `Cannot ${action}: "start" must have a precision matrix of ${order} × ${order}, ` +
        "as a fit on the same columns has",
    );
  }
  const matrix = reach.map((most, e) => {
    const i = rows[e], j = columns[e];
    return i === j || most > 0 ? precision[i][j] * deviations[i] * deviations[j] : 0;
  });
  const given = new Estimate(setting, matrix);
  if (!Number.isFinite(given.value)) {
    throw new RangeError(`Cannot ${action}: the precision of "start" must be positive definite`);
  }
  // A mixture of a positive definite matrix and its diagonal is positive definite.
  const inside = matrix.slice();
  rescale(inside.subarray(order), Math.min(1, 1 / given.norm));
  const start = new Estimate(setting, inside);
  // One from data in other units may be worse than none, for which f = p.
  return start.value <= order ? start : new Estimate(setting, setting.algebra.identity());
}
