// Least squares needs its rows only once: a training set's Gram matrix is the sum of its blocks'.
import type { Task } from "../../../common/task.ts";
import { makeRoom } from "../../../kernels/arena.ts";
import { DenseColumns } from "../../../matrix/dense.ts";
import { addScaled, clamp, dot, range, sum } from "../../../common/vectors.ts";
import type { Partition, Training, TrainingGram } from "./training.ts";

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
 * For each block of rows, the weighted products of the shifted columns, a column of ones and the
 * centred target, in that order, as a lower triangle. It is plain data, which a worker can get.
 */
export interface BlockGrams {
  readonly triangles: readonly Float64Array[];
  readonly total: Float64Array;
}

/** Where entry (k, l), l ≤ k, of a lower triangle lies. */
function packed(k: number, l: number): number {
  return (k * (k + 1) >> 1) + l;
}

/** Whether Gram matrices repay their time and memory, for `fits` fits with `paths` alive at once. */
export function gramsPay(
  { regression: { design: { matrix, entries }, objective }, blocks }: Partition,
  { fits, paths }: { readonly fits: number; readonly paths: number },
): boolean {
  const { rows, columns: length } = matrix;
  const bytes = length * length * (BYTES.block * (blocks.length + 1) + BYTES.path * paths);
  return objective.loss.isQuadratic && blocks.length <= MOST_BLOCKS &&
    length <= Math.min(rows, COLUMNS_PER_FIT * fits) &&
    length * length <= MOST_PASSES * (entries + ENTRIES_PER_ROW * rows) &&
    bytes <= MEMORY.fixed + MEMORY.share * 8 * entries;
}

/** The blocks' products, or nothing if the task is stopped. */
export function* blockGrams({ regression, blocks }: Partition): Task<BlockGrams | undefined> {
  const { spec, center, design: { shifts, entries } } = regression;
  const { matrix, rowWeights, offset } = spec;
  const count = matrix.columns;
  const columns = range(count);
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
  return { triangles, total };
}

/** The Gram matrix of a training set: the total, less the blocks that it leaves out. */
export function gramOfBlocks(
  { regression, blocks }: Partition,
  { heldOut }: Training,
  { triangles, total }: BlockGrams,
): TrainingGram {
  const count = regression.spec.matrix.columns;
  // The ones come first in a training set's matrix, and after the columns in the blocks.
  const slot = (k: number) => k === 0 ? count : k <= count ? k - 1 : k;
  const placeOf = (k: number, l: number) =>
    slot(l) <= slot(k) ? packed(slot(k), slot(l)) : packed(slot(l), slot(k));
  const omitted = heldOut.map((block) => triangles[block]);
  function entry(k: number, l: number): number {
    const place = placeOf(k, l);
    let entry = total[place];
    for (let b = 0; b < omitted.length; b++) entry -= omitted[b][place];
    return entry;
  }
  const matrix = new DenseColumns(count + 2, count + 2);
  const isWritten = new Uint8Array(count + 2);
  return {
    matrix(which) {
      for (let index = 0; which && index < which.length; index++) {
        const k = which[index];
        if (isWritten[k]) continue;
        const column = matrix.column(k);
        for (let l = 0; l < column.length; l++) column[l] = entry(k, l);
        isWritten[k] = 1;
      }
      return matrix;
    },
    diagonal: new Float64Array(count + 2).map((_, k) => entry(k, k)),
    targetNorm: Math.sqrt(total.at(-1)!),
    // Subtracting blocks can double the error of an entry.
    roundings: 2 * (Math.max(...blocks.map(({ length }) => length)) + blocks.length),
    fullestRow: Infinity,
    heldOutError(which, factors) {
      const [triangle] = omitted;
      const first = Number(which[0] === 0);
      let squares = first * factors[0] * factors[0] * triangle[placeOf(0, 0)];
      for (let k = first; k < which.length; k++) {
        const start = packed(slot(which[k]), -1);
        let row = first * factors[0] * triangle[placeOf(which[k], 0)];
        for (let l = first; l < k; l++) row += triangle[start + which[l]] * factors[l];
        squares += factors[k] * (2 * row + factors[k] * triangle[placeOf(which[k], which[k])]);
      }
      return squares / triangle[placeOf(0, 0)];
    },
  };
}

/** A page without cross-origin isolation has no shared memory, and no workers of ours either. */
function sharedVector(length: number): Float64Array {
  makeRoom(8 * length);
  return new Float64Array(new (globalThis.SharedArrayBuffer ?? ArrayBuffer)(8 * length));
}
