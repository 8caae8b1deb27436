import type { Task } from "../../common/task.ts";
import { countBelow, range, weighted } from "../../common/vectors.ts";
import type { Columns } from "../../matrix/columns.ts";

/** The stumps on one column. The one at `cut` is +1 for the rows whose bin exceeds `cut`, else −1. */
export interface StumpFamily {
  /** The column, or −1 for the constant stump. */
  readonly column: number;
  /** The number of the family's first stump among all stumps. */
  readonly first: number;
  readonly thresholds: Float64Array;
  /**
   * The listed rows of the sample, ascending, and the bin of each: the number of thresholds below
   * its value. Where most rows lie in one bin, as with an indicator, those are not listed.
   */
  readonly rows: Int32Array;
  readonly bins: Uint8Array | Uint32Array;
  /** The bin of the rows that are not listed. */
  readonly usualBin: number;
  /** How many of the listed rows have labels. They come first. */
  readonly labelled: number;
}

/** Some rows of a matrix. The thresholds are learnt from the leading ones, which have labels. */
export interface Sample {
  readonly rows: Int32Array;
  /** The labels of the leading rows, as ±1. The other rows are held out. */
  readonly signs: Float64Array;
}

/** The distinct values of a column in ascending order, and the place of each row's among them. */
interface Ranked {
  readonly levels: Float64Array;
  readonly ranks: Uint32Array;
}

/** The share of the rows from which a bin is not listed. With less, the list costs more memory. */
const USUAL = 2 / 3;

/** The flags for the labels that occur at a value. */
const POSITIVE = 1;
const NEGATIVE = 2;

/**
 * The matrix H of all decision stumps on a sample, which is never written out: a product with it is
 * a histogram and a running sum for each column of the data. Stump 0 is the constant +1.
 */
export class Stumps {
  readonly families: StumpFamily[] = [];
  count = 0;
  /** Whether every column has been read. */
  isComplete = false;
  /** The list that all families share which list every row. */
  readonly #allRows: Int32Array;

  private constructor(readonly sample: Sample) {
    this.#allRows = range(sample.rows.length);
    this.#add(-1, Float64Array.of(-Infinity), new Uint8Array(sample.rows.length).fill(1));
  }

  /** The stumps on each of some samples. It sorts each column once for all of them. */
  static *of(matrix: Columns, samples: readonly Sample[]): Task<Stumps[]> {
    const all = samples.map((sample) => new Stumps(sample));
    const values = new Float64Array(matrix.rows);
    for (let j = 0; j < matrix.columns; j++) {
      if (yield) return all;
      const column = ranked(matrix.read(j, values));
      if (column.levels.length === 1) continue;
      for (const stumps of all) {
        const thresholds = thresholdsOf(column, stumps.sample);
        if (thresholds.length > 0) {
          stumps.#add(j, thresholds, binsOf(column, stumps.sample, thresholds));
        }
      }
    }
    for (const stumps of all) stumps.isComplete = true;
    return all;
  }

  familyOf(stump: number): StumpFamily {
    const { families } = this;
    let low = 0;
    let high = families.length - 1;
    while (low < high) {
      const middle = (low + high + 1) >>> 1;
      if (families[middle].first <= stump) low = middle;
      else high = middle - 1;
    }
    return families[low];
  }

  /**
   * Hᵀv over some neighbouring families, for a vector on the rows with labels whose sum is `total`.
   * Entry 0 is for the first family's first stump.
   */
  dots(families: readonly StumpFamily[], v: Float64Array, total: number): Float64Array {
    const last = families.at(-1)!;
    const start = families[0].first;
    // A family's histogram has one bin more than it has stumps. That one borrows the next entry.
    const sums = new Float64Array(last.first + last.thresholds.length - start + 1);
    for (const { first, thresholds: { length }, rows, bins, usualBin, labelled } of families) {
      const at = first - start;
      let listed = 0;
      for (let k = 0; k < labelled; k++) {
        sums[at + bins[k]] += v[rows[k]];
        listed += v[rows[k]];
      }
      if (labelled < v.length) sums[at + usualBin] += total - listed;
      for (let bin = at + 1; bin <= at + length; bin++) sums[bin] += sums[bin - 1];
      for (let cut = at; cut < at + length; cut++) sums[cut] = sums[at + length] - 2 * sums[cut];
      sums[at + length] = 0;
    }
    return sums.subarray(0, -1);
  }

  /** Hx on the rows with labels and on those held out. It reads only the families that x uses. */
  times(x: Float64Array): { labelled: Float64Array; heldOut: Float64Array } {
    const scores = new Float64Array(this.sample.rows.length);
    let common = 0;
    for (const { first, thresholds: { length }, rows, bins, usualBin } of this.families) {
      let total = 0;
      let isUsed = false;
      for (let cut = 0; cut < length; cut++) {
        total += x[first + cut];
        isUsed ||= x[first + cut] !== 0;
      }
      if (!isUsed) continue;
      const votes = new Float64Array(length + 1);
      votes[0] = -total;
      for (let cut = 0; cut < length; cut++) votes[cut + 1] = votes[cut] + 2 * x[first + cut];
      const usual = rows.length < scores.length ? votes[usualBin] : 0;
      common += usual;
      for (let k = 0; k < rows.length; k++) scores[rows[k]] += votes[bins[k]] - usual;
    }
    for (let i = 0; i < scores.length; i++) scores[i] += common;
    const { length } = this.sample.signs;
    return { labelled: scores.subarray(0, length), heldOut: scores.subarray(length) };
  }

