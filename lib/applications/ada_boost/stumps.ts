import type { Task } from "../../common/task.ts";
import { gather } from "../../common/vectors.ts";
import type { Columns } from "../../matrix/columns.ts";

/** The stumps on one column. The one at `cut` is +1 for the rows whose bin exceeds `cut`, else −1. */
export interface StumpFamily {
  /** The column, or −1 for the constant stump. */
  readonly column: number;
  /** The number of the family's first stump among all stumps. */
  readonly first: number;
  readonly thresholds: Float64Array;
  /** For each row, the number of thresholds below its value. */
  readonly bins: Uint8Array | Uint32Array;
}

/**
 * The matrix H of all decision stumps on some rows, which is never written out: a product with it
 * is a histogram and a running sum for each column of the data. Stump 0 is the constant +1.
 */
export class Stumps {
  readonly families: StumpFamily[] = [];
  count = 0;
  /** Whether every column has been read. */
  isComplete = false;

  private constructor(readonly rows: number) {
    this.#add(-1, Float64Array.of(-Infinity), new Uint8Array(rows).fill(1));
  }

  /** The stumps on the `used` rows, whose labels are `signs`. It sorts each column once. */
  static *of(matrix: Columns, used: Int32Array, signs: Float64Array): Task<Stumps> {
    const stumps = new Stumps(used.length), column = new Float64Array(matrix.rows);
    for (let j = 0; j < matrix.columns; j++) {
      if (yield) return stumps;
      const { thresholds, bins } = cutsOf(gather(matrix.read(j, column), used), signs);
      if (thresholds.length > 0) stumps.#add(j, thresholds, bins);
    }
    stumps.isComplete = true;
    return stumps;
  }

  familyOf(stump: number): StumpFamily {
    const { families } = this;
    return families[countBelow(families.length, (f) => families[f].first <= stump) - 1];
  }

  /** Hᵀv, over the one family. */
  dots({ thresholds, bins }: StumpFamily, v: Float64Array): Float64Array {
    const sums = new Float64Array(thresholds.length + 1);
    for (let i = 0; i < v.length; i++) sums[bins[i]] += v[i];
    for (let bin = 1; bin < sums.length; bin++) sums[bin] += sums[bin - 1];
    const total = sums[thresholds.length];
    for (let cut = 0; cut < thresholds.length; cut++) sums[cut] = total - 2 * sums[cut];
    return sums.subarray(0, -1);
  }

  /** Hx. It reads the rows once for each family that x uses. */
  times(x: Float64Array): Float64Array {
    const scores = new Float64Array(this.rows);
    for (const { first, thresholds: { length }, bins } of this.families) {
      let total = 0, isUsed = false;
      for (let cut = 0; cut < length; cut++) {
        total += x[first + cut];
        isUsed ||= x[first + cut] !== 0;
      }
      if (!isUsed) continue;
      const levels = new Float64Array(length + 1);
      levels[0] = -total;
      for (let cut = 0; cut < length; cut++) levels[cut + 1] = levels[cut] + 2 * x[first + cut];
      for (let i = 0; i < scores.length; i++) scores[i] += levels[bins[i]];
    }
    return scores;
  }

  #add(column: number, thresholds: Float64Array, bins: StumpFamily["bins"]): void {
    this.families.push({ column, first: this.count, thresholds, bins });
    this.count += thresholds.length;
  }
}

/**
 * The midpoints between neighbouring values, less those inside a run of one label. Along such a
 * run Σ pᵢyᵢh(xᵢ) is monotone for any p ≥ 0, so a stump there is never the most attractive one:
 * the gap over the stumps that are kept, with the constant, is the gap over all.
 */
function cutsOf(values: Float64Array, signs: Float64Array) {
  const sorted = values.slice().sort().filter((x, k, all) => x !== all[k - 1]);
  const ranks = new Uint32Array(values.length), labels = new Uint8Array(sorted.length);
  let value = 0;
  const isBelow = (k: number) => sorted[k] < value;
  for (let i = 0; i < values.length; i++) {
    value = values[i];
    labels[ranks[i] = countBelow(sorted.length, isBelow)] |= signs[i] > 0 ? 1 : 2;
  }
  const thresholds: number[] = [], binOfRank = new Uint32Array(sorted.length);
  for (let k = 1; k < sorted.length; k++) {
    if ((labels[k - 1] | labels[k]) === 3) {
      // Between adjacent doubles the midpoint may round up to the larger one.
      const middle = sorted[k - 1] / 2 + sorted[k] / 2;
      thresholds.push((middle < sorted[k] ? Math.max(middle, sorted[k - 1]) : sorted[k - 1]) + 0);
    }
    binOfRank[k] = thresholds.length;
  }
  const bins = thresholds.length < 256 ? new Uint8Array(values.length) : ranks;
  for (let i = 0; i < bins.length; i++) bins[i] = binOfRank[ranks[i]];
  return { thresholds: Float64Array.from(thresholds), bins };
}

/** The number of leading indices, of 0 to `length` − 1, that pass a test. By bisection. */
export function countBelow(length: number, test: (index: number) => boolean): number {
  let low = 0, high = length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (test(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}
