import { range } from "../../../common/vectors.ts";

/**
 * Survival times, sorted so that the rows at risk of an event are those up to it and its ties. A
 * row's *position* is its index in `order`. It is plain data, which a worker can get.
 */
export interface RiskSets {
  /** The rows from the latest time to the earliest. At one time, the censored come first. */
  readonly order: Int32Array;
  /** For each position, 1 for an event and 0 for a censored time. */
  readonly isEvent: Uint8Array;
  /** The first position and the end of each run of two or more events at one time, in pairs. */
  readonly ties: Int32Array;
}

/** `events` are 1 and 0. This is the only step of a Cox model that costs more than O(rows). */
export function riskSetsOf(times: Float64Array, events: Float64Array): RiskSets {
  const order = range(times.length)
    .sort((i, j) => times[j] - times[i] || events[i] - events[j] || i - j);
  const isEvent = new Uint8Array(order.length).map((_, k) => events[order[k]]);
  const ties: number[] = [];
  for (let from = 0, to = 1; from < order.length; from = to++) {
    while (isEvent[from] && times[order[to]] === times[order[from]]) to++;
    if (to - from > 1) ties.push(from, to);
  }
  return { order, isEvent, ties: Int32Array.from(ties) };
}

// Rows are brought into order, and back, by loops that do nothing else. Past the size of the cache,
// many of their reads and writes can then wait for memory at once.

/** Writes a vector of the rows to `out`, by position. */
export function byPosition({ order }: RiskSets, v: Float64Array, out: Float64Array): Float64Array {
  for (let k = 0; k < order.length; k++) out[k] = v[order[k]];
  return out;
}

/** Writes a vector of the positions to `out`, by row. */
export function byRow({ order }: RiskSets, v: Float64Array, out: Float64Array): Float64Array {
  for (let k = 0; k < order.length; k++) out[order[k]] = v[k];
  return out;
}
