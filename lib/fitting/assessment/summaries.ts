// What the pictures of an assessment show of any number of rows.
import { Random } from "../../common/random.ts";
import { countBelow, gather, range } from "../../common/vectors.ts";
import type { Bin } from "../../display/assessment_plots.ts";
import type { Ranking } from "../measures.ts";

/** The rows in a scatter plot. Each adds about 60 bytes to a notebook. */
export const DRAWN_ROWS = 600;

/** The edges of bins are quantiles of this many rows. More would only even out the bins' sizes. */
const QUANTILE_SAMPLE = 2000;

/** The mean of a bin with fewer rows is mostly noise. */
const LEAST_BIN = 15;

/** The points of a ROC curve lie at least this far apart, which is about a pixel. */
const ROC_STEP = 1 / 200;

/** At most `size` of the rows: one at random from each of that many equal stretches. */
export function sampleRows(rows: number, size: number): Int32Array {
  if (rows <= size) return range(rows);
  const random = new Random(1);
  const start = (k: number) => Math.floor(k * rows / size);
  return range(size).map((k) =>
    start(k) + Math.floor(random.uniform() * (start(k + 1) - start(k)))
  );
}

/** The weighted means of x and y in at most `most` bins of x, with about equally many rows each. */
export function binnedMeans(
  x: Float64Array,
  y: Float64Array,
  weights: Float64Array,
  most: number,
): Bin[] {
  const size = Math.max(1, Math.min(most, Math.floor(x.length / LEAST_BIN)));
  const sample = gather(x, sampleRows(x.length, QUANTILE_SAMPLE)).sort();
  const edges = new Float64Array(size - 1)
    .map((_, k) => sample[Math.ceil((k + 1) * sample.length / size) - 1]);
  const bins = Array.from({ length: size }, () => ({ x: 0, y: 0, rows: 0, weight: 0 }));
  for (let i = 0; i < x.length; i++) {
    if (weights[i] === 0) continue;
    const bin = bins[countBelow(edges, x[i])];
    bin.rows++;
    bin.weight += weights[i];
    bin.x += weights[i] / bin.weight * (x[i] - bin.x);
    bin.y += weights[i] / bin.weight * (y[i] - bin.y);
  }
  return bins.filter(({ rows }) => rows > 0).map(({ x, y, rows }) => ({ x, y, rows }));
}

/** The false and the true positive rate as the threshold falls, without the points too near to see. */
export function rocPoints({ negatives, positives }: Ranking): { x: number; y: number }[] {
  const points = [{ x: 0, y: 0 }];
  let x = 0;
  let y = 0;
  for (let k = positives.length - 1; k >= 0; k--) {
    const last = points[points.length - 1];
    const behind = x - last.x + y - last.y;
    if (behind > 0 && behind + negatives[k] + positives[k] > ROC_STEP) points.push({ x, y });
    x += negatives[k];
    y += positives[k];
  }
  return [...points, { x: 1, y: 1 }];
}
