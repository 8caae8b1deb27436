// Writes the features of a frame into a dense or a sparse matrix.
import type { Columns } from "../matrix/columns.ts";
import { DenseColumns } from "../matrix/dense.ts";
import { SparseColumns } from "../matrix/sparse.ts";
import { allFinite, copyNumbers, toNumber } from "./cells.ts";
import type { Feature } from "./encoding.ts";
import type { Frame } from "./frame.ts";
import { NO_LEVEL } from "./levels.ts";

/** Rows are transposed in strips of this many columns, whose cache lines all stay in use. */
const STRIP = 256;

/** Dense products are faster entry for entry, so sparse storage must be this many times smaller. */
const SPARSE_SAVING = 4;

/** A matrix of fewer entries stays dense, as it has little to save. */
const LEAST_SPARSE_SIZE = 2 ** 17;

/** A feature of numbers, from the frame's column at `place`. */
export interface Numbers {
  readonly feature: Feature;
  readonly place: number;
  /**
   * Called only if some cells were not finite numbers. It replaces their entries or throws, and
   * returns the positions of the missing ones.
   */
  mend(entries: Float64Array): readonly number[];
}

/** A categorical feature, with the level of each row of the matrix. */
export interface Categories {
  readonly feature: Feature;
  readonly codes: Int32Array;
  /** What each of the feature's columns holds in a row of `NO_LEVEL`. */
  readonly fills: ArrayLike<number>;
}

/** A feature whose entries are computed: a spline, words or an interaction. */
export interface Computed {
  readonly feature: Feature;
  /** The number of its nonzeros. */
  entries(): number;
  /** Visits them row after row. Its columns count from 0. */
  each(visit: (row: number, column: number, value: number) => void): void;
}

/** The source of one feature's columns. Those of a list of sources lie side by side. */
export type Source = Numbers | Categories | Computed;

/** The matrix of the `kept` rows, or of all rows. It is sparse where that is much smaller. */
export function fill(frame: Frame, sources: readonly Source[], kept?: Int32Array): Columns {
  const rows = kept?.length ?? frame.rows;
  const columns = sources.reduce((total, { feature }) => total + feature.width, 0);
  if (rows * columns >= LEAST_SPARSE_SIZE) {
    const entries = sources.reduce((total, source) => total + mostEntries(frame, source, rows), 0);
    const isSmaller = SPARSE_SAVING * 12 * entries <= 8 * rows * columns;
    if (isSmaller && entries < 2 ** 31) return sparse(frame, sources, entries, kept);
  }
  return dense(frame, sources, columns, kept);
}

/** A bound on the nonzero entries of a feature's columns. */
function mostEntries(frame: Frame, source: Source, rows: number): number {
  if ("each" in source) return source.entries();
  if ("codes" in source) {
    const filled = Array.from(source.fills).filter((value) => value !== 0).length;
    return filled > 1 ? rows + filled * rowsOfNoLevel(source).length : rows;
  }
  const { width, hasGaps } = source.feature;
  return hasGaps ? width * rows : frame.column(source.place).nonzeros ?? rows;
}

/** In one pass: a cell that is no number is written as NaN, and mended when its column is sealed. */
function dense(
  frame: Frame,
  sources: readonly Source[],
  columns: number,
  kept?: Int32Array,
): DenseColumns {
  const matrix = new DenseColumns(kept?.length ?? frame.rows, columns);
  const numeric: { source: Numbers; j: number }[] = [];
  let j = 0;
  for (const source of sources) {
    if ("place" in source) numeric.push({ source, j });
    else {
      const outs = Array.from({ length: source.feature.width }, (_, k) => matrix.column(j + k));
      entriesOf(source)((row, k, value) => outs[k][row] = value);
      outs.forEach((_, k) => matrix.seal(j + k));
    }
    j += source.feature.width;
  }
  const { byRow } = frame;
  const rows = byRow && kept ? Array.from(kept, (i) => byRow[i]) : byRow;
  const stride = rows ? STRIP : 1;
  for (let first = 0; first < numeric.length; first += stride) {
    const strip = numeric.slice(first, first + stride);
    const places = Int32Array.from(strip, ({ source }) => source.place);
    const outs = strip.map(({ j }) => matrix.column(j));
    if (rows) transpose(rows, places, outs);
    else copyNumbers(frame.column(places[0]).cells(), outs[0], kept);
    for (const { source, j } of strip) seal(matrix, j, source);
  }
  return matrix;
}

