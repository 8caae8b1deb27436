import type { Solver } from "../shared/solver.ts";
import { type FoldPlan, type FoldScore, scoreFold } from "./fold.ts";

/** The score of each fold, in order. A fold that the clock did not let begin has none. */
export async function scoreFolds(
  plan: FoldPlan,
  solver: Solver,
): Promise<(FoldScore | undefined)[]> {
  const scores: (FoldScore | undefined)[] = [];
  for (const fold of plan.folds.keys()) {
    scores.push(solver.clock.stop ? undefined : await scoreFold(plan, fold, solver));
  }
  return scores;
}
