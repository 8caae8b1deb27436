import type { Status } from "../../../common/run.ts";
import { gather } from "../../../common/vectors.ts";
import { heldOutMeasure } from "../held_out.ts";
import { Regression } from "../regression.ts";
import type { RegressionSpec } from "../spec.ts";
import type { Solver } from "../../../fitting/solver.ts";
import { follow } from "./follow.ts";
import type { ValidationMeasure } from "../../../fitting/measures.ts";
import { givenRadii } from "./radii.ts";

/** What all folds share. Apart from the matrix it is plain data. */
export interface FoldPlan {
  readonly spec: RegressionSpec;
  /** In ascending order. */
  readonly radii: Float64Array;
  readonly measure: ValidationMeasure;
  /** The rows that each fold holds out. */
  readonly folds: readonly Int32Array[];
}

/** One fold's measure at each radius that it reached, and how each of those solves ended. */
export interface FoldScore {
  readonly scores: number[];
  readonly statuses: Status[];
  readonly iterations: number;
}

/**
 * Follows the path without one fold's rows, and scores it on them. Holding out is a weight of 0, so
 * the matrix is not copied, the standardisation sees the other rows only, and the solver computes
 * the held-out scores along with the rest.
 */
export async function scoreFold(plan: FoldPlan, fold: number, solver: Solver): Promise<FoldScore> {
  const { spec, radii, measure, folds } = plan, rows = folds[fold];
  const rowWeights = spec.rowWeights?.slice() ?? new Float64Array(spec.matrix.rows).fill(1);
  for (const i of rows) rowWeights[i] = 0;
  const regression = new Regression(
    solver.action,
    { ...spec, rowWeights },
    solver.method === "auto",
  );
  const measured = heldOutMeasure(spec, rows, measure);

  const scores: number[] = [],
    statuses: Status[] = [],
    stage = `fold ${fold + 1} of ${folds.length}, `;
  let iterations = 0;
  for await (const { point, run } of follow(regression, solver, givenRadii(radii), stage)) {
    scores.push(measured(gather(point.fit.scores, rows).map((score) => score + regression.center)));
    statuses.push(run.status);
    iterations += run.iterations;
  }
  return { scores, statuses, iterations };
}