function seal(matrix: DenseColumns, j: number, { feature, mend }: Numbers): void {
  const isFinite = matrix.seal(j);
  const gaps = isFinite ? [] : mend(matrix.column(j));
  if (!isFinite) matrix.seal(j);
  if (!feature.hasGaps) return;
  const indicator = matrix.column(j + 1);
  for (const i of gaps) indicator[i] = 1;
  matrix.seal(j + 1);
}

/** The walk over the nonzeros of a feature that has several columns. */
function entriesOf(source: Categories | Computed): Computed["each"] {
  if ("each" in source) return source.each;
  const { feature: { width, baselines }, codes, fills } = source;
  const filled = [...Array(width).keys()].filter((k) => fills[k] !== 0);
  return (visit) => {
    for (let i = 0; i < codes.length; i++) {
      if (codes[i] >= baselines) visit(i, codes[i] - baselines, 1);
      else if (codes[i] === NO_LEVEL) filled.forEach((k) => visit(i, k, fills[k]));
    }
  };
}

/** Copies some columns of `rows`, four rows at a time. The last row pads the last four. */
function transpose(
  rows: readonly ArrayLike<unknown>[],
  places: Int32Array,
  outs: readonly Float64Array[],
): void {
  const last = rows.length - 1;
  for (let i0 = 0; i0 <= last; i0 += 4) {
    const i1 = Math.min(i0 + 1, last), i2 = Math.min(i0 + 2, last), i3 = Math.min(i0 + 3, last);
    const row0 = rows[i0], row1 = rows[i1], row2 = rows[i2], row3 = rows[i3];
    for (let k = 0; k < places.length; k++) {
      const place = places[k];
      const out = outs[k];
      out[i0] = toNumber(row0[place]);
      out[i1] = toNumber(row1[place]);
      out[i2] = toNumber(row2[place]);
      out[i3] = toNumber(row3[place]);
    }
  }
}

/** Compressed columns that are written in order. */
class Compressed {
  readonly starts: number[] = [0];
  readonly rows: Int32Array;
  readonly values: Float64Array;

  constructor(capacity: number) {
    this.rows = new Int32Array(capacity);
    this.values = new Float64Array(capacity);
  }

  get size(): number {
    return this.starts[this.starts.length - 1];
  }

  /** Adds a column of these entries, without its zeros. */
  addNumbers(entries: Float64Array): void {
    let end = this.size;
    for (let i = 0; i < entries.length; i++) {
      if (entries[i] === 0) continue;
      this.rows[end] = i;
      this.values[end] = entries[i];
      end++;
    }
    this.starts.push(end);
  }

  /** Adds so many columns, by a counting sort of their entries. */
  addColumns(width: number, each: Computed["each"]): void {
    const ends = new Int32Array(width);
    each((_, k) => ends[k]++);
    for (let k = 0; k < width; k++) {
      const start = this.size;
      this.starts.push(start + ends[k]);
      ends[k] = start;
    }
    each((row, k, value) => {
      this.rows[ends[k]] = row;
      this.values[ends[k]++] = value;
    });
  }
}

function sparse(frame: Frame, sources: readonly Source[], capacity: number, kept?: Int32Array) {
  const matrix = new Compressed(capacity);
  const entries = new Float64Array(kept?.length ?? frame.rows);
  for (const source of sources) {
    if (!("place" in source)) {
      matrix.addColumns(source.feature.width, entriesOf(source));
      continue;
    }
    copyNumbers(frame.column(source.place).cells(), entries, kept);
    const gaps = allFinite(entries) ? [] : source.mend(entries);
    matrix.addNumbers(entries);
    if (!source.feature.hasGaps) continue;
    entries.fill(0);
    for (const i of gaps) entries[i] = 1;
    matrix.addNumbers(entries);
  }
  const { starts, rows, values } = matrix;
  return new SparseColumns(entries.length, Int32Array.from(starts), rows, values);
}

/** The positions at which a feature has no level. */
export function rowsOfNoLevel({ codes }: Pick<Categories, "codes">): number[] {
  const rows: number[] = [];
  for (let i = codes.indexOf(NO_LEVEL); i >= 0; i = codes.indexOf(NO_LEVEL, i + 1)) rows.push(i);
  return rows;
}
