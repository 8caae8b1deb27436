import type { Estimate } from "./estimate.ts";

/** Entries of the matrix, each with the sign that it may take. */
export interface WorkingSet {
  readonly entries: Int32Array;
  readonly signs: Float64Array;
}

/** The support, and the zeros that would gain most by leaving zero: 3p, or half as many again. */
export function workingSet(estimate: Estimate, multiplier: number): WorkingSet {
  const { setting: { algebra, correlations }, matrix, inverse, support } = estimate;
  const { gains, ranked } = gainsOf(estimate, multiplier);
  const room = Math.max(3 * algebra.order, support.length >> 1);
  // A pair of tiny reach would gain nothing, and its huge normal would drown the others'.
  const least = Math.max(ranked.at(-room) ?? 0, 1e-8 * (ranked.at(-1) ?? 0), 1e-18);
  const entries: number[] = [], signs: number[] = [];
  for (let e = 0; e < matrix.length; e++) {
    if (matrix[e] === 0 && gains[e] < least) continue;
    entries.push(e);
    signs.push(Math.sign(matrix[e] || inverse[e] - correlations[e]));
  }
  return { entries: new Int32Array(entries), signs: new Float64Array(signs) };
}

/** What each zero could gain alone, within its reach, after paying the multiplier; also in order. */
function gainsOf({ setting, matrix, inverse }: Estimate, multiplier: number) {
  const { algebra: { order, rows, columns }, correlations, reach } = setting;
  const gains = new Float64Array(matrix.length), positive: number[] = [];
  for (let e = order; e < matrix.length; e++) {
    const pull = 2 * Math.abs(correlations[e] - inverse[e]) - multiplier / reach[e];
    if (matrix[e] !== 0 || !(pull > 0)) continue;
    const curvature = 2 * (inverse[rows[e]] * inverse[columns[e]] + inverse[e] ** 2);
    const step = Math.min(pull / curvature, reach[e]);
    positive.push(gains[e] = step * (pull - step * curvature / 2));
  }
  return { gains, ranked: new Float64Array(positive).sort() };
}
