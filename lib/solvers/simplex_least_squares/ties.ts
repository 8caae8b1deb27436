import type { Task } from "../../common/task.ts";
import { addScaled, difference, dot, rescale } from "../../common/vectors.ts";
import { gapAfter } from "../../objectives/gap.ts";
import type { SimplexSolver } from "./solver.ts";
import type { SimplexFit } from "./tally.ts";

/** The problem min ‖Aw − b‖² over the simplex. */
export interface LeastSquares {
  readonly columns: readonly Float64Array[];
  readonly target: Float64Array;
}

/**
 * The weight of the second objective beside the first, when each is scaled to its spread. Less
 * needs fewer rounds, until rounding hides the second objective.
 */
const PREFERENCE = 1e-8;
const MOST_ROUNDS = 20;

/** A residual this small, beside the spread of the columns, is a perfect fit. */
const PERFECT = 1e-12;

/**
 * Among the weights that solve `problem` as well as `fit` does, those that are best for `second`,
 * or without it those of least norm. It returns `fit` itself if the choice would cost the proof.
 *
 * All optimal weights have the same Aw, which is held fixed by the method of multipliers: each
 * round solves both problems together, and moves the first target by what it missed.
 */
export function* breakTie(
  solver: SimplexSolver,
  problem: LeastSquares,
  fit: SimplexFit,
  second?: LeastSquares,
): Task<SimplexFit> {
  if (fit.status !== "converged") return fit;
  const spread = spreadOf(problem);
  const factor = PREFERENCE * (spread || 1) / (second ? spreadOf(second) || 1 : 1);
  const root = Math.sqrt(factor);
  // Both problems are moved so that their targets are zero.
  const columns = problem.columns.map((column, j) => {
    const joined = new Float64Array(column.length + (second?.target.length ?? 0));
    joined.set(difference(column, problem.target));
    if (!second) return joined;
    joined.set(rescale(difference(second.columns[j], second.target), root), column.length);
    return joined;
  });
  const optimal = residualOf(problem, fit.weights);
  const target = new Float64Array(columns[0].length);
  target.set(optimal);

  let best = fit;
  let leastMiss = Infinity;
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const { weights } = yield* solver.solveOne(columns, target, { ridge: second ? 0 : factor });
    const residual = residualOf(problem, weights);
    const miss = difference(optimal, residual);
    if ((yield) || !(dot(miss, miss) < leastMiss / 2)) break;
    leastMiss = dot(miss, miss);
    const objective = dot(residual, residual);
    const gap = gapAfter(fit.gap, objective - fit.objective);
    best = { weights, objective, gap, status: "converged" };
    addScaled(target.subarray(0, miss.length), 1, miss);
  }
  const allowed = Math.max(
    fit.gap,
    solver.limits.tolerance * best.objective,
    PERFECT ** 2 * spread,
  );
  return best.gap <= allowed ? best : fit;
}

/** Aw − b. */
export function residualOf({ columns, target }: LeastSquares, weights: Float64Array): Float64Array {
  const residual = new Float64Array(target.length);
  for (let j = 0; j < columns.length; j++) {
    const column = columns[j];
    const weight = weights[j];
    if (weight === 0) continue;
    for (let i = 0; i < target.length; i++) residual[i] += weight * (column[i] - target[i]);
  }
  return residual;
}

/** The median squared distance from the target to a column. */
function spreadOf({ columns, target }: LeastSquares): number {
  const squares = Float64Array.from(columns, (column) => {
    const edge = difference(column, target);
    return dot(edge, edge);
  });
  return squares.sort()[squares.length >> 1];
}
