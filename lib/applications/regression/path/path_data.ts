import type { Solver } from "../../../fitting/solver.ts";
import type { Moments } from "../../../matrix/columns.ts";
import { QuantizedColumns } from "../../../matrix/quantized.ts";
import { type BlockGrams, blockGrams, gramsPay } from "./block_grams.ts";
import { type Candidates, candidatesOf } from "./candidates.ts";
import { GramObjective } from "./gram_objective.ts";
import type { PathObjective } from "./objective.ts";
import { RowObjective } from "./row_objective.ts";
import { RowWorkspace } from "./row_workspace.ts";
import type { Partition, Training } from "./training.ts";

/** A coarse copy pays from this many fits, and from this many columns, most of which are never watched. */
const QUANTIZED_FROM = { fits: 20, columns: 300 };

/** How much will be asked of a partition. */
export interface Demand {
  /** Roughly the number of fits in all, and of paths that are followed side by side. */
  readonly fits: number;
  readonly paths: number;
  /** Whether a held-out measure needs the rows themselves. */
  readonly needsRows?: boolean;
}

/** What the paths on all training sets of a partition share, on one thread. */
export class PathData {
  #workspace: RowWorkspace | undefined;

  constructor(
    readonly partition: Partition,
    readonly candidates: Candidates,
    readonly grams?: BlockGrams,
    readonly quantized?: QuantizedColumns,
  ) {}

  /** Takes Gram matrices or a coarse copy of the columns, where they pay. `moments` are those under the row weights. */
  static async of(
    partition: Partition,
    moments: Moments,
    solver: Solver,
    demand: Demand,
  ): Promise<PathData> {
    const candidates = candidatesOf(partition.spec, moments);
    const { columns, shifts, isDense } = candidates;
    const { matrix } = partition.spec;
    if (solver.method !== "auto" || solver.clock.stop) return new PathData(partition, candidates);
    if (!demand.needsRows && gramsPay(partition, candidates, demand)) {
      return new PathData(
        partition,
        candidates,
        await solver.clock.run(blockGrams(partition, candidates)),
      );
    }
    const pays = isDense && demand.fits >= QUANTIZED_FROM.fits &&
      columns.length >= QUANTIZED_FROM.columns;
    const quantized = pays
      ? await solver.clock.run(QuantizedColumns.of(matrix, columns, shifts))
      : undefined;
    return new PathData(partition, candidates, undefined, quantized);
  }

  /** The loss on a training set, from the Gram matrices if there are any and they are welcome. */
  objective(training: Training, mayUseGrams: boolean): PathObjective {
    const { partition, candidates, grams } = this;
    if (grams && mayUseGrams) return new GramObjective(partition, candidates, grams, training);
    this.#workspace ??= new RowWorkspace(partition, candidates, this.quantized);
    return new RowObjective(this.#workspace, training);
  }
}
