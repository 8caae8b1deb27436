import { supportOf } from "../../common/vectors.ts";
import { count } from "../../common/wording.ts";
import type { Dataset } from "../../data/dataset.ts";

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
export function droppedNotes(dropped: number): string[] {
  if (dropped === 0) return [];
  return [`${count(dropped, "row")} left out, for a missing value or a weight of 0.`];
}
