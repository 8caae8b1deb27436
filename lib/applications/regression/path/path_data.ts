import type { Solver } from "../../../fitting/solver.ts";
import type { Moments } from "../../../matrix/columns.ts";
import { type BlockGrams, blockGrams, gramsPay } from "./block_grams.ts";
import { type Candidates, candidatesOf } from "./candidates.ts";
import { GramObjective } from "./gram_objective.ts";
import type { PathObjective } from "./objective.ts";
import { RowObjective, RowWorkspace } from "./row_objective.ts";
import type { Partition, Training } from "./training.ts";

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
  ) {}

  /** Takes the Gram matrices where they pay. `moments` are those under the row weights. */
  static async of(
    partition: Partition,
    moments: Moments,
    solver: Solver,
    demand: Demand,
  ): Promise<PathData> {
    const candidates = candidatesOf(partition.spec, moments);
    const wantsGrams = solver.method === "auto" && !demand.needsRows && !solver.clock.stop &&
      gramsPay(partition, candidates, demand);
    const grams = wantsGrams
      ? await solver.clock.run(blockGrams(partition, candidates))
      : undefined;
    return new PathData(partition, candidates, grams);
  }

  /** The loss on a training set, from the Gram matrices if there are any and they are welcome. */
  objective(training: Training, mayUseGrams: boolean): PathObjective {
    const { partition, candidates, grams } = this;
    if (grams && mayUseGrams) return new GramObjective(partition, candidates, grams, training);
    this.#workspace ??= new RowWorkspace(partition, candidates);
    return new RowObjective(this.#workspace, training);
  }
}
