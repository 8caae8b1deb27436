import {
  copyOf,
  flag,
  nonNegative,
  numberThat,
  type Rules,
  takeOptions,
} from "../../common/options.ts";
import { sum } from "../../common/vectors.ts";
import { count, quoteSome } from "../../common/wording.ts";
import { dataRules, prepare } from "../../data/dataset.ts";
import type { Encoding } from "../../data/encoding.ts";
import { frameOf } from "../../data/frame.ts";
import type { Data, DataOptions } from "../../data/inputs.ts";
import { type SolveOptions, solveRules } from "../../fitting/options.ts";
import { radiiRule, refuseBesideRadius } from "../../fitting/radius_options.ts";
import { withSolver } from "../../fitting/solver.ts";
import {
  indicatorSteps,
  type Standardize,
  standardizeOf,
  standardizeRule,
} from "../../fitting/standardize.ts";
import { rowsUsed } from "../../fitting/used_rows.ts";
import { covarianceOfData, givenCovariance } from "./covariance.ts";
import { GraphicalModelFit } from "./fit.ts";
import { PrecisionPath } from "./path.ts";
import { chooseByEbic } from "./selection.ts";
import { startRule } from "./start.ts";
import { SymmetricAlgebra } from "./symmetric.ts";

export type { EbicPoint } from "./selection.ts";
export type { Edge, GraphicalModelFit } from "./fit.ts";

/** The options of {@linkcode graphicalModel}. */
export interface GraphicalModelOptions extends SolveOptions, DataOptions {
  /**
   * The bound on Σ |Θᵢⱼ| over i ≠ j, in which each pair counts twice. It may be 0. Without it, the
   * radius with the least extended BIC is chosen.
   */
  readonly radius?: number;
  /**
   * The radii to choose from. By default a search goes up from 0 until the best is well behind, and
   * then bisects around it to within 4%. The criterion jumps with each edge, so a finer list can
   * find a slightly lower value. If a column is all but a combination of others, the criterion may
   * fall without end. The search then ends early, and the card names the column.
   */
  readonly radii?: ArrayLike<number>;
  /**
   * The γ of the extended BIC, n × `objective` + edges × (log n + 4γ log p), for p columns and n
   * rows or their total weight. More gives fewer edges, and 0 the plain BIC. By default 0.5.
   */
  readonly gamma?: number;
  /**
   * Whether `X` is the covariance matrix itself, and not data. It must then be symmetric and
   * positive semidefinite, to 1e-9 in the correlations. By default false.
   */
  readonly covariance?: boolean;
  /** The number of rows behind a given covariance matrix, which the extended BIC needs. */
  readonly sampleSize?: number;
  /**
   * Whether the radius applies to the precision of columns scaled to unit standard deviation. The
   * precision and the objective come back in the original units. `"numbers"`, the default for data
   * with column names, leaves indicators at 0 and 1.
   */
  readonly standardize?: Standardize;
  /**
   * Stop when gap ≤ `tolerance`, or is within rounding error. The units of the data add a constant
   * to this objective, so only its differences have a meaning. By default 1e-7.
   */
  readonly tolerance?: number;
  /** A warm start: an earlier fit on the same columns. Outside the ball, it is scaled to fit. */
  readonly start?: { readonly precision: ArrayLike<ArrayLike<number>> };
}

const ACTION = "fit the graphical model";

/** Memory grows with the square of the columns, and each iteration with their cube. */
const MOST_COLUMNS = 2000;

const RULES: Rules<GraphicalModelOptions> = {
  radius: nonNegative,
  radii: radiiRule(nonNegative),
  gamma: numberThat("from 0 to 100", (gamma) => gamma >= 0 && gamma <= 100),
  ...solveRules,
  ...dataRules,
  covariance: flag,
  sampleSize: numberThat("finite and >= 2", (n) => n >= 2 && n < Infinity),
  standardize: standardizeRule,
  start: startRule,
};

