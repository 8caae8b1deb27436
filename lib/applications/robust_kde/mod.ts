import { oneOf, positive, type Rules, takeOptions } from "../../common/options.ts";
import type { Task } from "../../common/task.ts";
import { type Dataset, featureRules, prepare } from "../../data/dataset.ts";
import type { Data, DataOptions } from "../../data/inputs.ts";
import { columnUnitsOf, standardized } from "../../fitting/column_units.ts";
import { requireDenseSize } from "../../matrix/dense_size.ts";
import { type SolveOptions, solveRules } from "../../fitting/options.ts";
import { withSolver } from "../../fitting/solver.ts";
import { type Standardize, standardizeRule } from "../../fitting/standardize.ts";
import { startingWeights, weightsStart } from "../../fitting/start.ts";
import { inUnits } from "../../fitting/units.ts";
import { defaultBandwidth, robustSpreads, typicalDistance } from "./defaults.ts";
import type { Fields } from "./fields.ts";
import { RobustKdeFit } from "./fit.ts";
import { GaussianProducts } from "./gauss_transform/products.ts";
import { distancesOf, KdeProblem } from "./problem.ts";
import { reweighting } from "./solver.ts";
import { KernelUnits } from "./units.ts";

export type { RobustKdeFit };

/** The options of {@linkcode robustKde}. */
export interface RobustKdeOptions extends SolveOptions, Omit<DataOptions, "rowWeights"> {
  /**
   * The standard deviation σ of the kernel, the same for all columns. By default it follows the
   * normal reference rule, with a spread that outliers do not inflate, but is at least half the
   * typical distance to a nearest neighbour.
   *
   * That rule is s × (4 / ((d + 2)n))^(1 / (d + 4)) for the d columns that vary, where s is the
   * root mean square of their spreads. A column's spread is its interquartile range / 1.349, or its
   * standard deviation if that is less or the range is 0. The nearest neighbours count only above
   * two dimensions.
   *
   * A bandwidth of thousands of spreads leaves the distances few digits. The fit then converges at
   * a larger gap, which it reports.
   */
  readonly bandwidth?: number;
  /**
   * Whether the kernel measures each numeric column in its own spread, which outliers do not
   * inflate. Densities stay in the units of the data. `"numbers"`, the default for data with column
   * names, spares columns of 0 and 1. With `false`, the card warns when one column's spread is 10
   * times another's.
   */
  readonly standardize?: Standardize;
  /** `"huber"`, the default, or `"squared"`, t², which gives the plain kernel density estimate. */
  readonly loss?: "huber" | "squared";
  /**
   * The threshold μ of the Huber loss, which is t² / 2 up to μ and μt − μ² / 2 beyond. By default it
   * is the median distance t from the points to the plain estimate.
   *
   * Where the kernel's peak (2πσ²)^(−d/2) lies beyond 1e±200, this option is refused, and the
   * result's `objective`, `gap` and `huber` are for a kernel of peak 1. The card says so. Weights,
   * scores and `logDensity` are unaffected.
   */
  readonly huber?: number;
  /** An earlier result on the same points, or any weights that sum to 1. By default equal weights. */
  readonly start?: { readonly weights: ArrayLike<number> };
}

const ACTION = "fit the robust KDE";

const RULES: Rules<RobustKdeOptions> = {
  bandwidth: positive,
  loss: oneOf("huber", "squared"),
  huber: (value, subject) => {
    if (value !== Infinity) return positive(value, subject);
    throw new RangeError(`${subject} must be finite. For no threshold, use loss: "squared"`);
  },
  start: weightsStart,
  standardize: standardizeRule,
  ...featureRules,
  ...solveRules,
};

/**
 * Estimates a density from points among which there are outliers (Kim and Scott, 2012). The estimate
 * is Σ wᵢ k(·, xᵢ) for the Gaussian density k. Its weights minimise Σ loss(tᵢ) on the simplex, where
 * tᵢ is its distance to k(·, xᵢ) in the kernel's Hilbert space. The kernel matrix is never stored.
 *
 * That matrix is close to singular, so other methods can reach the same density with very different
 * weights. Products with it are updated along the way, each with a bound on its error, and the gap
 * includes all that this error can hide.
 *
 * @example
 * ```ts
 * import { robustKde } from "@polycd/polycd";
 * import { assert } from "@std/assert";
 *
 * const fit = await robustKde([1.1, 0.8, 1.3, 0.9, 1, 25]);
 * assert(fit.weights[5] < fit.weights[0]);
 * assert(fit.density([1])[0] > fit.density([25])[0]);
 * ```
 */
export async function robustKde(
  points: Data,
  options: RobustKdeOptions = {},
): Promise<RobustKdeFit> {
  options = takeOptions(ACTION, options, RULES);
  if (options.loss === "squared" && options.huber !== undefined) {
    throw new TypeError(`Cannot ${ACTION}: the squared loss has no threshold. Leave out "huber"`);
  }
  const dataset = prepare(ACTION, points, undefined, options);
  const { matrix, keptRows, dropped } = dataset;
  requireDenseSize(ACTION, dataset.matrix);
  const equal = new Float64Array(matrix.rows).fill(1 / matrix.rows);
  const start = options.start ? startingWeights(ACTION, options.start, matrix.rows) : equal;

  return await withSolver(ACTION, "Robust KDE", options, async (solver) => {
    const { problem, scale, ...chosen } = await solver.clock.run(
      toTheEnd(setUp(dataset, options, equal, start)),
    );
    const { point: { weights, distances }, run } = await inUnits(
      solver,
      { scale },
      (solver) =>
        solver.solve(problem, start, { auto: () => reweighting(problem), name: "reweighting" }),
    );
    const data = { encoding: dataset.encodingFor(), points: matrix, keptRows, dropped };
    const fields: Fields = { ...data, weights, distances, ...chosen };
    // The set-up takes two of the few products with K, so its time counts.
    return new RobustKdeFit({ ...run, seconds: solver.clock.seconds }, fields, options.threads);
  });
}

/** Chooses what the user left open, and evaluates the starting point. */
function* setUp(
  dataset: Dataset,
  options: RobustKdeOptions,
  equal: Float64Array,
  start: Float64Array,
) {
  const { matrix } = dataset;
  const spreads = yield* robustSpreads(matrix);
  const columnUnits = columnUnitsOf(dataset, spreads, options.standardize);
  const points = standardized(matrix, columnUnits);
  const seenSpreads = spreads.map(({ spread }, j) =>
    spread / (columnUnits.standardization?.scales[j] ?? 1)
  );
  const bandwidth = options.bandwidth ?? (yield* defaultBandwidth(ACTION, points, seenSpreads));
  const units = new KernelUnits(bandwidth, points.columns, columnUnits);

  const isSquared = options.loss === "squared";
  const given = isSquared ? Infinity : options.huber && units.threshold(ACTION, options.huber);
  const products = yield* GaussianProducts.of(points, bandwidth);
  const threshold = given ?? typicalDistance(distancesOf((yield* products.times(equal))!));
  const problem = new KdeProblem(products, threshold);
  yield* products.times(start);
  yield* problem.at(start).huberProduct();
  const huber = isSquared ? undefined : options.huber ?? threshold * Math.sqrt(units.peak);
  return { problem, scale: (isSquared ? 2 : 1) * units.peak, bandwidth, huber, ...columnUnits };
}

/** The same task with its pauses, but never told to stop: no result exists before it ends. */
function* toTheEnd<T>(task: Task<T>): Task<T> {
  while (true) {
    const state = task.next(false);
    if (state.done) return state.value;
    yield;
  }
}
