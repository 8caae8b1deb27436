import type { Task } from "../../common/task.ts";
import { meanAndDeviation, type Spread } from "../../fitting/column_units.ts";
import type { Columns } from "../../matrix/columns.ts";

/** The interquartile range of a standard normal variable. */
const NORMAL_RANGE = 1.349;

/** The number of points whose nearest neighbours are looked for. */
const PROBES = 25;

/** A distance below this, for a kernel of peak 1, is mostly rounding error. */
const LEAST_DISTANCE = 1e-6;

/** The quantile of sorted values, by linear interpolation. */
export function quantile(sorted: Float64Array, share: number): number {
  const place = share * (sorted.length - 1);
  const below = Math.floor(place);
  const part = place - below;
  return part === 0
    ? sorted[below]
    : sorted[below] + 2 * part * (sorted[below + 1] / 2 - sorted[below] / 2);
}

/** Each column's median, and a spread that outliers do not inflate. */
export function* robustSpreads(points: Columns): Task<Spread[]> {
  const column = new Float64Array(points.rows);
  const ones = new Float64Array(points.rows).fill(1);
  const spreads: Spread[] = [];
  for (let j = 0; j < points.columns; j++) {
    const sorted = points.read(j, column).sort();
    const { spread } = meanAndDeviation(sorted, ones);
    const deviation = spread && spread * Math.sqrt(points.rows / (points.rows - 1));
    const middle = (quantile(sorted, 0.75) - quantile(sorted, 0.25)) / NORMAL_RANGE;
    spreads.push({
      center: quantile(sorted, 0.5),
      spread: middle > 0 ? Math.min(deviation, middle) : deviation,
    });
    yield;
  }
  return spreads;
}

/**
 * The normal reference rule, s × (4 / (d + 2)n)^(1 / (d + 4)), over the d columns that vary. The
 * spread s is the root mean square of theirs. In many dimensions that rule leaves every point alone
 * under its kernel, outlier or not, so the bandwidth is at least half the distance to a neighbour.
 */
export function* defaultBandwidth(
  action: string,
  points: Columns,
  columnSpreads: readonly number[],
): Task<number> {
  const spreads = columnSpreads.filter((spread) => spread > 0);
  const d = spreads.length;
  const spread = spreads.reduce((a, b) => Math.hypot(a, b / Math.sqrt(d)), 0);
  const bandwidth = spread * (4 / ((d + 2) * points.rows)) ** (1 / (d + 4));
  if (bandwidth > 0 && bandwidth < Infinity) {
    if (d <= 2) return bandwidth;
    return bandwidth * Math.max(1, (yield* neighbourDistance(points, bandwidth)) / 2);
  }
  const cause = d === 0 ? "all points are the same" : "the spread of the points is out of range";
  throw new RangeError(
    `Cannot ${action}: ${cause}, so no bandwidth follows from them. Give the option "bandwidth"`,
  );
}

/** The median distance, in `unit`s, from some evenly spaced rows to their nearest neighbours. */
function* neighbourDistance(points: Columns, unit: number): Task<number> {
  const { rows } = points;
  const column = new Float64Array(rows);
  const squares = new Float64Array(rows);
  const distances = new Float64Array(Math.min(rows, PROBES));
  for (let k = 0; k < distances.length; k++) {
    const probe = Math.floor((k + 0.5) * rows / distances.length);
    squares.fill(0)[probe] = Infinity;
    for (let j = 0; j < points.columns; j++) {
      const x = points.read(j, column)[probe];
      for (let i = 0; i < rows; i++) squares[i] += ((column[i] - x) / unit) ** 2;
    }
    distances[k] = Math.sqrt(squares.reduce((a, b) => Math.min(a, b)));
    yield;
  }
  return quantile(distances.sort(), 0.5);
}

/** The median of the points' distances to an estimate. */
export function typicalDistance(distances: Float64Array): number {
  return Math.max(quantile(distances.slice().sort(), 0.5), LEAST_DISTANCE);
}
