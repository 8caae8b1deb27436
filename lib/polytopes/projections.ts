import type { Chart } from "./vertices.ts";

/** The chart that every polytope has: the simplex of its weights. */
export const WEIGHTS_CHART: Chart = {
  coordinates: (weights) => weights,
  gradient: (slopes) => slopes,
  weights: (coordinates) => coordinates,
  project: projectOnSimplex,
};

/**
 * The nearest point of the unit simplex: max(y − τ, 0), with τ such that it sums to 1. Michelot's
 * iteration (1986) raises τ to the mean excess of the entries above it, a few linear passes in all.
 */
export function projectOnSimplex(y: Float64Array): Float64Array {
  // Measured from the largest entry, the entries that matter lie in [−1, 0] and keep their digits.
  const top = y.reduce((a, b) => Math.max(a, b), -Infinity);
  let threshold = -1;
  while (true) {
    let total = 0;
    let above = 0;
    for (let j = 0; j < y.length; j++) {
      if (y[j] - top > threshold) {
        total += y[j] - top;
        above++;
      }
    }
    if (!((total - 1) / above > threshold)) break;
    threshold = (total - 1) / above;
  }
  return y.map((entry) => Math.max(entry - top - threshold, 0));
}

/** The nearest point of the unit ℓ1 ball. */
export function projectOnL1Ball(y: Float64Array): Float64Array {
  const sizes = y.map(Math.abs);
  if (sizes.reduce((a, b) => a + b, 0) <= 1) return y;
  return projectOnSimplex(sizes).map((size, j) => y[j] < 0 ? -size : size);
}
