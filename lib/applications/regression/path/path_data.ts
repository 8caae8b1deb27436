import { range, select } from "../../../common/vectors.ts";
import type { Solver } from "../../../fitting/solver.ts";
import { QuantizedColumns } from "../../../matrix/quantized.ts";
import { RowVectors } from "../../../objectives/linear/row_smooth.ts";
import type { Regression } from "../regression.ts";
import { type BlockGrams, blockGrams, gramOfBlocks, gramsPay } from "./block_grams.ts";
import { refuseIfTooLarge } from "../memory.ts";
import { sparseGramOf, type SparseGrams, sparseGrams } from "./sparse_grams.ts";
import type { Partition, Training, TrainingGram } from "./training.ts";

/** A coarse copy pays from this many fits, and from this many columns, most of which are never used. */
const QUANTIZED_FROM = { fits: 20, columns: 300 };

/** How much will be asked of a partition. */
export interface Demand {
  /** Roughly the number of fits in all, and of paths that are followed side by side. */
  readonly fits: number;
  readonly paths: number;
  /** Whether a held-out measure needs the rows themselves. */
  readonly needsRows?: boolean;
}

/** What the fits on all training sets of a partition share, on one thread. */
export class PathData implements Partition {
  #rows: RowVectors | undefined;

  /** By default there is one block, of all the rows. */
  constructor(
    readonly regression: Regression,
    readonly blocks: readonly Int32Array[] = [usedRows(regression)],
    readonly grams?: BlockGrams | SparseGrams,
    readonly quantized?: QuantizedColumns,
  ) {}

  /** Takes Gram matrices or a coarse copy of the columns, where they pay. */
  static async of(
    regression: Regression,
    solver: Solver,
    demand: Demand,
    blocks?: readonly Int32Array[],
  ): Promise<PathData> {
    const plain = new PathData(regression, blocks);
    const { matrix, shifts, entries } = regression.design;
    if (solver.method !== "auto" || solver.clock.stop) return plain;
    if (!demand.needsRows && gramsPay(plain, demand)) {
      return new PathData(regression, plain.blocks, await solver.clock.run(blockGrams(plain)));
    }
    const sparse = demand.needsRows ? undefined : sparseGrams(plain, demand);
    if (sparse) return new PathData(regression, plain.blocks, sparse);
    refuseIfTooLarge(regression.action, regression.spec, demand.paths);
    const pays = entries === matrix.rows * matrix.columns && demand.fits >= QUANTIZED_FROM.fits &&
      matrix.columns >= QUANTIZED_FROM.columns;
    if (!pays) return plain;
    const copy = await solver.clock.run(QuantizedColumns.of(matrix, range(matrix.columns), shifts));
    return new PathData(regression, plain.blocks, undefined, copy);
  }

  /** The Gram matrix of a training set, if those pay. */
  gramOf(training: Training): TrainingGram | undefined {
    const { grams } = this;
    if (!grams) return undefined;
    return "whole" in grams
      ? sparseGramOf(this, training, grams)
      : gramOfBlocks(this, training, grams);
  }

  /** The vectors of the rows, on which the training sets take turns. */
  get rows(): RowVectors {
    return this.#rows ??= new RowVectors(this.regression.design);
  }
}

function usedRows({ spec: { matrix, rowWeights } }: Regression): Int32Array {
  return rowWeights ? select(range(matrix.rows), (i) => rowWeights[i] !== 0) : range(matrix.rows);
}
