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

/** |z − y|ᵖ, for p > 1. */
export function powerLoss(y: Float64Array, p: number): RowLoss {
  if (p === 2) return squaredLoss(y);
  // Below p = 2 the curvature is infinite at a zero residual.
  const nearest = PERFECT * (y.reduce((total, entry) => total + Math.abs(entry), 0) / y.length);
  return {
    value: (z, row) => Math.abs(z - y[row]) ** p,
    derivative: (z, row) => p * Math.sign(z - y[row]) * Math.abs(z - y[row]) ** (p - 1),
    curvature: (z, row) =>
      p * (p - 1) *
      (Math.max(Math.abs(z - y[row]), nearest || PERFECT * Math.abs(z)) || 1) ** (p - 2),
    negligible: (row) => Math.abs(PERFECT * y[row]) ** p,
  };
}
