import {
  isList,
  listOf,
  nonNegative,
  positive,
  type Rule,
  type Rules,
  takeOptions,
} from "../../common/options.ts";
import { gather, range, supportOf } from "../../common/vectors.ts";
import { dataRules, type Dataset, prepare } from "../../data/dataset.ts";
import type { Data, DataOptions, Target } from "../../data/inputs.ts";
import { classTarget } from "../../data/target.ts";
import { worstStatus } from "../../fitting/choosing.ts";
import { columnUnitsOf, meanAndDeviation, standardized } from "../../fitting/column_units.ts";
import { drawnRows } from "../../fitting/drawn_rows.ts";
import { type FoldOptions, foldsOf, foldsRule } from "../../fitting/folds.ts";
import { requireDenseSize } from "../../matrix/dense_size.ts";
import { leakWarnings } from "../../fitting/leaks.ts";
import { type SolveOptions, solveRules } from "../../fitting/options.ts";
import { type ClassOptions, positiveClassRule } from "../../fitting/rare_outcomes.ts";
import { withSolver } from "../../fitting/solver.ts";
import { type Standardize, standardizeRule } from "../../fitting/standardize.ts";
import { weightsStart } from "../../fitting/start.ts";
import { UsedRows } from "../../fitting/used_rows.ts";
import { rowsOf } from "../../matrix/points.ts";
import { TITLE } from "./card.ts";
import { crossValidate } from "./cross_validation.ts";
import { type Fields, type MachineCandidate, measureRule } from "./fields.ts";
import { CoreVectorMachineFit, type Example } from "./fit.ts";
import { KernelCache } from "./kernel_cache.ts";
import { ACTION, defaultBandwidth, solveSample } from "./sample.ts";

export type { CoreVectorMachineFit, MachineCandidate };

/** The options of {@linkcode coreVectorMachine}. */
export interface CoreVectorMachineOptions
  extends SolveOptions, DataOptions, FoldOptions, ClassOptions {
  /**
   * The price of a squared violation of the margin. A higher one fits closer. By default 1. Of a
   * list, the best is chosen by cross-validation.
   */
  readonly cost?: number | ArrayLike<number>;
  /**
   * The σ of the kernel exp(−‖x − z‖² / 2σ²), or a list to choose from. By default, 2σ² is the sum
   * of the columns' variances.
   */
  readonly bandwidth?: number | ArrayLike<number>;
  /**
   * Whether the kernel measures each numeric column in its standard deviations. `"numbers"`, the
   * default for data with column names, spares columns of 0 and 1. Indicators of levels are never
   * scaled. With `false`, the card warns when one column's standard deviation is 10 times
   * another's.
   */
  readonly standardize?: Standardize;
  /** What a cross-validation compares. By default `"error-rate"`. */
  readonly measure?: "error-rate" | "auc";
  /**
   * The most memory for kernel columns. By default 256e6. Columns past it are computed afresh.
   * Besides these, the preconditioner takes up to 128 MB, and the kernel keeps a dense copy of `X`.
   * `standardize` and each fold take another.
   */
  readonly cacheBytes?: number;
  /** An earlier fit on the same rows, or any weights of them that are ≥ 0 and sum to 1. */
  readonly start?: { readonly weights: ArrayLike<number> };
}

const candidatesRule: Rule = (value, subject) => {
  if (!isList(value)) return positive(value, subject);
  if (value.length === 0) throw new RangeError(`${subject} must not be an empty list`);
  listOf(positive)(value, subject);
};

const RULES: Rules<CoreVectorMachineOptions> = {
  ...solveRules,
  ...dataRules,
  cost: candidatesRule,
  bandwidth: candidatesRule,
  standardize: standardizeRule,
  folds: foldsRule,
  positiveClass: positiveClassRule,
  measure: measureRule,
  cacheBytes: nonNegative,
  start: weightsStart,
};

/** Enough for all kernel columns of 5,600 rows. */
const DEFAULT_CACHE_BYTES = 256e6;

/** Each fold fits every candidate, so there are fewer than for a regression's path. */
const DEFAULT_FOLDS = 5;

