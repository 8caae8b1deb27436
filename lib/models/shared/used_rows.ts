import { gather, range, rescale, sum } from "../../common/vectors.ts";
import { fromRows, rowsOf } from "../../matrix/points.ts";
import type { Dataset } from "../../data/dataset.ts";
import type { Columns } from "../../matrix/columns.ts";
import { startingWeights } from "./start.ts";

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
    this.places = rowWeights ? all.filter((i) => rowWeights[i] > 0) : all;
    this.matrix = this.places.length < all.length ? fromRows(rowsOf(matrix, this.places)) : matrix;
    this.original = keptRows ? this.places.map((i) => keptRows[i]) : this.places;
    this.total = this.places.length + dropped;
  }

  /** The weights that `start` gives these rows; nothing if it gives them none. */
  startFrom(action: string, start?: { weights: ArrayLike<number> }): Float64Array | undefined {
    if (!start) return undefined;
    const weights = gather(startingWeights(action, start, this.total), this.original);
    const total = sum(weights);
    return total > 1e-100 ? rescale(weights, 1 / total) : undefined;
  }

  /** One weight for each of the user's rows: 0 for a row that was left out. */
  spread(weights: Float64Array): Float64Array {
    const all = new Float64Array(this.total);
    this.original.forEach((row, i) => all[row] = weights[i]);
    return all;
  }
}

/** The rows that a picture shows, in order: an even sample of those with weight and those without. */
export function drawnRows(weights: Float64Array): Int32Array {
  const all = range(weights.length);
  const part = (hasWeight: boolean) => {
    const rows = all.filter((i) => weights[i] > 0 === hasWeight);
    const size = Math.min(rows.length, DRAWN);
    return Array.from({ length: size }, (_, k) => rows[Math.floor(k * rows.length / size)]);
  };
  return Int32Array.from([...part(false), ...part(true)]).sort();
}

/** The most rows of each kind in a picture. */
const DRAWN = 600;
