import { Axes } from "./axes.ts";
import { boundsOnWeights } from "./box.ts";
import type { Factor } from "./factor.ts";

/**
 * A ball or a box whose negative vertices get no weight, for a function that is infinite below 0. A
 * tiny coordinate would otherwise be the difference of two weights, and lose its sign to rounding.
 */
export function nonnegativePart(factor: Factor): Factor {
  const { kind, vertices, limits } = factor;
  if (!(vertices instanceof Axes && vertices.signed)) return factor;
  const upper = limits?.upper ?? vertices.reach;
  const lower = upper.map((most, j) => Math.min(most, Math.max(0, limits?.lower[j] ?? 0)));
  const centred = kind === "ball" ? new Axes(vertices.reach, true, true) : vertices;
  return { ...factor, bounds: boundsOnWeights(centred, { lower, upper }) };
}
