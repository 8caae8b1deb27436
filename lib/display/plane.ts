import { extent } from "./format.ts";

export type Point = readonly [x: number, y: number];

/** A range on each of the two axes. */
export interface Window {
  readonly x: readonly [number, number];
  readonly y: readonly [number, number];
}

/** The corners of the convex hull, in order, by Andrew's monotone chain: O(n log n). */
export function hullOf(points: readonly Point[]): Point[] {
  const sorted = points.toSorted((a, b) => a[0] - b[0] || a[1] - b[1]);
  const turnsLeft = (a: Point, b: Point, c: Point) =>
    (b[0] - a[0]) * (c[1] - a[1]) > (b[1] - a[1]) * (c[0] - a[0]);
  const chain = (sequence: readonly Point[]) => {
    const kept: Point[] = [];
    for (const point of sequence) {
      while (kept.length >= 2 && !turnsLeft(kept.at(-2)!, kept.at(-1)!, point)) kept.pop();
      kept.push(point);
    }
    return kept.slice(0, -1);
  };
  return sorted.length < 2 ? sorted : [...chain(sorted), ...chain(sorted.toReversed())];
}

/** Half the side of a window, as a share of the points' range. */
const HALF_WIDTH = 0.6;

/** A window around the points. Both axes get one scale, unless their ranges differ fourfold. */
export function windowAround(points: readonly Point[]): Window {
  const ranges = [0, 1].map((axis) => extent(points.map((point) => point[axis])));
  const spans = ranges.map(([least, most]) => most - least);
  const widest = Math.max(...spans) || Math.max(...points[0].map(Math.abs)) || 1;
  const [x, y] = ranges.map(([least, most], axis): [number, number] => {
    const halfWidth = HALF_WIDTH *
      (spans[axis] > 0 && spans[axis] < widest / 4 ? spans[axis] : widest);
    return [(least + most) / 2 - halfWidth, (least + most) / 2 + halfWidth];
  });
  return { x, y };
}

/** A function's values on a grid, ready for contouring. */
export interface Surface {
  /** Where the function is finite, with its values mapped into [0, 1]. */
  readonly samples: readonly { x: number; y: number; value: number }[];
  /** Whether it is finite in the whole window. */
  readonly complete: boolean;
  readonly levels: number[];
}

/** The intervals of the grid along each axis, and the contours. */
const STEPS = 64;
const LEVELS = 12;

/**
 * Samples a function that may throw or be infinite in places. The area inside level k grows as k², which
 * spaces the contours of a bowl evenly however steep it is.
 */
export function surfaceOf(valueAt: (point: Point) => number, { x, y }: Window): Surface {
  const along = ([from, to]: Window["x"], k: number) => from + (to - from) * k / STEPS;
  const samples = Array.from({ length: (STEPS + 1) ** 2 }, (_, k) => {
    const point = [along(x, k % (STEPS + 1)), along(y, Math.floor(k / (STEPS + 1)))] as const;
    try {
      return { x: point[0], y: point[1], value: valueAt(point) };
    } catch {
      return { x: point[0], y: point[1], value: NaN };
    }
  }).filter(({ value }) => Number.isFinite(value));
  const [least, most] = extent(samples.map(({ value }) => value));
  for (const sample of samples) sample.value = (sample.value - least) / (most - least || 1);
  const sorted = Float64Array.from(samples, ({ value }) => value).sort();
  const levels = Array.from(
    { length: LEVELS },
    (_, k) => sorted[Math.floor(sorted.length * ((k + 0.6) / LEVELS) ** 2)],
  );
  const complete = samples.length === (STEPS + 1) ** 2;
  return { samples, complete, levels: [...new Set(levels)].filter((level) => level > 0) };
}
