// What the estimators have in common.
import type { Status } from "../../common/run.ts";
import type { Task } from "../../common/task.ts";
import { rootMeanSquare, sum } from "../../common/vectors.ts";
import type { SimplexProblems, SimplexSolver } from "../../solvers/simplex_least_squares/solver.ts";
import type { SimplexFit, Tally } from "../../solvers/simplex_least_squares/tally.ts";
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
  /** For "augmented", the weights before their correction. */
  readonly uncorrected?: Float64Array;
}

export interface Tools {
  readonly solver: SimplexSolver;
  readonly tally?: Tally;
  readonly seed: number;
}

/** How many assignments are fitted together. More use the threads better, but a stop loses them. */
export const CHUNK = 16;

/**
 * Estimates the assignments, which exclude equally many units, in order. After a stop, it hands
 * over fewer than all, but at least one.
 */
export type Estimator = (
  assignments: readonly Assignment[],
  receive: (k: number, estimate: Estimate) => void,
  tools: Tools,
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

/** An estimator that matches `columns` under a `ridge`, and has more to do with each fit. */
export function matchingThen(
  columns: readonly Float64Array[],
  ridge: number,
  complete: (assignment: Assignment, fit: SimplexFit, tools: Tools) => Task<Estimate>,
): Estimator {
  return function* (assignments, receive, tools) {
    for (let first = 0; first < assignments.length; first += CHUNK) {
      const chunk = assignments.slice(first, first + CHUNK);
      const fits: SimplexFit[] = [];
      yield* tools.solver.solve({
        ...matching(columns, chunk),
        ridge,
        receive: (_, fit) => fits.push({ ...fit, weights: fit.weights.slice() }),
      }, tools.tally);
      for (const [k, fit] of fits.entries()) {
        receive(first + k, yield* complete(chunk[k], fit, tools));
        if (yield) return;
      }
    }
  };
}

/** For each assignment, the problem of matching the mean of its treated columns by its donors. */
function matching(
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

/** Each unit's outcomes at the times that are fitted. */
export function outcomesBefore({ outcomes, first, before }: Panel): Float64Array[] {
  return outcomes.map((series) => series.subarray(first, before));
}

/** The units that an assignment leaves as donors. */
export function donorsOf({ units }: Panel, { excluded }: Assignment): Group {
  const out = new Set(excluded);
  return [...units.keys()].filter((u) => !out.has(u));
}

/** The treated units' mean outcome less the weighted donors', at each time. */
export function effectsOf(
  { outcomes }: Panel,
  { treated }: Pick<Assignment, "treated">,
  weights: Float64Array,
): Float64Array {
  const problem = { columns: outcomes, target: meanOf(outcomes, treated) };
  return residualOf(problem, weights).map((residual) => 0 - residual);
}

/** The mean effect under treatment, and the root mean squared effect before and under it. */
export interface Summary {
  readonly effect: number;
  readonly rmseBefore: number;
  readonly rmseAfter: number;
}

export function summaryOf({ first, before }: Panel, effects: Float64Array): Summary {
  const after = effects.subarray(before);
  return {
    effect: sum(after) / after.length,
    rmseBefore: rootMeanSquare(effects.subarray(first, before)),
    rmseAfter: rootMeanSquare(after),
  };
}
