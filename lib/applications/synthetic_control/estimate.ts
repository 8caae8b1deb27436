// What the three estimators have in common.
import type { Status } from "../../common/run.ts";
import type { Task } from "../../common/task.ts";
import { dot, sum } from "../../common/vectors.ts";
import type { SimplexProblems, SimplexSolver } from "../../solvers/simplex_least_squares/solver.ts";
import type { Tally } from "../../solvers/simplex_least_squares/tally.ts";
import { residualOf } from "../../solvers/simplex_least_squares/ties.ts";
import { type Group, meanOf, type Panel } from "./panel.ts";

/** Who is treated, in fact or as a placebo, and who may not be a donor: those, and perhaps more. */
export interface Assignment {
  readonly treated: Group;
  readonly excluded: Group;
}

/** The synthetic control of one assignment. */
export interface Estimate {
  /** One for each unit of the panel. They last only as long as the call that hands them over. */
  readonly weights: Float64Array;
  /** Observed less synthetic, at each time. */
  readonly effects: Float64Array;
  readonly status: Status;
  readonly timeWeights?: Float64Array;
  readonly predictorWeights?: Float64Array;
}

/**
 * Estimates the assignments, which exclude equally many units, in order. After a stop, it hands
 * over fewer than all, but at least one.
 */
export type Estimator = (
  assignments: readonly Assignment[],
  receive: (k: number, estimate: Estimate) => void,
  tools: { readonly solver: SimplexSolver; readonly tally?: Tally; readonly seed: number },
) => Task<void>;

/** The estimator of Abadie, Diamond and Hainmueller (2010) that matches the outcomes themselves. */
export function byOutcomes(panel: Panel): Estimator {
  const columns = outcomesBefore(panel);
  return function* (assignments, receive, { solver, tally }) {
    yield* solver.solve({
      ...matching(columns, assignments),
      receive(k, { weights, status }) {
        receive(k, { weights, status, effects: effectsOf(panel, assignments[k], weights) });
      },
    }, tally);
  };
}

/** For each assignment, the problem of matching the mean of its treated columns by its donors. */
export function matching(
  columns: readonly Float64Array[],
  assignments: readonly Assignment[],
): Omit<SimplexProblems, "receive"> {
  return {
    columns,
    count: assignments.length,
    excluded: assignments[0].excluded.length,
    pose(k, input) {
      input.target.set(meanOf(columns, assignments[k].treated));
      input.excluded.set(assignments[k].excluded);
    },
  };
}

export function outcomesBefore({ outcomes, before }: Panel): Float64Array[] {
  return outcomes.map((series) => series.subarray(0, before));
}

/** The units that an assignment leaves as donors. */
export function donorsOf({ units }: Panel, { excluded }: Assignment): Group {
  const out = new Set(excluded);
  return [...units.keys()].filter((u) => !out.has(u));
}

/** The treated units' mean outcome less the weighted donors', at each time. */
export function effectsOf(
  { outcomes }: Panel,
  { treated }: Assignment,
  weights: Float64Array,
): Float64Array {
  const problem = { columns: outcomes, target: meanOf(outcomes, treated) };
  return residualOf(problem, weights).map((residual) => 0 - residual);
}

/** The mean effect under treatment, and the root mean squared effect before and under it. */
export function summaryOf(
  effects: Float64Array,
  before: number,
): { effect: number; rmseBefore: number; rmseAfter: number } {
  const rms = (part: Float64Array) => Math.sqrt(dot(part, part) / part.length);
  const after = effects.subarray(before);
  return {
    effect: sum(after) / after.length,
    rmseBefore: rms(effects.subarray(0, before)),
    rmseAfter: rms(after),
  };
}
