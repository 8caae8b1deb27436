// Fitting and scoring, for the whole data and for each fold alike.
import { gather, sum } from "../../common/vectors.ts";
import type { Solver } from "../../fitting/solver.ts";
import type { Columns } from "../../matrix/columns.ts";
import type { GaussianKernel } from "../../matrix/gaussian/kernel.ts";
import { fromRows, rowsOf, varies } from "../../matrix/points.ts";
import type { Outcome } from "../../solvers/driver.ts";
import type { KernelCache } from "./kernel_cache.ts";
import { type CorePoint, CoreProblem } from "./problem.ts";
import { coreNewton } from "./solver.ts";

export const ACTION = "fit the core vector machine";

/** Costs from 1 / COSTLIEST to COSTLIEST make no product overflow. */
const COSTLIEST = 1e150;

/** A smaller variance has lost digits to underflow. */
const LEAST_VARIANCE = 1e-290;

/** Labelled rows of positive weight, as the kernel sees them. */
export interface Sample {
  readonly points: Columns;
  readonly signs: Float64Array;
  readonly rowWeights: Float64Array;
}

/** Some rows of a sample. */
export function subsample({ points, signs, rowWeights }: Sample, rows: Int32Array): Sample {
  return {
    points: fromRows(rowsOf(points, rows)),
    signs: gather(signs, rows),
    rowWeights: gather(rowWeights, rows),
  };
}

/** Fits a sample at one cost. `kernel` is that of its points, and may serve several costs. */
export function solveSample(
  solver: Solver,
  { signs, rowWeights }: Sample,
  kernel: KernelCache,
  { cost, start, stage }: { cost: number; start?: Float64Array; stage?: string },
): Promise<Outcome<CorePoint>> {
  const problem = new CoreProblem(kernel, signs, rowWeights.map((weight) => ridgeOf(cost, weight)));
  return solver.solve(problem, start ?? problem.start(), {
    auto: (settings) => coreNewton(problem, settings),
    name: "core-newton",
    stage,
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
export function defaultBandwidth({ points, rowWeights }: Sample): number {
  const total = sum(rowWeights);
  const shares = rowWeights.map((weight) => weight / total);
  const variance = sum(points.moments(shares).deviations);
  if (variance >= LEAST_VARIANCE && variance < Infinity) return Math.sqrt(variance / 2);
  if (!varies(points)) return 1;
  throw new RangeError(
    `Cannot ${ACTION}: the spread of X is too ${variance < 1 ? "small" : "large"} to choose a ` +
      'bandwidth from. Give "bandwidth", or try standardize: true',
  );
}

/** Σ λᵢyᵢ(k(xᵢ, x) + 1) / ρ for each query x. The margin ρ equals the objective at the optimum. */
export function scoresAt(
  queries: Columns,
  kernel: GaussianKernel,
  signedWeights: Float64Array,
  objective: number,
): Float64Array {
  const intercept = sum(signedWeights);
  return kernel.sumsAt(queries, signedWeights).map((part) => (part + intercept) / objective);
}
