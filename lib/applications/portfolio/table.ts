// From the user's table to a matrix with a column for each asset.
import { copyOf } from "../../common/options.ts";
import { range } from "../../common/vectors.ts";
import { describe } from "../../common/wording.ts";
import { allFinite, firstBadCell, isMissing } from "../../data/cells.ts";
import { plainEncoding } from "../../data/encoding.ts";
import { fill } from "../../data/fill.ts";
import { type Frame, frameOf, labelAt } from "../../data/frame.ts";
import type { Data } from "../../data/inputs.ts";
import { findColumns, nameAt, placesOf } from "../../data/names.ts";
import { requireDenseSize } from "../../matrix/dense_size.ts";
import type { Columns } from "../../matrix/columns.ts";
import { DenseColumns } from "../../matrix/dense.ts";
import { labelPlace, requireDistinct } from "./dates.ts";
import type { MarketOptions } from "./options.ts";

/** The numbers of the chosen assets. */
export interface AssetTable {
  readonly names: readonly string[];
  /** Which of these columns is the benchmark, and so no asset. */
  readonly benchmark?: number;
  /** It holds 0 in place of a missing value. */
  readonly matrix: Columns;
  /** The rows at which each asset has no value. */
  readonly gaps: readonly (readonly number[])[];
  /** Where each asset stands among all columns but the labels, and how many those are. */
  readonly positions: readonly number[];
  readonly width: number;
  /** The column of dates or names. */
  readonly labels?: { readonly name: string; readonly cells: readonly unknown[] };
}

const WHAT = "the data";

/** Reads the assets. A `Matrix` that holds nothing else is not copied. */
export function assetTable(action: string, data: Data, options: MarketOptions): AssetTable {
  const { time, features, benchmark, exclude = [] } = options;
  const frame = frameOf(action, data, WHAT);
  if (frame.stored) {
    requireDenseSize(action, { rows: frame.rows, columns: features?.length ?? frame.columns });
  }
  const all = Array.from(range(frame.columns));
  const listed = features && findColumns(action, frame, features);
  const excluded = new Set(placesOf(action, frame, exclude));
  const [index] = benchmark === undefined ? [] : placesOf(action, frame, [benchmark]);
  if (index !== undefined) {
    excluded.delete(index);
    if (listed && !listed.includes(index)) listed.push(index);
  }
  const label = time === undefined
    ? labelPlace(frame, listed && new Set(listed), excluded)
    : placesOf(action, frame, [time])[0];
  if (index !== undefined && index === label) {
    throw new RangeError(
      `Cannot ${action}: "benchmark" names ${describe(benchmark)}, which is the column of dates`,
    );
  }
  const places = (listed ?? all).filter((place) => place !== label && !excluded.has(place));
  if (places.every((place) => place === index)) {
    throw new RangeError(`Cannot ${action}: ${WHAT} have no assets`);
  }

  const labels = label !== undefined && !frame.column(label).unreadable
    ? { name: nameAt(frame, label), cells: Array.from(frame.column(label).cells(), copyOf) }
    : undefined;
  if (labels) requireDistinct(action, labels.name, labels.cells);
  return {
    names: places.map((place) => nameAt(frame, place)),
    benchmark: index === undefined ? undefined : places.indexOf(index),
    ...numbersAt(action, frame, places, options),
    positions: places.map((place) => place - Number(label !== undefined && place > label)),
    width: frame.columns - Number(label !== undefined),
    labels,
  };
}

function numbersAt(
  action: string,
  frame: Frame,
  places: readonly number[],
  { covariance, missing }: MarketOptions,
): Pick<AssetTable, "matrix" | "gaps"> {
  const gaps = places.map((): number[] => []);
  const { stored } = frame;
  if (stored?.matrix.columns === places.length && places.every((place, k) => place === k)) {
    return { matrix: stored.matrix, gaps };
  }
  const encoding = plainEncoding(action, places.length);
  const sources = places.map((place, k) => {
    const voice = {
      subject: `Cannot ${action}: ${labelAt(frame, place, WHAT)}`,
      ifMissing: covariance ? "Fill it in." : 'Use missing: "impute" or "drop".',
      orElse: `If it is no asset, name it as "time" or use exclude: [${
        describe(nameAt(frame, place))
      }].`,
    };
    const mend = (entries: Float64Array) => {
      const cells = frame.column(place).cells();
      const allowsGaps = !covariance && missing !== "error";
      for (let row = 0; allowsGaps && row < entries.length; row++) {
        if (!isMissing(cells[row])) continue;
        entries[row] = 0;
        gaps[k].push(row);
      }
      if (!allFinite(entries)) throw firstBadCell(voice, cells, entries);
      return [];
    };
    return { feature: encoding.feature(k), place, mend };
  });
  return { matrix: fill(frame, sources), gaps };
}

/** The matrix whose column j is written by `write`. */
export function matrixFrom(
  rows: number,
  columns: number,
  write: (column: Float64Array, j: number) => void,
): Columns {
  const matrix = new DenseColumns(rows, columns);
  for (let j = 0; j < columns; j++) {
    write(matrix.column(j), j);
    matrix.seal(j);
  }
  return matrix;
}
