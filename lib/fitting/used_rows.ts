import { gather, range, rescale, scatter, select, sum, supportOf } from "../common/vectors.ts";
import { count } from "../common/wording.ts";
import type { Dataset } from "../data/dataset.ts";
import type { Columns } from "../matrix/columns.ts";
import { fromRows, rowsOf } from "../matrix/points.ts";
import { startingWeights } from "./start.ts";

/** A start that gives the rows that count less weight than this is too small to scale up. */
const LEAST_TOTAL = 1e-100;

/** The rows that count, for a model with one weight for each row of the user's data. */
export class UsedRows {
  readonly matrix: Columns;
  /** Where each lies in the dataset. */
  readonly places: Int32Array;
  /** Where each lies in the user's data. */
  readonly original: Int32Array;
  /** The number of rows in the user's data. */
  readonly total: number;

  constructor({ matrix, rowWeights, keptRows, dropped }: Dataset) {
    const all = range(matrix.rows);
    this.places = rowWeights ? select(all, (i) => rowWeights[i] > 0) : all;
    this.matrix = this.places.length < all.length ? fromRows(rowsOf(matrix, this.places)) : matrix;
    this.original = keptRows ? this.places.map((i) => keptRows[i]) : this.places;
    this.total = this.places.length + dropped;
  }

  /** The weights that `start` gives these rows; nothing if it gives them none. */
  startFrom(action: string, start?: { weights: ArrayLike<number> }): Float64Array | undefined {
    if (!start) return undefined;
    const weights = gather(startingWeights(action, start, this.total), this.original);
    const total = sum(weights);
    return total > LEAST_TOTAL ? rescale(weights, 1 / total) : undefined;
  }

  /** One weight for each of the user's rows: 0 for a row that was left out. */
  spread(weights: Float64Array): Float64Array {
    return scatter(weights, this.original, new Float64Array(this.total));
  }
}

/** Row weights as a common factor times weights of at most 1, whose sums cannot overflow. */
export function factored(rowWeights?: Float64Array): { scale: number; weights?: Float64Array } {
  const scale = rowWeights?.reduce((a, b) => Math.max(a, b)) ?? 1;
  return { scale, weights: rowWeights?.map((weight) => weight / scale) };
}

/** The number of rows that count. */
export function rowsUsed({ matrix, rowWeights }: Dataset): number {
  return rowWeights ? supportOf(rowWeights).length : matrix.rows;
}

/** A card's remark on the rows that do not count, if there are any. */
export function droppedNotes(dropped: number, { takesWeights = true } = {}): string[] {
  const cause = takesWeights ? "a missing value or a weight of 0" : "a missing value";
  return dropped > 0 ? [`${count(dropped, "row")} left out, for ${cause}.`] : [];
}
