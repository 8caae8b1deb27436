// Some objectives move by a constant or a factor with the units of the data, and a likelihood may
// pass through zero. These models solve a form without units, to which the tolerance applies, and
// restate what they report.
import type { HistoryEntry, Run } from "../common/run.ts";
import type { Solver } from "./solver.ts";

/** The reported objective is `offset` + `scale` × the solved one. */
export interface Units {
  readonly offset?: number;
  readonly scale?: number;
}

/** Runs `work` with a solver whose progress, like the run that comes back, is in these units. */
export async function inUnits<T extends { readonly run: Run }>(
  solver: Solver,
  { offset = 0, scale = 1 }: Units,
  work: (solver: Solver) => Promise<T>,
): Promise<T> {
  const { smoothness, onProgress } = solver.options;
  const restate = <State extends Run | HistoryEntry>(state: State): State => {
    const objective = offset + scale * state.objective;
    const gap = scale * state.gap;
    if (Number.isFinite(objective) && Number.isFinite(gap)) return { ...state, objective, gap };
    throw new RangeError(
      `Cannot ${solver.action}: the objective overflows. Divide the row weights by a common factor`,
    );
  };
  const unitless = { smoothness: smoothness && smoothness / scale, onProgress: undefined };
  const outcome = await work(solver.with(unitless, (entry, stage) => {
    solver.report(restate(entry), stage);
    onProgress?.(restate(entry));
  }));
  const { run } = outcome;
  const allowance = scale * (run.allowance ?? 0);
  return { ...outcome, run: { ...restate(run), allowance, history: run.history.map(restate) } };
}
