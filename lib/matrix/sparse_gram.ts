import type { Compressed } from "./columns.ts";

/** The products that `sparseGram` takes: the sum of the squares of the rows' entries. */
export function pairsInRows(columns: Compressed, rows: number): number {
  const starts = rowStarts(columns, rows);
  let pairs = 0;
  for (let i = 0; i < rows; i++) pairs += (starts[i + 1] - starts[i]) ** 2;
  return pairs;
}

/** The most entries in one row. */
export function fullestRow(columns: Compressed, rows: number): number {
  const starts = rowStarts(columns, rows);
  let most = 0;
  for (let i = 0; i < rows; i++) most = Math.max(most, starts[i + 1] - starts[i]);
  return most;
}

/**
 * BᵀB for compressed columns B with so many rows, by Gustavson's method (1978), with each column's
 * entries in order; or nothing if it has more than `most` of them. The sums are compensated (Kahan,
 * 1965), so their error does not grow with the rows.
 */
export function sparseGram(
  columns: Compressed,
  rows: number,
  most = Infinity,
): Compressed | undefined {
  const count = columns.starts.length - 1;
  const { starts: rowStart, offsets: rowOffsets, values: rowValues } = transposed(columns, rows);
  const room = Math.min(pairsInRows(columns, rows), most, count * count) + count;
  const starts = new Uint32Array(count + 1);
  const offsets = new Uint32Array(room);
  const values = new Float64Array(room);
  /** Where each column last got an entry, plus 1. */
  const places = new Uint32Array(count);
  const lost = new Float64Array(count);
  let size = 0;
  for (let k = 0; k < count; k++) {
    const first = size;
    for (let p = columns.starts[k]; p < columns.starts[k + 1]; p++) {
      const i = columns.offsets[p] >>> 3;
      const value = columns.values[p];
      for (let q = rowStart[i], end = rowStart[i + 1]; q < end; q++) {
        const l = rowOffsets[q] >>> 3;
        if (places[l] <= first) {
          offsets[size] = rowOffsets[q];
          places[l] = ++size;
          lost[l] = 0;
        }
        const before = values[places[l] - 1];
        const term = value * rowValues[q] + lost[l];
        values[places[l] - 1] = before + term;
        lost[l] = before - (before + term) + term;
      }
    }
    if (size > most) return undefined;
    starts[k + 1] = size;
  }
  // It is symmetric, so transposing only sorts it.
  return transposed({ starts, offsets, values }, count);
}

function rowStarts({ starts, offsets }: Compressed, rows: number): Uint32Array {
  const ends = new Uint32Array(rows + 1);
  for (let p = 0, size = starts.at(-1)!; p < size; p++) ends[(offsets[p] >>> 3) + 1]++;
  for (let i = 0; i < rows; i++) ends[i + 1] += ends[i];
  return ends;
}

/** The same matrix by rows. */
function transposed(columns: Compressed, rows: number): Compressed {
  const starts = rowStarts(columns, rows);
  const next = starts.slice();
  const offsets = new Uint32Array(starts[rows]);
  const values = new Float64Array(starts[rows]);
  for (let k = 0, p = 0; p < offsets.length; k++) {
    for (const end = columns.starts[k + 1]; p < end; p++) {
      const place = next[columns.offsets[p] >>> 3]++;
      offsets[place] = 8 * k;
      values[place] = columns.values[p];
    }
  }
  return { starts, offsets, values };
}
