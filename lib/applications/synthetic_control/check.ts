// What the checks of a fitted study share: placebos, conformal intervals and leaving donors out.
import { type Rules, takeOptions } from "../../common/options.ts";
import type { Run } from "../../common/run.ts";
import type { Task } from "../../common/task.ts";
import { simplexSolverOf, tallyOf } from "../../fitting/simplex_fits.ts";
import { withSolver } from "../../fitting/solver.ts";
import type { Tools } from "./estimate.ts";
import type { StudyCheckOptions } from "./options.ts";
import type { Fitted } from "./study.ts";

export interface Checker {
  /** `stageOf` words the progress so far. */
  toolsOf(stageOf: () => string): Required<Tools>;
  /** The run that sums up all the fits. Unless the check `isWhole`, it has the status of the stop. */
  runOf(tools: Required<Tools>, isWhole: boolean): Run;
}

/** A check that takes its effects from the study must say if those are not final. */
export function unfinishedWarnings(cohorts: readonly Fitted[]): string[] {
  if (cohorts.every(({ estimate }) => estimate.status === "converged")) return [];
  return ["The study itself did not converge, so its effects are not final. Fit it again first."];
}

/** Runs a check under its own options, and the few that it inherits from the study's. */
export function runCheck<Options extends StudyCheckOptions, T>(
  { action, title, rules }: { action: string; title: string; rules: Rules<Options> },
  { tolerance, threads, progress, seed }: StudyCheckOptions,
  given: Options,
  work: (options: Options, checker: Checker) => Task<T>,
): Promise<T> {
  const options = { tolerance, threads, progress, seed, ...takeOptions(action, given, rules) };
  return withSolver(action, title, options, (solver) =>
    solver.clock.run(work(options, {
      toolsOf: (stageOf) => ({
        solver: simplexSolverOf(solver),
        tally: tallyOf(solver, stageOf),
        seed: solver.settings.seed,
      }),
      runOf({ tally }, isWhole) {
        if (!isWhole) tally.end(solver.clock.stop!);
        return tally.run;
      },
    })));
}
