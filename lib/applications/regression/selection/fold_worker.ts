// A worker's side of a cross-validation. Workers import this module by its URL.
import type { HistoryEntry } from "../../../common/run.ts";
import { attach, type SharedColumns } from "../../../matrix/shared.ts";
import { Clock } from "../../../solvers/clock.ts";
import type { RegressionSpec } from "../spec.ts";
import type { SolveOptions } from "../../../fitting/options.ts";
import { Solver } from "../../../fitting/solver.ts";
import { type FoldPlan, type FoldScore, scoreFold } from "./fold.ts";

/** This module's URL. In a bundle it is the user's program, which must not run a second time. */
export const FOLD_WORKER: string | undefined = /\/fold_worker\.[jt]s$/.test(import.meta.url)
  ? import.meta.url
  : undefined;

/** Places among the shared flags: the next fold to take, and whether the caller has left. */
export const NEXT = 0, OVER = 1;

/** The milliseconds between two reports of progress. */
const REPORT_EVERY = 100;

/** A cross-validation as a message. */
export interface FoldErrand {
  readonly plan: Omit<FoldPlan, "spec">;
  readonly spec: Omit<RegressionSpec, "matrix">;
  readonly matrix: SharedColumns;
  readonly action: string;
  readonly options: SolveOptions;
  readonly flags: Int32Array;
}

/** The iterations since the last report, and the score once the fold is done. */
export interface FoldNews {
  readonly fold: number;
  readonly progress: [entry: HistoryEntry, stage: string | undefined][];
  readonly score?: FoldScore;
}

/** Takes folds until none is left. */
export async function errand(
  { plan, spec, matrix, action, options, flags }: FoldErrand,
  send: (news: FoldNews) => void,
): Promise<void> {
  const whole = { ...plan, spec: { ...spec, matrix: attach(matrix) } };
  const signal = {
    get aborted() {
      return Atomics.load(flags, OVER) === 1;
    },
  };
  const clock = new Clock([signal], Infinity, 1), progress: FoldNews["progress"] = [];
  let fold = 0, reportDue = 0;
  const solver = new Solver(action, options, clock, (entry, stage) => {
    progress.push([entry, stage]);
    if (performance.now() < reportDue) return;
    send({ fold, progress: progress.splice(0) });
    reportDue = performance.now() + REPORT_EVERY;
  });
  while (!signal.aborted && (fold = Atomics.add(flags, NEXT, 1)) < plan.folds.length) {
    const score = await scoreFold(whole, fold, solver);
    send({ fold, score, progress: progress.splice(0) });
  }
}
