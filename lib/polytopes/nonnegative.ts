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
  const upper = limits?.upper ?? vertices.semiAxes;
  const lower = upper.map((most, j) => Math.min(most, Math.max(0, limits?.lower[j] ?? 0)));
  const centred = kind === "ball" ? new Axes(vertices.semiAxes, true, true) : vertices;
  return { ...factor, bounds: boundsOnWeights(centred, { lower, upper }) };
}

/** Refuses bounds that keep a coordinate from being above 0, where alone an entropy has a slope. */
export function requirePositiveRoom(action: string, factors: readonly Factor[]): void {
  let offset = 0;
  for (const { vertices, bounds, limits = bounds } of factors) {
    const place = limits?.upper.findIndex((upper) => upper <= 0) ?? -1;
    if (place >= 0) {
      throw new RangeError(
        `Cannot ${action}: an entropy needs room above 0, but the coordinate at index ` +
          `${offset + place} has the upper bound ${limits!.upper[place]}. Raise that bound, or ` +
          "leave the coordinate out",
      );
    }
    offset += vertices.dimension;
  }
}
