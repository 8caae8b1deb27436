import { zeroIndices, zeros } from "../../common/allocation.ts";

/** The size of the buffer, as a multiple of the count. A larger one is pruned less often. */
const BUFFER = 3;

/** The indices of the `count` least values among the candidates, ascending, in linear time. */
export function least(
  values: Float64Array,
  count: number,
  isCandidate: (i: number) => boolean,
): number[] {
  if (count <= 0) return [];
  // Candidates below the threshold gather in a buffer. Each time it fills, the threshold falls.
  const kept = zeroIndices(Math.min(values.length, BUFFER * count));
  const buffer = zeros(kept.length);
  let size = 0;
  let threshold = Infinity;
  const prune = () => {
    for (let k = 0; k < size; k++) buffer[k] = values[kept[k]];
    threshold = orderStatistic(buffer.subarray(0, size), count - 1);
    let ties = count;
    let left = 0;
    for (let k = 0; k < count; k++) if (buffer[k] < threshold) ties--;
    for (let k = 0; k < size; k++) {
      const value = values[kept[k]];
      if (value < threshold || (value === threshold && ties-- > 0)) kept[left++] = kept[k];
    }
    size = left;
  };
  for (let i = 0; i < values.length; i++) {
    if (!(values[i] < threshold && isCandidate(i))) continue;
    kept[size++] = i;
    if (size === BUFFER * count) prune();
  }
  if (size > count) prune();
  const indices: number[] = [];
  for (let k = 0; k < size; k++) indices.push(kept[k]);
  return indices;
}

/** The value that sorting would put at `rank`, with the lesser ones moved before it (Hoare, 1961). */
function orderStatistic(values: Float64Array, rank: number): number {
  let low = 0;
  let high = values.length - 1;
  while (low < high) {
    const pivot = values[rank];
    let i = low;
    let j = high;
    while (i <= j) {
      while (values[i] < pivot) i++;
      while (values[j] > pivot) j--;
      if (i > j) break;
      const value = values[i];
      values[i++] = values[j];
      values[j--] = value;
    }
    if (j < rank) low = i;
    if (rank < i) high = j;
  }
  return values[rank];
}
