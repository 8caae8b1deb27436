import { clamp, gather, range, sum, supportOf } from "../../common/vectors.ts";
import { count, describe } from "../../common/wording.ts";
import { inRow } from "../../data/cells.ts";
import { prepare } from "../../data/dataset.ts";
import type { Encoding } from "../../data/encoding.ts";
import type { Data, NumericDataOptions } from "../../data/inputs.ts";
import { factored } from "../../fitting/used_rows.ts";

/** The lengths of a support on which a density neither overflows nor underflows. */
const LENGTHS = { least: 1e-300, most: 1e300 };

/** The bins of the histogram, for each square root of the distinct values, and their bounds. */
const BINS = { perRoot: 1.5, fewest: 6, most: 50 };

/**
 * The share of a sample on each side of its bulk. The bulk must span so many widths of a Beta density,
 * or this share of the support.
 */
const BULK = { tail: 0.1, widths: 0.75, share: 0.08 };

/** A checked sample, mapped from its support to [0, 1]. */
export interface Sample {
  /** The distinct values, ascending. */
  readonly points: Float64Array;
  /** The weight of each, in units of `scale`. */
  readonly counts: Float64Array;
  readonly scale: number;
  readonly support: readonly [number, number];
  readonly encoding: Encoding;
  readonly rows: number;
  readonly dropped: number;
}

/** Whether an interval is neither so short nor so long that a density on it leaves the doubles. */
export function isUsable([low, high]: readonly number[]): boolean {
  return high - low >= LENGTHS.least && high - low <= LENGTHS.most;
}

export function sampleOf(
  action: string,
  data: Data,
  options: NumericDataOptions & { readonly support?: readonly [number, number] },
): Sample {
  const dataset = prepare(action, data, undefined, options, { numbersOnly: true });
  const { matrix, rowWeights, keptRows, dropped } = dataset;
  if (matrix.columns !== 1) {
    throw new TypeError(
      `Cannot ${action}: the sample must be one column of numbers, but has ` +
        `${
          count(matrix.columns, "column")
        }. Pass a vector, or choose a column with the "features" option`,
    );
  }
  const { scale, weights } = factored(rowWeights);
  const used = weights ? supportOf(weights) : range(matrix.rows);
  const values = gather(matrix.read(0, new Float64Array(matrix.rows)), used);
  const totals = new Map<number, number>();
  values.forEach((x, k) => totals.set(x, (totals.get(x) ?? 0) + (weights?.[used[k]] ?? 1)));
  const distinct = Float64Array.from(totals.keys()).sort();

  const [low, high] = options.support ?? [distinct[0], distinct.at(-1)!];
  if (!isUsable([low, high])) {
    throw new RangeError(
      `Cannot ${action}: the sample runs from ${low} to ${high}, which is no interval for a ` +
        "density. Give one with the option support: [low, high], or change the units",
    );
  }
  const outside = values.findIndex((x) => x < low || x > high);
  const row = used[outside];
  if (outside >= 0) {
    throw new RangeError(
      `Cannot ${action}: the value ${describe(values[outside])} ${inRow(keptRows?.[row] ?? row)} ` +
        `lies outside the "support" [${low}, ${high}]. Widen it, or leave that option out`,
    );
  }
  return {
    points: distinct.map((x) => (x - low) / (high - low)),
    counts: distinct.map((x) => totals.get(x)!),
    scale,
    // JSON has no negative zero.
    support: [low + 0, high + 0],
    encoding: dataset.encodingFor(),
    rows: used.length,
    dropped,
  };
}

/** Refuses a sample whose bulk is narrower than the Beta densities of this degree that lie there. */
export function requireResolved(action: string, sample: Sample, degree: number): void {
  const { points, counts, support: [low, high] } = sample;
  const total = sum(counts);
  const [first, middle, last] = [BULK.tail, 1 / 2, 1 - BULK.tail].map((share) => {
    let below = 0;
    return points[counts.findIndex((count) => (below += count) >= share * total)];
  });
  const width = 1 / (degree + 1) + Math.sqrt(middle * (1 - middle) / degree);
  if (last === first || last - first >= Math.min(BULK.widths * width, BULK.share)) return;
  const shown = (u: number) => Number((low + u * (high - low)).toPrecision(6));
  throw new RangeError(
    `Cannot ${action}: most of the sample lies from ${shown(first)} to ${shown(last)}, but it ` +
      `reaches ${middle < 1 / 2 ? high : low}, and on so wide a support the density would be ` +
      "flattened. Remove the far values, or take logarithms. To fit it as it is, give " +
      `support: [${low}, ${high}]`,
  );
}

/** The share of the sample in each of some equal bins of its support. */
export function histogramOf({ points, counts }: Sample): number[] {
  const bins = clamp(Math.round(BINS.perRoot * Math.sqrt(points.length)), BINS.fewest, BINS.most);
  const shares = new Array<number>(bins).fill(0);
  const total = counts.reduce((a, b) => a + b);
  for (let i = 0; i < points.length; i++) {
    shares[Math.min(bins - 1, Math.floor(points[i] * bins))] += counts[i] / total;
  }
  return shares;
}
