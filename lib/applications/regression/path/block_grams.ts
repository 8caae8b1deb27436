// Least squares needs its rows only once: a training set's Gram matrix is the sum of its blocks'.
import type { Task } from "../../../common/task.ts";
import { makeRoom } from "../../../kernels/arena.ts";
import { addScaled, clamp, dot, sum } from "../../../common/vectors.ts";
import { FAMILIES } from "../families/table.ts";
import type { Candidates } from "./candidates.ts";
import type { Partition } from "./training.ts";

/** A Gram matrix larger than this many passes over the rows is slower than sparse rows are. */
const MOST_PASSES = 4;

/** A row's own work in a pass over the rows, counted in entries of the matrix. */
const ENTRIES_PER_ROW = 5;

/** The bytes for each entry of the Gram matrix that a block takes, and that a path does. */
const BYTES = { block: 4, path: 10 };

/** The groups of four Gram rows in a batch. Fewer reread the matrix more; more take memory. */
const GROUPS = { least: 16, most: 128 };

/** The multiply-adds between two pauses. */
const BETWEEN_PAUSES = 2e8;

/** A fit from the rows costs about as much as the Gram products of this many columns with all. */
const COLUMNS_PER_FIT = 7;

/** The bytes that Gram matrices may take: so many, and so much of the matrix's own size. */
const MEMORY = { fixed: 2.2e8, share: 0.3 };

/** Summing more blocks than this for each training set costs more than it saves. */
export const MOST_BLOCKS = 50;

/**
 * For each block of rows, the weighted products of the shifted candidates, a column of ones and the
 * centred target, in that order, as a lower triangle. It is plain data, which a worker can get.
 */
export interface BlockGrams {
  readonly triangles: readonly Float64Array[];
  readonly total: Float64Array;
  /** What was subtracted from the target. */
  readonly center: number;
}

/** Where entry (k, l), l ≤ k, of a lower triangle lies. */
export function packed(k: number, l: number): number {
  return (k * (k + 1) >> 1) + l;
}

/** Whether Gram matrices repay their time and memory, for `fits` fits with `paths` alive at once. */
export function gramsPay(
  { spec, blocks }: Partition,
  { columns: { length }, entries }: Candidates,
  { fits, paths }: { readonly fits: number; readonly paths: number },
): boolean {
  const { rows } = spec.matrix;
  const bytes = length * length * (BYTES.block * (blocks.length + 1) + BYTES.path * paths);
  return FAMILIES[spec.family].loss(spec).isQuadratic && blocks.length <= MOST_BLOCKS &&
    length > 0 && length <= Math.min(rows, COLUMNS_PER_FIT * fits) &&
    length * length <= MOST_PASSES * (entries + ENTRIES_PER_ROW * rows) &&
    bytes <= MEMORY.fixed + MEMORY.share * 8 * entries;
}

/** The blocks' products, or nothing if the task is stopped. */
export function* blockGrams(
  { spec, blocks }: Partition,
  { columns, shifts, entries }: Candidates,
): Task<BlockGrams | undefined> {
  const { matrix, rowWeights, offset } = spec;
  const count = columns.length;
  const center = spec.intercept ? FAMILIES[spec.family].intercepts(spec, rowWeights)[0] : 0;
  const target = new Float64Array(matrix.rows);
  for (let i = 0; i < target.length; i++) {
    target[i] = spec.target[i] - (offset ? offset[i] : 0) - center;
  }
  const weights = new Float64Array(matrix.rows);
  const weightedTarget = new Float64Array(matrix.rows);
  const triangles: Float64Array[] = [];
  const total = sharedVector(packed(count + 2, 0));

  for (const rows of blocks) {
    weights.fill(0);
    weightedTarget.fill(0);
    for (let k = 0; k < rows.length; k++) {
      const i = rows[k];
      weights[i] = rowWeights ? rowWeights[i] : 1;
      weightedTarget[i] = weights[i] * target[i];
    }
    const triangle = sharedVector(packed(count + 2, 0));
    const batch = 4 *
      Math.ceil(
        clamp(BETWEEN_PAUSES * matrix.rows / rows.length / entries / 4, GROUPS.least, GROUPS.most),
      );
    for (let first = 0; first < count; first += batch) {
      const known = columns.subarray(0, first + batch);
      const block = matrix.gram(known, first, shifts, weights);
      for (let k = first; k < known.length; k++) {
        const start = (k - first) * known.length;
        triangle.set(block.subarray(start, start + k + 1), packed(k, 0));
      }
      if (yield) return undefined;
    }
    const [withOnes, withTarget] = matrix.dots(columns, shifts, [weights, weightedTarget]);
    triangle.set([...withOnes, sum(weights)], packed(count, 0));
    triangle.set(
      [...withTarget, sum(weightedTarget), dot(weightedTarget, target)],
      packed(count + 1, 0),
    );
    triangles.push(triangle);
    addScaled(total, 1, triangle);
  }
  return { triangles, total, center };
}

/** A page without cross-origin isolation has no shared memory, and no workers of ours either. */
function sharedVector(length: number): Float64Array {
  makeRoom(8 * length);
  return new Float64Array(new (globalThis.SharedArrayBuffer ?? ArrayBuffer)(8 * length));
}