/**
 * A sparse Gaussian graphical model. It minimises tr(SΘ) − log det Θ over positive definite Θ with
 * Σ |Θᵢⱼ| ≤ `radius` over i ≠ j, where S is the covariance of the columns, with divisor n. Without a
 * `radius`, it chooses one by the extended BIC. There may be fewer rows than columns.
 *
 * `timeLimit` and `signal` apply to the whole search for a radius, and `maxIterations` to each fit.
 * A stopped search returns the best so far. `status` is `"converged"` only if every fit converged,
 * and `iterations` counts them all. `gap` and `history` are those of the chosen fit.
 *
 * @example
 * ```ts
 * import { graphicalModel } from "@polycd/polycd";
 * import { assertEquals } from "@std/assert";
 *
 * const data = { rain: [1, 2, 3, 4, 5], mud: [2, 3, 5, 6, 9], dice: [3, 6, 1, 5, 3] };
 * const fit = await graphicalModel(data, { radius: 1 });
 * assertEquals(fit.edges.map(({ from, to }) => [from, to]), [["rain", "mud"]]);
 * ```
 */
export async function graphicalModel(
  X: Data,
  options: GraphicalModelOptions = {},
): Promise<GraphicalModelFit> {
  options = takeOptions(ACTION, options, RULES);
  refuseBesideRadius(ACTION, options, ["radii", "gamma", "sampleSize"]);
  refuseMismatch(options);
  // The width is checked before the data is copied, and again when text has become indicators.
  const leftOut = (options.exclude?.length ?? 0) + Number(typeof options.rowWeights === "string");
  refuseWidth(options.features?.length ?? frameOf(ACTION, X).columns - leftOut);

  return await withSolver(ACTION, "Graphical model", options, async (solver) => {
    const { radius, covariance: isGiven } = options;
    const start = options.start && { precision: copyOf(options.start.precision) };
    const data = prepare(
      ACTION,
      X,
      undefined,
      options,
      isGiven ? { numbersOnly: true, gaps: [] } : { gaps: ["drop"] },
    );
    refuseImputed(data.encoding);
    refuseWidth(data.matrix.columns);
    const algebra = new SymmetricAlgebra(data.matrix.columns);
    const covariance = isGiven
      ? givenCovariance(ACTION, data, algebra)
      : await solver.clock.run(covarianceOfData(ACTION, data, algebra));
    const standardize = standardizeOf(options.standardize, data.encoding);
    const steps = standardize === "numbers" && !isGiven ? indicatorSteps(data) : undefined;
    const units = standardize
      ? covariance.deviations.map((own, j) => steps?.[j] || own)
      : undefined;
    const path = await PrecisionPath.of(solver, algebra, covariance, { start, units });

    const rows = isGiven ? options.sampleSize : rowsUsed(data);
    const sampleSize = data.rowWeights ? sum(data.rowWeights) : rows;
    const solution = radius === undefined
      ? await chooseByEbic(path, sampleSize!, options)
      : await path.solve(radius);
    const { encoding, dropped } = data;
    return new GraphicalModelFit({ ...solution, path, encoding, rows, dropped });
  });
}

function refuseWidth(columns: number): void {
  if (columns <= MOST_COLUMNS) return;
  throw new RangeError(
    `Cannot ${ACTION}: X has ${count(columns, "column")}, and the limit is ` +
      `${count(MOST_COLUMNS, "column")}. Choose some with the "features" option`,
  );
}

/** A filled gap is far from what its neighbours predict, and gaps in the same rows are alike. */
function refuseImputed(encoding: Encoding): void {
  const imputed = encoding.features?.filter((_, k) => encoding.feature(k).hasGaps) ?? [];
  if (imputed.length === 0) return;
  throw new RangeError(
    `Cannot ${ACTION}: imputing the gaps of ${quoteSome(imputed, 8)} would make edges that the ` +
      'data do not have. Use missing: "drop", or leave those columns out with "exclude"',
  );
}

/** Some options apply only to data, and one only to a covariance matrix. */
function refuseMismatch(options: GraphicalModelOptions): void {
  const { covariance, radius, sampleSize } = options;
  const refusal = (cause: string) => new TypeError(`Cannot ${ACTION}: ${cause}`);
  if (!covariance) {
    if (sampleSize === undefined) return;
    throw refusal('"sampleSize" applies to a covariance matrix, not to data. Leave it out');
  }
  for (const [name, value] of Object.entries(options)) {
    const isDefault = value === undefined || (name === "missing" && value === "error");
    if (isDefault || !Object.hasOwn(dataRules, name)) continue;
    throw refusal(`"${name}" applies to data, not to a covariance matrix. Leave it out`);
  }
  if (radius !== undefined || sampleSize !== undefined) return;
  throw refusal(
    "choosing the radius needs the number of rows behind the covariance matrix. " +
      'Pass it as "sampleSize", or pass a "radius"',
  );
}
