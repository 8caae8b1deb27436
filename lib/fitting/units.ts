// A likelihood moves by a constant with the units of the data, and may pass through zero. So these
// models solve a form without units, to which the tolerance applies, and restate what they report.
import type { HistoryEntry, Run } from "../common/run.ts";
import { Solver } from "./solver.ts";

/** The reported objective is `offset` + `scale` × the solved one. */
export interface Units {
  readonly offset: number;
  readonly scale: number;
}

/** Runs `work` with a solver whose progress, like the run that comes back, is in these units. */
export async function inUnits<T extends { readonly run: Run }>(
  solver: Solver,
  { offset, scale }: Units,
  work: (solver: Solver) => Promise<T>,
): Promise<T> {
  const { action, options, clock } = solver;
  const restate = <State extends Run | HistoryEntry>(state: State): State => {
    const objective = offset + scale * state.objective, gap = scale * state.gap;
    if (Number.isFinite(objective) && Number.isFinite(gap)) return { ...state, objective, gap };
    throw new RangeError(
      `Cannot ${action}: the objective overflows. Divide the row weights by a common factor`,
    );
  };
  const outcome = await work(
    new Solver(action, { ...options, onProgress: undefined }, clock, (entry, stage) => {
      solver.report(restate(entry), stage);
      options.onProgress?.(restate(entry));
    }),
  );
  const { run } = outcome;
  return { ...outcome, run: { ...restate(run), history: run.history.map(restate) } };
}
