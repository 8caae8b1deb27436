import { describe, suggestion } from "../common/wording.ts";
import { DenseColumns } from "../matrix/dense.ts";
import {
  badCell,
  copyNumbers,
  firstBadCell,
  inRow,
  isMissing,
  toNumber,
  type Voice,
} from "./cells.ts";
import type { Encoding } from "./encoding.ts";
import type { Frame } from "./frame.ts";

/** Rows are transposed in strips of this many columns, whose cache lines all stay in use. */
const STRIP = 256;

/** What to take from a frame. */
export interface Cut {
  /** The frame's column for each feature. By default, all in order. */
  readonly places?: readonly number[];
  /** The rows. By default, all. */
  readonly kept?: Int32Array;
}

/** How to speak of the faults in each of a frame's columns. */
export function voices(
  action: string,
  frame: Frame,
  advice: Omit<Voice, "subject">,
  what = "X",
): (place: number) => Voice {
  return (place) => {
    const column = `column ${frame.names ? describe(frame.names[place]) : place} of `;
    return { ...advice, subject: `Cannot ${action}: ${frame.flat ? "" : column}${what}` };
  };
}

/**
 * Encodes a frame as a dense matrix, in one pass. A cell that is no number is written as NaN, and
 * looked at again only when sealing its column fails.
 */
export function fill(
  frame: Frame,
  encoding: Encoding,
  { places, kept }: Cut,
  voiceOf: (place: number) => Voice,
): DenseColumns {
  const matrix = new DenseColumns(kept?.length ?? frame.rows, encoding.columns);
  const numeric: { place: number; j: number }[] = [];
  for (let k = 0; k < encoding.featureCount; k++) {
    const place = places?.[k] ?? k, levels = encoding.levelsAt(k), columns = encoding.columnsOf(k);
    if (!levels) numeric.push({ place, j: columns[0] });
    else {
      const outs = columns.map((j) => matrix.column(j));
      indicate(voiceOf(place), frame.column(place).cells(), levels, outs, kept);
      for (const j of columns) matrix.seal(j);
    }
  }
  const { byRow } = frame;
  const rows = byRow && kept ? Array.from(kept, (i) => byRow[i]) : byRow;
  const stride = rows ? STRIP : 1;
  for (let first = 0; first < numeric.length; first += stride) {
    const strip = numeric.slice(first, first + stride);
    const outs = strip.map(({ j }) => matrix.column(j));
    if (rows) transpose(rows, Int32Array.from(strip, ({ place }) => place), outs);
    else copyNumbers(frame.column(strip[0].place).cells(), outs[0], kept);
    for (const { place, j } of strip) {
      if (matrix.seal(j)) continue;
      throw firstBadCell(voiceOf(place), frame.column(place).cells(), matrix.column(j), kept);
    }
  }
  return matrix;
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
      const place = places[k], out = outs[k];
      out[i0] = toNumber(row0[place]);
      out[i1] = toNumber(row1[place]);
      out[i2] = toNumber(row2[place]);
      out[i3] = toNumber(row3[place]);
    }
  }
}

/** Writes one indicator column for each level but the first. */
function indicate(
  voice: Voice,
  cells: ArrayLike<unknown>,
  levels: readonly string[],
  outs: readonly Float64Array[],
  kept?: Int32Array,
): void {
  const codes = new Map(levels.map((level, code) => [level, code]));
  for (let i = 0; i < (kept ?? cells).length; i++) {
    const row = kept ? kept[i] : i, cell = cells[row];
    if (isMissing(cell) || typeof cell === "object") throw badCell(voice, cell, row);
    const code = codes.get(String(cell));
    if (code === undefined) {
      throw new RangeError(
        `${voice.subject} has ${describe(cell)} ${inRow(row)}, a level that the model was not ` +
          `fitted on. ${suggestion(String(cell), levels)}`,
      );
    }
    if (code > 0) outs[code - 1][i] = 1;
  }
}
