import { checkOptions, nonNegative, positive, type Rules } from "../../common/options.ts";
import { gather, supportOf } from "../../common/vectors.ts";
import { dataRules, prepare } from "../../data/dataset.ts";
import type { Data, DataOptions, Target } from "../../data/inputs.ts";
import { classTarget } from "../../data/target.ts";
import type { Columns } from "../../matrix/columns.ts";
import { KernelCache } from "./kernel_cache.ts";
import { rowsOf, varies } from "../../matrix/points.ts";
import { CoreProblem } from "./problem.ts";
import { coreNewton } from "./solver.ts";
import type { Fields } from "./fields.ts";
import { CoreVectorMachineFit, type Example, TITLE } from "./fit.ts";
import { drawnRows } from "../../fitting/drawn_rows.ts";
import { type SolveOptions, solveRules } from "../../fitting/options.ts";
import { withSolver } from "../../fitting/solver.ts";
import { weightsStart } from "../../fitting/start.ts";
import { UsedRows } from "../../fitting/used_rows.ts";

/** The options of {@linkcode coreVectorMachine}. */
export interface CoreVectorMachineOptions extends SolveOptions, DataOptions {
  /** The price of a squared violation of the margin. A higher one fits closer. By default 1. */
  readonly cost?: number;
  /** The σ of the kernel exp(−‖x − z‖² / 2σ²). By default, 2σ² is the sum of the columns' variances. */
  readonly bandwidth?: number;
  /** The most memory for kernel columns. By default 256e6. Columns past it are computed afresh. */
  readonly cacheBytes?: number;
  /** An earlier fit on the same rows, or any weights of them that are ≥ 0 and sum to 1. */
  readonly start?: { readonly weights: ArrayLike<number> };
}

const ACTION = "fit the core vector machine";
const RULES: Rules<CoreVectorMachineOptions> = {
  ...solveRules,
  ...dataRules,
  cost: positive,
  bandwidth: positive,
  cacheBytes: nonNegative,
  start: weightsStart,
};

/** The greatest cost of a row, and its inverse the least, at which no product overflows. */
const COSTLIEST = 1e150;

/**
 * A classifier with a Gaussian kernel k: the support vector machine with squared slacks. It
 * minimises Σ λᵢλⱼ (yᵢyⱼ(k(xᵢ, xⱼ) + 1) + δᵢⱼ / `cost`) over the simplex. `y` has any two labels; the
 * later in sort order counts as +1.
 *
 * @example
 * ```ts
 * import { coreVectorMachine } from "@polycd/polycd";
 * import { assertEquals } from "@std/assert";
 *
 * const X = [[0, 0], [1, 1], [0, 1], [1, 0]], y = ["same", "same", "differ", "differ"];
 * const fit = await coreVectorMachine(X, y, { cost: 10, bandwidth: 0.5 });
 * assertEquals(fit.predict([[0.9, 0.9], [0.1, 0.9]]), ["same", "differ"]);
 * ```
 */
export async function coreVectorMachine(
  X: Data,
  y: Target,
  options: CoreVectorMachineOptions = {},
): Promise<CoreVectorMachineFit> {
  checkOptions(ACTION, options, RULES);
  return await withSolver(ACTION, TITLE, options, async (solver) => {
    const dataset = prepare(ACTION, X, y, options), used = new UsedRows(dataset);
    const target = classTarget(ACTION, dataset), signs = gather(target.signs, used.places);
    const { matrix } = used, { cost = 1, cacheBytes = 256e6 } = options;
    const rowWeights = Float64Array.from(used.places, (i) => dataset.rowWeights?.[i] ?? 1);
    const ridges = rowWeights.map((weight) => ridgeOf(cost, weight));
    const bandwidth = options.bandwidth ?? defaultBandwidth(matrix, rowWeights);

    const problem = new CoreProblem(new KernelCache(matrix, bandwidth, cacheBytes), signs, ridges);
    const start = used.startFrom(ACTION, options.start) ?? problem.start();
    const { point: { weights }, run } = await solver.solve(problem, start, {
      auto: (settings) => coreNewton(problem, settings),
    });

    const core = supportOf(weights), drawn = drawnRows(weights);
    const fields: Fields = {
      encoding: dataset.encoding,
      classes: target.classes,
      cost,
      bandwidth,
      support: Array.from(core, (i) => used.original[i]),
      points: rowsOf(matrix, core).map((point) => Array.from(point)),
      signedWeights: Array.from(core, (i) => signs[i] * weights[i]),
      rows: matrix.rows,
      dropped: dataset.dropped,
      target: dataset.targetName,
    };
    const examples = rowsOf(matrix, drawn).map((point, k): Example => (
      { point, sign: signs[drawn[k]], core: weights[drawn[k]] > 0 }
    ));
    return new CoreVectorMachineFit(run, fields, examples);
  });
}

/** A row of weight w is w copies, which share their weight equally: its ridge is 1 / (cost × w). */
function ridgeOf(cost: number, weight: number): number {
  const product = cost * weight;
  if (product <= COSTLIEST && product >= 1 / COSTLIEST) return 1 / product;
  throw new RangeError(
    `Cannot ${ACTION}: "cost"${weight === 1 ? "" : " times a row's weight"} must lie between ` +
      `${1 / COSTLIEST} and ${COSTLIEST}, received ${product}`,
  );
}

/** Two rows at the mean squared distance get a kernel of e⁻². Any bandwidth suits identical rows. */
function defaultBandwidth(matrix: Columns, rowWeights: Float64Array): number {
  const total = rowWeights.reduce((a, b) => a + b), shares = rowWeights.map((w) => w / total);
  const variance = matrix.moments(shares).deviations.reduce((a, b) => a + b);
  if (variance >= 1e-290 && variance < Infinity) return Math.sqrt(variance / 2);
  if (!varies(matrix)) return 1;
  throw new RangeError(
    `Cannot ${ACTION}: the spread of X is too ${variance < 1 ? "small" : "large"} to choose a ` +
      'bandwidth from. Give "bandwidth", or change the units',
  );
}
