// How far each point lies from the others.
//
// A point's distance in the kernel's Hilbert space is bounded, so it ties for all points without a
// neighbour. The logarithm of the density that the *other* points put there keeps falling.
import { finish } from "../../common/task.ts";
import { gather, range, rescale, select, sum } from "../../common/vectors.ts";
import type { Columns } from "../../matrix/columns.ts";
import { GaussianKernel } from "../../matrix/gaussian/kernel.ts";
import { fromRows, rowsOf } from "../../matrix/points.ts";
import { GaussianProducts } from "./gauss_transform/products.ts";

/** The relative error up to which a point's own term may simply be subtracted from its sum. */
const ACCURACY = 1e-5;

/** The points that are summed afresh together. More save passes over the rest, but cost their square. */
const BATCH = 128;

/**
 * √(−2 log Σⱼ wⱼ k(xᵢ, xⱼ)) over j ≠ i, for a kernel of peak 1 and those weights scaled to sum to 1.
 * If all the others lay in one place, it would be the distance to them in bandwidths. It costs one
 * product with K, and one column of K for each point without a near neighbour.
 */
export function isolationOf(
  points: Columns,
  bandwidth: number,
  shares: Float64Array,
): Float64Array {
  if (points.rows === 1) return Float64Array.of(0);
  const weights = rescale(shares.slice(), 1 / sum(shares));
  const products = finish(GaussianProducts.of(points, bandwidth));
  const { sums, error } = finish(products.times(weights))!;
  const others = sums.map((total, i) => total - weights[i]);
  const logs = others.map(Math.log);
  const isolated = select(range(points.rows), (i) => ACCURACY * others[i] <= error);
  for (let first = 0; first < isolated.length; first += BATCH) {
    const batch = isolated.subarray(first, first + BATCH);
    const queries = fromRows(rowsOf(points, batch));
    const outside = weights.slice();
    for (const i of batch) outside[i] = 0;
    const fromOutside = logSums(products.kernel, queries, outside);
    const within = new GaussianKernel(queries, bandwidth);
    batch.forEach((i, k) => {
      const inside = gather(weights, batch);
      inside[k] = 0;
      logs[i] = logAddExp(fromOutside[k], logSums(within, queries, inside, Int32Array.of(k))[0]);
    });
  }
  return logs.map((log, i) => Math.sqrt(Math.max(0, -2 * (log - Math.log1p(-weights[i])))));
}

/** A sum without terms, or of points whose squared distances overflow, has the logarithm −∞. */
function logSums(
  kernel: GaussianKernel,
  queries: Columns,
  weights: Float64Array,
  rows = range(queries.rows),
): Float64Array {
  return kernel.sumsAt(queries, weights, "logarithm", rows).map((log) =>
    Number.isNaN(log) ? -Infinity : log
  );
}

/** log(exp a + exp b). */
function logAddExp(a: number, b: number): number {
  const larger = Math.max(a, b);
  return larger === -Infinity ? larger : larger + Math.log1p(Math.exp(-Math.abs(a - b)));
}