  /** The margins yᵢh(xᵢ) of one stump h, times `scale`. O(rows). */
  marginsOf(stump: number, scale: number): Float64Array {
    const { signs } = this.sample;
    const { first, rows, bins, usualBin, labelled } = this.familyOf(stump);
    const voteOf = (bin: number) => (2 * Number(bin > stump - first) - 1) * scale;
    const votes = new Float64Array(signs.length).fill(voteOf(usualBin));
    for (let k = 0; k < labelled; k++) votes[rows[k]] = voteOf(bins[k]);
    return weighted(votes, signs);
  }

  #add(column: number, thresholds: Float64Array, all: StumpFamily["bins"]): void {
    const counts = new Int32Array(thresholds.length + 1);
    for (let i = 0; i < all.length; i++) counts[all[i]]++;
    const usualBin = Math.max(0, counts.findIndex((count) => count >= USUAL * all.length));
    const listed = counts[usualBin] >= USUAL * all.length
      ? unusual(all, usualBin, all.length - counts[usualBin])
      : { rows: this.#allRows, bins: all };
    const labelled = listed.rows.findLastIndex((row) => row < this.sample.signs.length) + 1;
    this.families.push({ column, first: this.count, thresholds, ...listed, usualBin, labelled });
    this.count += thresholds.length;
  }
}

/** The `size` rows that lie outside the usual bin, and their bins. */
function unusual(all: StumpFamily["bins"], usualBin: number, size: number) {
  const rows = new Int32Array(size);
  const bins = all.slice(0, size);
  let k = 0;
  for (let i = 0; k < size; i++) {
    rows[k] = i;
    bins[k] = all[i];
    k += Number(all[i] !== usualBin);
  }
  return { rows, bins };
}

function ranked(values: Float64Array): Ranked {
  // Runs of one value, which make up most of an indicator or a sparse column, need no sorting.
  const levels = withoutRepeats(withoutRepeats(values.slice()).sort());
  const ranks = new Uint32Array(values.length);
  for (let i = 0; i < values.length; i++) {
    ranks[i] = i > 0 && values[i] === values[i - 1] ? ranks[i - 1] : countBelow(levels, values[i]);
  }
  return { levels, ranks };
}

/** Drops each value that equals the one before it, in place. */
function withoutRepeats(values: Float64Array): Float64Array {
  let kept = 1;
  for (let i = 1; i < values.length; i++) {
    if (values[i] !== values[kept - 1]) values[kept++] = values[i];
  }
  return values.subarray(0, kept);
}

/**
 * The midpoints between neighbouring values, less those inside a run of one label. Along such a
 * run Σ pᵢyᵢh(xᵢ) is monotone for any p ≥ 0, so a stump there is never the most attractive one:
 * the gap over the stumps that are kept, with the constant, is the gap over all.
 */
function thresholdsOf({ levels, ranks }: Ranked, { rows, signs }: Sample): Float64Array {
  const labels = new Uint8Array(levels.length);
  for (let i = 0; i < signs.length; i++) {
    labels[ranks[rows[i]]] |= signs[i] > 0 ? POSITIVE : NEGATIVE;
  }

  const thresholds: number[] = [];
  let last = -1;
  for (let k = 0; k < levels.length; k++) {
    if (labels[k] === 0) continue;
    const isMixed = last >= 0 && (labels[last] | labels[k]) === (POSITIVE | NEGATIVE);
    if (isMixed) thresholds.push(midpoint(levels[last], levels[k]));
    last = k;
  }
  return Float64Array.from(thresholds);
}

/** The bin of every row of a sample. */
function binsOf(
  { levels, ranks }: Ranked,
  { rows }: Sample,
  thresholds: Float64Array,
): StumpFamily["bins"] {
  const binOfRank = new Uint32Array(levels.length);
  let bin = 0;
  for (let k = 0; k < levels.length; k++) {
    if (bin < thresholds.length && thresholds[bin] < levels[k]) bin++;
    binOfRank[k] = bin;
  }
  const bins = new (thresholds.length < 2 ** 8 ? Uint8Array : Uint32Array)(rows.length);
  for (let i = 0; i < rows.length; i++) bins[i] = binOfRank[ranks[rows[i]]];
  return bins;
}

/** A number in [low, high). Between adjacent doubles the midpoint may round up to the larger. */
function midpoint(low: number, high: number): number {
  const middle = low / 2 + high / 2;
  // JSON has no negative zero.
  return (middle < high ? Math.max(middle, low) : low) + 0;
}
