import type { Task } from "../../../common/task.ts";
import { range } from "../../../common/vectors.ts";
import type { Columns, Indices } from "../../../matrix/columns.ts";
import { TILE } from "../../../matrix/gaussian/tiles.ts";

/** The deepest cut. Points spaced in geometric progression would take one level each. */
const DEPTH = 200;

/** The least box around some points, with sides along the axes. */
export interface Box {
  readonly low: Float64Array;
  readonly high: Float64Array;
}

/**
 * Orders the points so that neighbours in the order are close in space, and gives a box for each
 * `block` of them. This is the order of a k-d tree's leaves. Cutting at the middle of the longest
 * side, and not at the median, peels off outliers, which would blow up the boxes of the others.
 */
export function* spatialOrder(
  points: Columns,
  block: number,
): Task<{ order: Indices; boxes: Box[] }> {
  const { rows, columns: dimension } = points;
  const order = range(rows);
  const byRows = new Float64Array(rows * dimension);
  const column = new Float64Array(rows);
  for (let j = 0; j < dimension; j++) {
    points.read(j, column);
    for (let i = 0; i < rows; i++) byRows[i * dimension + j] = column[i];
    yield;
  }

  function enclose(part: Indices, { low, high }: Box): Box {
    low.fill(Infinity);
    high.fill(-Infinity);
    for (let k = 0; k < part.length; k++) {
      const start = part[k] * dimension;
      for (let j = 0; j < dimension; j++) {
        const x = byRows[start + j];
        if (x < low[j]) low[j] = x;
        if (x > high[j]) high[j] = x;
      }
    }
    return { low, high };
  }

  /** Moves the points in the lower half of their box to the front, and returns their number. */
  function cut(part: Indices, { low, high }: Box): number {
    let axis = 0;
    let below = 0;
    for (let j = 1; j < dimension; j++) if (high[j] - low[j] > high[axis] - low[axis]) axis = j;
    const middle = low[axis] / 2 + high[axis] / 2;
    for (let k = 0; k < part.length; k++) {
      const i = part[k];
      if (byRows[i * dimension + axis] >= middle) continue;
      part[k] = part[below];
      part[below++] = i;
    }
    return below;
  }

  const newBox = () => ({ low: new Float64Array(dimension), high: new Float64Array(dimension) });
  const pending = [{ part: order, depth: 0 }];
  const box = newBox();
  while (pending.length > 0) {
    const { part, depth } = pending.pop()!;
    if (part.length <= TILE || depth === DEPTH) continue;
    const below = cut(part, enclose(part, box));
    if (below === 0) continue;
    for (const half of [part.subarray(0, below), part.subarray(below)]) {
      pending.push({ part: half, depth: depth + 1 });
    }
    if (part.length > block) yield;
  }
  const boxes = Array.from(
    { length: Math.ceil(rows / block) },
    (_, b) => enclose(order.subarray(b * block, (b + 1) * block), newBox()),
  );
  return { order, boxes };
}

/** Whether a point of one box can lie within `distance` of a point of the other. */
export function areWithin(a: Box, b: Box, distance: number): boolean {
  let square = 0;
  for (let j = 0; j < a.low.length && square <= 1; j++) {
    const gap = Math.max(a.low[j] - b.high[j], b.low[j] - a.high[j]);
    if (gap > 0) square += (gap / distance) ** 2;
  }
  return !(square > 1);
}
