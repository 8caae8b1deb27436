import { checkOptions, flag, nonNegative, type Rules } from "../../common/options.ts";
import { sum } from "../../common/vectors.ts";
import { count } from "../../common/wording.ts";
import { dataRules, prepare } from "../../data/dataset.ts";
import { frameOf } from "../../data/frame.ts";
import type { Data, DataOptions } from "../../data/inputs.ts";
import { SymmetricAlgebra } from "./symmetric.ts";
import { Estimate } from "./estimate.ts";
import { PrecisionProblem } from "./problem.ts";
import { precisionNewton } from "./solver.ts";
import { covarianceOfData, givenCovariance } from "./covariance.ts";
import { GraphicalModelFit, type Solution } from "./fit.ts";
import { startingEstimate, startRule } from "./start.ts";
import { DEFAULT_TOLERANCE, type SolveOptions, solveRules } from "../../fitting/options.ts";
import { Solver, withSolver } from "../../fitting/solver.ts";

/** The options of {@linkcode graphicalModel}. */
export interface GraphicalModelOptions extends SolveOptions, DataOptions {
  /** The bound on Σ |Θᵢⱼ| over i ≠ j, in which each pair counts twice. It may be 0. */
  readonly radius: number;
  /** Whether `X` is the covariance matrix itself, and not data. By default false. */
  readonly covariance?: boolean;
  /**
   * Whether the radius applies to the precision of columns scaled to unit standard deviation. The
   * precision and the objective come back in the original units. By default false.
   */
  readonly standardize?: boolean;
  /**
   * Stop when gap ≤ `tolerance`, or is within rounding error. The units of the data add a constant
   * to this objective, so only its differences have a meaning. By default 1e-7.
   */
  readonly tolerance?: number;
  /** An earlier fit on the same columns. If it lies outside the ball, it is scaled to fit. */
  readonly start?: { readonly precision: ArrayLike<ArrayLike<number>> };
}

const ACTION = "fit the graphical model";

/** Memory grows with the square of the columns, and each iteration with their cube. */
const MOST_COLUMNS = 2000;

const RULES: Rules<GraphicalModelOptions> = {
  radius: nonNegative,
  ...solveRules,
  ...dataRules,
  covariance: flag,
  standardize: flag,
  start: startRule,
};

/**
 * A sparse Gaussian graphical model. It minimises tr(SΘ) − log det Θ over positive definite Θ with
 * Σ |Θᵢⱼ| ≤ `radius` over i ≠ j, where S is the covariance of the columns, with divisor n. It takes
 * up to 2,000 columns, and there may be fewer rows than columns.
 *
 * @example
 * ```ts
 * import { graphicalModel } from "@polycd/polycd";
 * import { assertEquals } from "@std/assert";
 *
 * const data = { rain: [1, 2, 3, 4, 5], mud: [2, 3, 5, 6, 9], dice: [3, 6, 1, 5, 3] };
 * const fit = await graphicalModel(data, { radius: 1, standardize: true });
 * assertEquals(fit.edges.map(({ from, to }) => [from, to]), [["rain", "mud"]]);
 * ```
 */
export async function graphicalModel(
  X: Data,
  options: GraphicalModelOptions,
): Promise<GraphicalModelFit> {
  checkOptions(ACTION, options, RULES, ["radius"]);
  const { radius, covariance, standardize, start, tolerance = DEFAULT_TOLERANCE } = options;
  if (covariance) refuseRowOptions(options);
  // Once before the data is copied, and once when text has become indicators.
  refuseWidth(
    options.features?.length ??
      frameOf(ACTION, X).columns - Number(typeof options.rowWeights === "string"),
  );
  return await withSolver(ACTION, "Graphical model", options, async ({ clock, report }) => {
    const data = prepare(ACTION, X, undefined, options, covariance ? "Fill it in." : undefined);
    refuseWidth(data.matrix.columns);
    const algebra = new SymmetricAlgebra(data.matrix.columns);
    const { deviations, correlations } = covariance
      ? givenCovariance(ACTION, data, algebra)
      : await clock.run(covarianceOfData(ACTION, data, algebra));

    const scales = standardize ? deviations.map(() => 1) : deviations;
    const reach = reachOf(algebra, scales, radius);
    // Stopped before the correlations are known, the diagonal fit is certified for the worst ones.
    const setting = { algebra, reach, correlations: correlations ?? reach.map(() => 1) };

    const first = start && correlations
      ? startingEstimate(ACTION, start.precision, setting, deviations)
      : new Estimate(setting, algebra.identity());
    const problem = new PrecisionProblem(first, 2 * sum(deviations.map(Math.log)), tolerance);
    await clock.run(problem.invertCorrelations());

    // The tolerance is the problem's negligible gap, and none of it is relative to the objective.
    const solver = new Solver(ACTION, { ...options, tolerance: 0 }, clock, report);
    const { point: { estimate }, run } = await solver
      .solve(problem, problem.offer(first), { auto: () => precisionNewton(problem) });

    const { matrix, dropped, keptRows, encoding: { names } } = data;
    const rows = covariance ? undefined : { used: matrix.rows - (keptRows ? 0 : dropped), dropped };
    const isSlack = problem.unconstrained !== undefined;
    const solution: Solution = { estimate, names, deviations, scales, radius, isSlack, rows };
    return new GraphicalModelFit(run, solution);
  });
}

/**
 * The size of each pair at its vertex, in units of the standard deviations. In those units no entry
 * of a matrix that double precision can invert comes near the cap.
 */
function reachOf(
  { size, rows, columns }: SymmetricAlgebra,
  scales: Float64Array,
  radius: number,
): Float64Array {
  const reach = new Float64Array(size);
  for (let e = 0; e < size; e++) {
    reach[e] = Math.min(radius / 2 * (scales[rows[e]] * scales[columns[e]]), 1e100);
  }
  return reach;
}

function refuseWidth(columns: number): void {
  if (columns <= MOST_COLUMNS) return;
  throw new RangeError(
    `Cannot ${ACTION}: X has ${count(columns, "column")}, and the limit is ` +
      `${count(MOST_COLUMNS, "column")}. Choose some with the "features" option`,
  );
}

function refuseRowOptions({ features, rowWeights, missing }: DataOptions): void {
  const given = { features, rowWeights, missing: missing === "drop" ? missing : undefined };
  const [name] = Object.entries(given).find(([, value]) => value !== undefined) ?? [];
  if (name === undefined) return;
  throw new TypeError(
    `Cannot ${ACTION}: "${name}" applies to data, not to a covariance matrix. Leave it out`,
  );
}