/**
 * A classifier with a Gaussian kernel k: the support vector machine with squared slacks. It
 * minimises Σ λᵢλⱼ (yᵢyⱼ(k(xᵢ, xⱼ) + 1) + δᵢⱼ / `cost`) over the simplex. `y` has any two labels;
 * the positive one counts as +1. Given lists of `cost` or `bandwidth`, it cross-validates every
 * pair, and fits the best to all rows.
 *
 * Of equally good pairs it takes the one whose held-out rows violate the margin least. `folds` or
 * `measure` without a list gives the held-out measure of the one pair. The folds share the columns'
 * scales, which come from all rows, and `status` is `"converged"` only if every fit converged.
 *
 * The objective has a rounding error near 1e-15, which limits the gap at a very high cost. Below an
 * objective of 1e-13 the card warns.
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
  options = takeOptions(ACTION, options, RULES);
  const { cost = 1, bandwidth, measure = "error-rate", cacheBytes = DEFAULT_CACHE_BYTES } = options;
  const isValidated = isList(cost) || isList(bandwidth) || options.folds !== undefined ||
    options.measure !== undefined;
  return await withSolver(ACTION, TITLE, options, async (solver) => {
    const dataset = prepare(ACTION, X, y, { ...options, isValidated }, { target: classTarget });
    requireDenseSize(ACTION, dataset.matrix);
    const { used, target, units, sample } = sampleOf(dataset, options.standardize);
    const start = used.startFrom(ACTION, options.start);
    const costs = listed(cost);
    const bandwidths = listed(bandwidth ?? defaultBandwidth(sample));

    let encoding = dataset.encodingFor();
    const validate = () => {
      const { foldOf, omitted, kind, classShares } = foldsOf(ACTION, dataset, {
        ...options,
        classes: { labels: target.classes, of: (row) => Number(target.signs[row] > 0) },
        forAuc: measure === "auc",
        defaultFolds: DEFAULT_FOLDS,
      });
      encoding = encoding.warning(leakWarnings(dataset, foldOf));
      const folds = { omitted, kind, classShares, foldOf: used.places.map((row) => foldOf[row]) };
      return crossValidate(solver, sample, { costs, bandwidths, measure, cacheBytes, ...folds });
    };
    const { status, ...chosen } = isValidated
      ? await validate()
      : { cost: costs[0], bandwidth: bandwidths[0], status: "converged" as const };
    const kernel = new KernelCache(sample.points, chosen.bandwidth, cacheBytes);
    const { point: { weights }, run } = await solveSample(solver, sample, kernel, {
      cost: chosen.cost,
      start,
    });

    const core = supportOf(weights);
    const fields: Fields = {
      encoding,
      classes: target.classes,
      ...chosen,
      ...units,
      support: Array.from(core, (i) => used.original[i]),
      points: rowsOf(used.matrix, core).map((point) => Array.from(point)),
      signedWeights: Array.from(core, (i) => sample.signs[i] * weights[i]),
      rows: weights.length,
      dropped: dataset.dropped,
      target: dataset.targetName,
    };
    const drawn = drawnRows(weights);
    const examples = rowsOf(used.matrix, drawn).map((point, k): Example => (
      { point, sign: sample.signs[drawn[k]], core: weights[drawn[k]] > 0 }
    ));
    const whole = {
      ...run,
      status: worstStatus([status, run.status]),
      seconds: solver.clock.seconds,
    };
    return new CoreVectorMachineFit(whole, fields, examples);
  });
}

/** The rows that count, with their classes and their columns' units. */
function sampleOf(dataset: Dataset, standardize?: Standardize) {
  const used = new UsedRows(dataset);
  const { matrix, places } = used;
  const target = classTarget(ACTION, dataset);
  const rowWeights = Float64Array.from(places, (i) => dataset.rowWeights?.[i] ?? 1);
  const column = new Float64Array(matrix.rows);
  const spreads = Array.from(
    range(matrix.columns),
    (j) => meanAndDeviation(matrix.read(j, column), rowWeights),
  );
  const units = columnUnitsOf(dataset, spreads, standardize);
  const signs = gather(target.signs, places);
  return {
    used,
    target,
    units,
    sample: { points: standardized(matrix, units), signs, rowWeights },
  };
}

function listed(values: number | ArrayLike<number>): number[] {
  return typeof values === "number" ? [values] : Array.from(values);
}
