// The Bernstein polynomials bₖ(u) = C(m, k) uᵏ(1 − u)ᵐ⁻ᵏ on [0, 1]. Each (m + 1)bₖ is a density.
import type { Task } from "../../common/task.ts";
import { dot, rescale, sum } from "../../common/vectors.ts";
import { DenseColumns } from "../../matrix/dense.ts";

/** Terms below this are dropped, before they turn subnormal and slow every product down. */
const VANISHING = 1e-140;

/** The rows between two pauses. */
const BETWEEN_PAUSES = 1024;

/**
 * Writes b₀(u), …, bₘ(u) into `out`, in O(m). It goes outward from the largest by the ratios of
 * neighbours and then scales the sum to 1, so nothing overflows at any degree.
 */
function bernstein(u: number, out: Float64Array): Float64Array {
  const m = out.length - 1;
  const top = Math.min(m, Math.floor(u * (m + 1)));
  const odds = u / (1 - u);
  out.fill(0)[top] = 1;
  for (let k = top; k < m && out[k] > VANISHING; k++) {
    out[k + 1] = out[k] * ((m - k) / (k + 1) * odds);
  }
  for (let k = top; k > 0 && out[k] > VANISHING; k--) {
    out[k - 1] = out[k] * (k / ((m - k + 1) * odds));
  }
  return rescale(out, 1 / sum(out));
}

/** The polynomial u ↦ Σ coefficients[k] bₖ(u). */
export function bernsteinPolynomial(coefficients: Float64Array): (u: number) => number {
  const basis = new Float64Array(coefficients.length);
  return (u) => dot(coefficients, bernstein(u, basis));
}

/** The matrix of bₖ(points[i]). */
export function* bernsteinMatrix(points: Float64Array, degree: number): Task<DenseColumns> {
  const matrix = new DenseColumns(points.length, degree + 1);
  const row = new Float64Array(degree + 1);
  const columns = Array.from(row, (_, k) => matrix.column(k));
  for (let i = 0; i < points.length; i++) {
    bernstein(points[i], row);
    for (let k = 0; k <= degree; k++) columns[k][i] = row[k];
    if (i % BETWEEN_PAUSES === 0) yield;
  }
  columns.forEach((_, k) => matrix.seal(k));
  return matrix;
}
