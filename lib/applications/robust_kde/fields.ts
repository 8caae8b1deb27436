import {
  anObject,
  finite,
  listOf,
  nonNegative,
  positive,
  type Rule,
  wholeNumber,
} from "../../common/options.ts";
import { range } from "../../common/vectors.ts";
import { Encoding } from "../../data/encoding.ts";
import type { Columns } from "../../matrix/columns.ts";
import { fromRows, rowsOf } from "../../matrix/points.ts";
import {
  checkColumnUnits,
  type ColumnUnits,
  columnUnitsRules,
} from "../../fitting/column_units.ts";
import {
  checkAscending,
  checkLengths,
  checkPoints,
  checkTotal,
  DAMAGED,
  fieldsOf,
} from "../../fitting/saved_fields.ts";

/** What a density estimate holds. Vectors have one entry for each point. */
export interface Fields extends ColumnUnits {
  readonly encoding: Encoding;
  /** In the units of the data. */
  readonly points: Columns;
  readonly weights: Float64Array;
  /** The distances to the estimate, for a kernel of peak 1. */
  readonly distances: Float64Array;
  readonly bandwidth: number;
  /** Absent for the squared loss. */
  readonly huber?: number;
  /** Each point's row in the data, if rows were left out. */
  readonly keptRows?: ArrayLike<number>;
  readonly dropped: number;
}

/** The fields as JSON holds them. `points` lists the rows. */
export interface SavedFields
  extends ColumnUnits, Pick<Fields, "bandwidth" | "huber" | "keptRows" | "dropped"> {
  readonly encoding: unknown;
  readonly points: readonly (readonly number[])[];
  readonly weights: readonly number[];
  readonly distances: readonly number[];
}

export const SAVED: Rule = fieldsOf<SavedFields>(
  {
    ...columnUnitsRules,
    encoding: anObject,
    points: listOf(listOf(finite)),
    weights: listOf(nonNegative),
    distances: listOf(nonNegative),
    bandwidth: positive,
    huber: positive,
    keptRows: listOf(wholeNumber(0)),
    dropped: wholeNumber(0),
  },
  "huber",
  "keptRows",
  "standardization",
  "spreads",
);

export function toSaved({ points, weights, distances, keptRows, ...others }: Fields): SavedFields {
  return {
    ...others,
    points: rowsOf(points, range(points.rows)).map((point) => [...point]),
    weights: [...weights],
    distances: [...distances],
    keptRows: keptRows && Array.from(keptRows),
  };
}

/** Saved fields that passed their rule, with their parts checked against each other. */
export function restored(saved: SavedFields): Fields {
  const { points, weights, distances, keptRows } = saved;
  const encoding = Encoding.fromJSON(saved.encoding);
  checkLengths({ points, weights, distances, ...keptRows && { keptRows } });
  checkPoints(points, encoding);
  checkColumnUnits(saved, encoding);
  checkTotal(`Cannot ${DAMAGED}: "weights"`, weights);
  if (keptRows) checkAscending("keptRows", keptRows, keptRows.length + saved.dropped);
  return {
    ...saved,
    encoding,
    points: fromRows(points),
    weights: Float64Array.from(weights),
    distances: Float64Array.from(distances),
  };
}
