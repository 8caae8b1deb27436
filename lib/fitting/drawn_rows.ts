import { range } from "../common/vectors.ts";

/** The most rows of each kind in a picture. */
const DRAWN = 600;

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
