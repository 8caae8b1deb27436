// What the models share that are made of many exact least-squares fits on the simplex.
import type { Rules } from "../common/options.ts";
import type { Run, Status } from "../common/run.ts";
import { count } from "../common/wording.ts";
import { bound, effortOf, type Verdict } from "../display/verdict.ts";
import { SimplexSolver } from "../solvers/simplex_least_squares/solver.ts";
import { Tally } from "../solvers/simplex_least_squares/tally.ts";
import { type SolveOptions, solveRules } from "./options.ts";
import type { Solver } from "./solver.ts";

/** The options of every solve, less those that choose a method. */
export type ActiveSetOptions = Omit<SolveOptions, "method" | "step" | "smoothness" | "keepWeights">;

const { method: _method, step: _step, smoothness: _smoothness, keepWeights: _keep, ...otherRules } =
  solveRules;

export const activeSetRules: Rules<ActiveSetOptions> = otherRules;

const DEFAULT_ITERATIONS = 1000;

/** The solver for one call of the user's. */
export function simplexSolverOf({ action, clock, options, settings }: Solver): SimplexSolver {
  const { maxIterations = DEFAULT_ITERATIONS } = options;
  return new SimplexSolver({ action, clock, tolerance: settings.tolerance, maxIterations });
}

/** A tally that reports to the user. `stageOf` words the number of fits that have ended. */
export function tallyOf(solver: Solver, stageOf?: (fits: number) => string): Tally {
  return new Tally(solver.clock, (entry, fits) => {
    solver.report(entry, stageOf?.(fits));
    solver.options.onProgress?.(entry);
  });
}

const ADVICE: Record<Status, string | undefined> = {
  "converged": undefined,
  "max-iterations": 'Raise "maxIterations".',
  "time-limit": 'Raise "timeLimit".',
  "interrupted": "What was finished is kept. Run it again for the rest.",
  "stalled": 'Some columns are dependent to about eight digits. Drop one, or loosen "tolerance".',
};

/** What to try after a run that did not converge. These models take no `start`. */
export function adviceOn({ status }: Run): string | undefined {
  return ADVICE[status];
}

/** The verdict on a run that sums up many fits, of which `open` did not converge. */
export function jointVerdict(run: Run, fits: number, open: number): Verdict {
  const effort = effortOf(run);
  const together = `Together they are within ${bound(run.gap)} of the optimum.`;
  if (run.status === "converged") {
    return {
      headline: `Converged: ${count(fits, "fit")} (${effort}).`,
      certificate: `Each is proven optimal, to the tolerance or to rounding. ${together}`,
    };
  }
  return {
    headline: `Not converged: ${run.status.replace("-", " ")} (${effort}).`,
    certificate: `${open.toLocaleString("en-US")} of ${count(fits, "fit")} fell short.`,
    advice: adviceOn(run),
  };
}
