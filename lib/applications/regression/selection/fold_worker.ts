// A worker's side of a cross-validation. Workers import this module by its URL.
import type { SolveOptions } from "../../../fitting/options.ts";
import { Solver } from "../../../fitting/solver.ts";
import { QuantizedColumns, type SharedQuantized } from "../../../matrix/quantized.ts";
import { attach, type SharedColumns } from "../../../matrix/shared.ts";
import { Clock } from "../../../solvers/clock.ts";
import { PathSolver } from "../path/path_solver.ts";
import { PathData } from "../path/path_data.ts";
import type { Training } from "../path/training.ts";
import { Regression } from "../regression.ts";
import type { RegressionSpec } from "../spec.ts";
import { FoldBoard, foldFitOf, type SharedBoard } from "./fold_board.ts";

/** This module's URL. In a bundle it is the user's program, which must not run a second time. */
export const FOLD_WORKER: string | undefined = /\/fold_worker\.[jt]s$/.test(import.meta.url)
  ? import.meta.url
  : undefined;

/** What the folds have in common, besides their data. */
export interface FoldPlan extends Omit<Training, "heldOut"> {
  readonly refit?: boolean;
  /** For each fold, the blocks that it leaves out. It is scored on the first. */
  readonly omitted: readonly (readonly number[])[];
}

/** Some folds of a cross-validation, as a message. */
export interface FoldJob {
  readonly folds: readonly number[];
  readonly plan: FoldPlan;
  readonly matrix: SharedColumns;
  readonly spec: Omit<RegressionSpec, "matrix">;
  readonly blocks: readonly Int32Array[];
  readonly grams?: PathData["grams"];
  readonly quantized?: SharedQuantized;
  readonly action: string;
  readonly isAuto: boolean;
  readonly options: SolveOptions;
  readonly board: SharedBoard;
}

/** The solver of one fold. It takes the same steps on any thread. */
export function foldSolver(
  data: PathData,
  plan: FoldPlan,
  fold: number,
  solver: Solver,
): PathSolver {
  const options = { refit: plan.refit, paths: data.blocks.length };
  return new PathSolver(data, { ...plan, heldOut: plan.omitted[fold] }, solver, options);
}

/** Fits its folds at each bound as it is published, until the cross-validation is over. */
export async function run(job: FoldJob): Promise<void> {
  const { folds, plan, blocks, grams } = job;
  const spec = { ...job.spec, matrix: attach(job.matrix) };
  const regression = new Regression(job.action, spec, job.isAuto);
  const quantized = job.quantized && new QuantizedColumns(...job.quantized);
  const data = new PathData(regression, blocks, grams, quantized);
  const board = new FoldBoard(job.board);
  const signal = {
    get aborted() {
      return board.isOver;
    },
  };
  const solver = new Solver(job.action, job.options, new Clock([signal], Infinity, 1));
  const solvers = folds.map((fold) => foldSolver(data, plan, fold, solver));
  for (let index = 0;; index++) {
    const bound = board.awaitBound(index);
    if (!bound) return;
    for (const [k, path] of solvers.entries()) {
      const step = await path.fit(bound, "");
      if (board.isOver || !board.post(folds[k], index, foldFitOf(step))) return;
    }
  }
}
