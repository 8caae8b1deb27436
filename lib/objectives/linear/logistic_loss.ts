import type { RowLoss } from "./loss.ts";

/** 1 / (1 + exp(−z)). */
export function sigmoid(z: number): number {
  return 1 / (1 + Math.exp(-z));
}

/** log(1 + exp(z)), without overflow. */
export function softplus(z: number): number {
  return Math.max(z, 0) + Math.log1p(Math.exp(-Math.abs(z)));
}

/** log(1 + exp(−yz)), for y = ±1. */
export function logisticLoss(y: Float64Array): RowLoss {
  return {
    maxCurvature: 1 / 4,
    value: (z, row) => softplus(-y[row] * z),
    derivative: (z, row) => -y[row] * sigmoid(-y[row] * z),
    curvature(z, row) {
      // A row far on the wrong side keeps a trace of curvature, so that Newton's step stays finite.
      const wrong = sigmoid(-y[row] * z);
      return wrong * Math.max(1 - wrong, 1e-10);
    },
    negligible: () => 1e-14,
  };
}
