import type { RowLoss } from "./loss.ts";

/** A residual below this share of its target counts as none. */
const PERFECT = 1e-12;

/** (z − y)². */
export function squaredLoss(y: Float64Array): RowLoss {
  return {
    isQuadratic: true,
    maxCurvature: 2,
    value: (z, row) => (z - y[row]) * (z - y[row]),
    derivative: (z, row) => 2 * (z - y[row]),
    curvature: () => 2,
    negligible: (row) => (PERFECT * y[row]) * (PERFECT * y[row]),
  };
}

/**
 * |z − y|ᵖ, for p > 1.
 *
 * Near p = 1 the derivative is almost a jump at 0, and the optimum has residuals far too small for
 * double precision. So within δ of 0 the derivative is a straight line. It is then the derivative
 * of a function that exceeds the loss by less than δᵖ, and that much is added to the gap.
 */
export function powerLoss(y: Float64Array, p: number): RowLoss {
  if (p === 2) return squaredLoss(y);
  const size = y.reduce((total, entry) => total + Math.abs(entry), 0) / y.length;
  const delta = p < 2 ? 1e-10 * size : 0;
  const ratio = (residual: number) => p * (Math.max(Math.abs(residual), delta) || 1) ** (p - 2);
  return {
    value: (z, row) => Math.abs(z - y[row]) ** p,
    derivative: (z, row) => (z - y[row]) * ratio(z - y[row]),
    curvature(z, row) {
      const residual = Math.abs(z - y[row]);
      return p > 2 && residual === 0 ? 0 : ratio(residual) * (residual < delta ? 1 : p - 1);
    },
    negligible: (row) => Math.abs(PERFECT * y[row]) ** p,
    ...p < 2 && { slack: (z, row) => Math.abs(z - y[row]) < delta ? delta ** p : 0 },
  };
}
