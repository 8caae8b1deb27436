// Training sets: the rows of a regression, less some blocks of them.
import type { ValidationMeasure } from "../../../fitting/measures.ts";
import { heldOutMeasure } from "../held_out.ts";
import { lambdaUnit, ridgeWeights } from "../scaling.ts";
import type { RegressionSpec } from "../spec.ts";

/** A regression whose rows are dealt into blocks: the folds of a cross-validation, say. */
export interface Partition {
  readonly spec: RegressionSpec;
  /** The rows of each block. Together they are all that have weight. */
  readonly blocks: readonly Int32Array[];
}

/** One training set of a partition. */
export interface Training {
  /** The blocks that are left out. */
  readonly heldOut: readonly number[];
  /** How the rows of the first of them are scored. */
  readonly measures: readonly ValidationMeasure[];
  readonly ridge?: number;
}

/** What standardising and the total weight of a training set make of the penalties. */
export interface Scaling {
  /** For every column of the matrix. */
  readonly reach: Float64Array;
  readonly ridges: Float64Array | undefined;
  readonly lambdaUnit: number;
}

export function scalingOf(
  spec: RegressionSpec,
  { ridge }: Training,
  reach: Float64Array,
  totalWeight: number,
): Scaling {
  const ridges = ridgeWeights({ ...spec, ridge }, reach, totalWeight);
  return { reach, ridges, lambdaUnit: lambdaUnit(spec, totalWeight) };
}

/** The row weights of a training set. Holding out is a weight of 0, so no matrix is copied. */
export function weightsOf(
  { spec, blocks }: Partition,
  { heldOut }: Training,
  out: Float64Array = new Float64Array(spec.matrix.rows),
): Float64Array {
  if (spec.rowWeights) out.set(spec.rowWeights);
  else out.fill(1);
  for (const block of heldOut) {
    const rows = blocks[block];
    for (let k = 0; k < rows.length; k++) out[rows[k]] = 0;
  }
  return out;
}

/** Scores a model on the block that is left out, given `width` scores for every row, less `center`. */
export function scorerOf(
  { spec, blocks }: Partition,
  { heldOut, measures }: Training,
): (scores: Float64Array, center: number) => number[] {
  if (measures.length === 0) return () => [];
  const rows = blocks[heldOut[0]];
  const scorers = measures.map((measure) => heldOutMeasure(spec, rows, measure));
  return (scores, center) => {
    const own = new Float64Array(scores.length / spec.matrix.rows * rows.length);
    for (let start = 0, at = 0; at < own.length; start += spec.matrix.rows) {
      for (let k = 0; k < rows.length; k++) own[at++] = scores[start + rows[k]] + center;
    }
    return scorers.map((scorer) => scorer(own));
  };
}

/** The number of rows of a training set. */
export function rowCount({ blocks }: Partition, { heldOut }: Training): number {
  const all = blocks.reduce((rows, { length }) => rows + length, 0);
  return heldOut.reduce((rows, block) => rows - blocks[block].length, all);
}
