import { sum } from "../../../common/vectors.ts";
import type { Moments } from "../../../matrix/columns.ts";
import { reachOf } from "../scaling.ts";
import type { RegressionSpec } from "../spec.ts";

/** Bounds that differ by less than a factor of 2^(1/this) tie, so that a pass keeps its order. */
const STEPS_PER_OCTAVE = 2;

/**
 * The columns that can have a coefficient, in the order of a full pass: the free ones, and then the
 * others by falling `size` × reach. A slope is at most its column's size times the largest residual,
 * so a pass can end where that is below the multiplier. On word counts that spares the rare words.
 */
export interface Candidates {
  readonly columns: Int32Array;
  readonly freeCount: number;
  /** A bound on each candidate's ℓ1 norm, after its shift. */
  readonly sizes: Float64Array;
  /** For every column of the matrix: what is subtracted from it, and its reach on all rows. */
  readonly shifts: Float64Array;
  readonly reach: Float64Array;
  /** The entries of all candidates. */
  readonly entries: number;
  readonly isDense: boolean;
}

/** `moments` are those under the row weights. */
export function candidatesOf(spec: RegressionSpec, moments: Moments): Candidates {
  const { matrix, rowWeights, intercept, penaltyFactors } = spec;
  const reach = reachOf(spec, moments, rowWeights ? sum(rowWeights) : matrix.rows);
  const plain = matrix.moments();
  const shifts = new Float64Array(matrix.columns);
  const sizes = new Float64Array(matrix.columns);
  const free: number[] = [];
  const buckets = new Map<number, number[]>();
  let entries = 0;
  for (let j = 0; j < matrix.columns; j++) {
    const isFree = penaltyFactors?.[j] === 0;
    const length = matrix.cost(j);
    if (length === 0 || (reach[j] === 0 && !isFree)) continue;
    entries += length;
    // A column with a zero has a spread of the order of its mean, and loses little uncentred.
    if (intercept && length === matrix.rows) shifts[j] = moments.means[j];
    const offset = plain.means[j] - shifts[j];
    sizes[j] = Math.sqrt(length * (plain.deviations[j] + matrix.rows * offset * offset));
    if (isFree) {
      free.push(j);
      continue;
    }
    const step = Math.floor(STEPS_PER_OCTAVE * Math.log2(sizes[j] * reach[j]));
    if (!buckets.has(step)) buckets.set(step, []);
    buckets.get(step)!.push(j);
  }
  const ordered = [...buckets].sort(([a], [b]) => b - a).map(([, bucket]) => bucket);
  const columns = Int32Array.from(free.concat(...ordered));
  const inOrder = new Float64Array(columns.length).map((_, position) => sizes[columns[position]]);
  const isDense = entries === columns.length * matrix.rows;
  return { columns, freeCount: free.length, sizes: inOrder, shifts, reach, entries, isDense };
}
