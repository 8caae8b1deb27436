import {
  finite,
  kind,
  listOf,
  nonNegative,
  positive,
  type Rule,
  wholeNumber,
} from "../../common/options.ts";
import { sum } from "../../common/vectors.ts";
import { Encoding } from "../../data/encoding.ts";
import type { Columns } from "../../matrix/columns.ts";
import { DenseColumns } from "../../matrix/dense.ts";
import { DAMAGED, fieldsOf } from "../shared/saving.ts";

/** What a density estimate holds. Vectors have one entry for each point. */
export interface Fields {
  readonly encoding: Encoding;
  readonly points: Columns;
  readonly weights: Float64Array;
  /** The distances to the estimate, for a kernel of peak 1. */
  readonly distances: Float64Array;
  readonly bandwidth: number;
  /** Absent for the squared loss. */
  readonly huber?: number;
  /** Each point's row in the data, if rows were left out. */
  readonly rows?: ArrayLike<number>;
  readonly dropped: number;
}

/** The fields as JSON holds them. `points` lists the columns. */
export interface SavedFields extends Pick<Fields, "bandwidth" | "huber" | "rows" | "dropped"> {
  readonly encoding: unknown;
  readonly points: readonly (readonly number[])[];
  readonly weights: readonly number[];
  readonly distances: readonly number[];
}

export const savedRule: Rule = fieldsOf<SavedFields>(
  {
    encoding: kind("an object", (value) => typeof value === "object"),
    points: listOf(listOf(finite)),
    weights: listOf(nonNegative),
    distances: listOf(nonNegative),
    bandwidth: positive,
    huber: positive,
    rows: listOf(wholeNumber(0)),
    dropped: wholeNumber(0),
  },
  "huber",
  "rows",
);

export function toSaved({ points, weights, distances, rows, ...others }: Fields): SavedFields {
  const column = new Float64Array(points.rows);
  return {
    ...others,
    points: Array.from({ length: points.columns }, (_, j) => [...points.read(j, column)]),
    weights: [...weights],
    distances: [...distances],
    rows: rows && Array.from(rows),
  };
}

/** Saved fields that passed their rule, with their parts checked against each other. */
export function restored(saved: SavedFields): Fields {
  const encoding = Encoding.fromJSON(saved.encoding), weights = Float64Array.from(saved.weights);
  if (saved.points.length !== encoding.columns) {
    throw new TypeError(`Cannot ${DAMAGED}: "points" must list ${encoding.columns} columns`);
  }
  const vectors = [...saved.points, saved.distances, saved.rows ?? weights];
  if (vectors.some(({ length }) => length !== weights.length)) {
    throw new TypeError(`Cannot ${DAMAGED}: its vectors differ in length from "weights"`);
  }
  if (!(Math.abs(sum(weights) - 1) <= 1e-6)) {
    throw new RangeError(`Cannot ${DAMAGED}: "weights" must sum to 1, but sum to ${sum(weights)}`);
  }
  const points = new DenseColumns(weights.length, encoding.columns);
  saved.points.forEach((column, j) => {
    points.column(j).set(column);
    points.seal(j);
  });
  return { ...saved, encoding, points, weights, distances: Float64Array.from(saved.distances) };
}
