import type { Estimate } from "./estimate.ts";

/** The zeros that may enter at once, for each column. More means fewer, dearer Newton steps. */
const ENTERING = 3;

/**
 * The least gain worth an entry, beside the best one and in itself. A pair of tiny semi-axis would gain
 * nothing, and its huge normal would drown the others'.
 */
const LEAST_GAIN = { relative: 1e-8, absolute: 1e-18 };

/** Entries of the matrix, each with the sign that it may take. */
export interface WorkingSet {
  readonly entries: Int32Array;
  readonly signs: Float64Array;
}

/** The support, and the zeros that would gain most by leaving zero: up to half as many again. */
export function workingSet(estimate: Estimate, multiplier: number): WorkingSet {
  const { setting: { algebra, correlations }, matrix, inverse, support } = estimate;
  const { gains, ranked } = gainsOf(estimate, multiplier);
  const room = Math.max(ENTERING * algebra.order, support.length >> 1);
  const least = Math.max(
    ranked.at(-room) ?? 0,
    LEAST_GAIN.relative * (ranked.at(-1) ?? 0),
    LEAST_GAIN.absolute,
  );
  const entries: number[] = [];
  const signs: number[] = [];
  for (let e = 0; e < matrix.length; e++) {
    if (matrix[e] === 0 && gains[e] < least) continue;
    entries.push(e);
    signs.push(Math.sign(matrix[e] || inverse[e] - correlations[e]));
  }
  return { entries: new Int32Array(entries), signs: new Float64Array(signs) };
}

/** What each zero with a KKT violation could gain alone, within its semi-axis; and those gains sorted. */
function gainsOf({ setting, matrix, inverse }: Estimate, multiplier: number) {
  const { algebra: { order, rows, columns }, correlations, semiAxes } = setting;
  const gains = new Float64Array(matrix.length);
  const positive: number[] = [];
  for (let e = order; e < matrix.length; e++) {
    const violation = 2 * Math.abs(correlations[e] - inverse[e]) - multiplier / semiAxes[e];
    if (matrix[e] !== 0 || !(violation > 0)) continue;
    const curvature = 2 * (inverse[rows[e]] * inverse[columns[e]] + inverse[e] ** 2);
    const step = Math.min(violation / curvature, semiAxes[e]);
    gains[e] = step * (violation - step * curvature / 2);
    positive.push(gains[e]);
  }
  return { gains, ranked: new Float64Array(positive).sort() };
}
