// What stands in for a missing value.
import { gather, range, select } from "../common/vectors.ts";
import { readerOf } from "../matrix/points.ts";
import type { Encoding } from "./encoding.ts";
import { median } from "./median.ts";
import type { Stored } from "./stored.ts";

/** In a matrix of more `rows` or `columns` than these, medians come from a `sample` of the rows. */
interface MedianLimits {
  readonly rows: number;
  readonly columns: number;
  readonly sample: number;
}

/**
 * Where the training data has no gaps, a median is only kept in case new data has some. A fit on a
 * stored matrix may take no longer than five passes over it, and a median costs fifteen, so its
 * limits are low. A sample of 125 misses by about a tenth of a standard deviation.
 */
export const MEDIAN_LIMITS: Record<"converted" | "stored", MedianLimits> = {
  converted: { rows: 100_000, columns: Infinity, sample: 10_000 },
  stored: { rows: 2000, columns: 500, sample: 125 },
};

/** Its multiples, less their whole parts, are spread evenly and have no period. */
const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;

/** Writes the median of the other entries at the positions of the `gaps`. */
export function impute(
  entries: Float64Array,
  gaps: readonly number[],
  weights?: Float64Array,
): void {
  const counted = weights?.slice() ?? new Float64Array(entries.length).fill(1);
  for (const i of gaps) counted[i] = 0;
  const middle = median(entries.slice(), counted);
  for (const i of gaps) entries[i] = middle;
}

/**
 * Gives the encoding for a model that uses some of the matrix's columns, by default all. It holds
 * what each of them takes where its feature is missing in new data: what it took in the training
 * data, if that had gaps, and otherwise the median of a number or the mean of an indicator.
 */
export function withFills(
  stored: Stored,
  weights: Float64Array | undefined,
  limits: MedianLimits,
): (used?: ArrayLike<number>) => Encoding {
  const { encoding } = stored;
  const known = new Map<number, number>();
  let fillOf: ((j: number) => number) | undefined;
  return (used = range(encoding.columns)) => {
    fillOf ??= fillFinder(stored, weights, limits);
    const columns = [...new Set(Array.from(used))];
    for (const j of columns) if (!known.has(j)) known.set(j, fillOf(j));
    return encoding.with({ fills: { columns, values: columns.map((j) => known.get(j)!) } });
  };
}

function fillFinder(
  { matrix, encoding }: Stored,
  weights: Float64Array | undefined,
  limits: MedianLimits,
): (j: number) => number {
  const read = readerOf(matrix);
  const counted = select(range(matrix.rows), (i) => weights?.[i] !== 0);
  const isLarge = counted.length > limits.rows || matrix.columns > limits.columns;
  const rows = isLarge ? sampleOf(counted, limits.sample) : counted;
  // These are reused, as making them would cost as much as finding a median.
  const values = new Float64Array(rows.length);
  const spare = new Float64Array(rows.length);
  let means: Float64Array | undefined;
  return (j) => {
    const { first, width, levels, hasGaps, parts } = encoding.feature(encoding.featureOf(j));
    // These columns are computed from the typical values of their parts.
    if (parts) return 0;
    const last = first + width - 1;
    if (hasGaps && (levels || j === last)) return Number(j === last);
    if (hasGaps) {
      const gap = read(last).indexOf(1);
      return read(j)[gap];
    }
    if (levels) {
      means ??= matrix.moments(weights).means;
      return means[j];
    }
    if (!weights && 2 * matrix.cost(j) < matrix.rows) return 0;
    const column = read(j);
    for (let k = 0; k < rows.length; k++) values[k] = column[rows[k]];
    return median(values, weights && gather(weights, rows), spare);
  };
}

/** At most `size` of the rows: one from each of that many equal stretches. */
function sampleOf(rows: Int32Array, size: number): Int32Array {
  if (rows.length <= size) return rows;
  return range(size).map((k) => rows[Math.floor((k + k * GOLDEN_RATIO % 1) * rows.length / size)]);
}
