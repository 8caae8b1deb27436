// A worker's side of a cross-validation. Workers import this module by its URL.
import type { SolveOptions } from "../../../fitting/options.ts";
import { Solver } from "../../../fitting/solver.ts";
import { QuantizedColumns, type SharedQuantized } from "../../../matrix/quantized.ts";
import { attach, type SharedColumns } from "../../../matrix/shared.ts";
import { Clock } from "../../../solvers/clock.ts";
import type { BlockGrams } from "../path/block_grams.ts";
import type { Candidates } from "../path/candidates.ts";
import { Follower } from "../path/follower.ts";
import { PathData } from "../path/path_data.ts";
import type { Training } from "../path/training.ts";
import type { RegressionSpec } from "../spec.ts";
import { FoldBoard, foldFitOf, type SharedBoard } from "./fold_board.ts";

/** This module's URL. In a bundle it is the user's program, which must not run a second time. */
export const FOLD_WORKER: string | undefined = /\/fold_worker\.[jt]s$/.test(import.meta.url)
  ? import.meta.url
  : undefined;

/** What the folds have in common, besides their data. */
export interface FoldPlan extends Omit<Training, "heldOut"> {
  readonly refit?: boolean;
}

/** Some folds of a cross-validation, as a message. */
export interface FoldJob {
  readonly folds: readonly number[];
  readonly plan: FoldPlan;
  readonly matrix: SharedColumns;
  readonly spec: Omit<RegressionSpec, "matrix">;
  readonly blocks: readonly Int32Array[];
  readonly candidates: Candidates;
  readonly grams?: BlockGrams;
  readonly quantized?: SharedQuantized;
  readonly action: string;
  readonly options: SolveOptions;
  readonly board: SharedBoard;
}

/** The follower of one fold. It takes the same steps on any thread. */
export function foldFollower(
  data: PathData,
  plan: FoldPlan,
  fold: number,
  solver: Solver,
): Follower {
  const options = { refit: plan.refit, paths: data.partition.blocks.length };
  return new Follower(data, { ...plan, heldOut: [fold] }, solver, options);
}

/** Fits its folds at each bound as it is published, until the cross-validation is over. */
export async function run(job: FoldJob): Promise<void> {
  const { folds, plan, blocks, candidates, grams } = job;
  const spec = { ...job.spec, matrix: attach(job.matrix) };
  const quantized = job.quantized && new QuantizedColumns(...job.quantized);
  const data = new PathData({ spec, blocks }, candidates, grams, quantized);
  const board = new FoldBoard(job.board);
  const signal = {
    get aborted() {
      return board.isOver;
    },
  };
  const solver = new Solver(job.action, job.options, new Clock([signal], Infinity, 1));
  const followers = folds.map((fold) => foldFollower(data, plan, fold, solver));
  for (let index = 0;; index++) {
    const bound = board.awaitBound(index);
    if (!bound) return;
    for (const [k, follower] of followers.entries()) {
      const step = await follower.fit(bound, "");
      if (board.isOver) return;
      board.post(folds[k], index, foldFitOf(step));
    }
  }
}
