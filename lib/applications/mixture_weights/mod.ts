import { finite, flag, listOf, type Rules, takeOptions } from "../../common/options.ts";
import { count } from "../../common/wording.ts";
import { numericDataRules } from "../../data/dataset.ts";
import type { Data, NumericDataOptions } from "../../data/inputs.ts";
import { type SolveOptions, solveRules } from "../../fitting/options.ts";
import { withSolver } from "../../fitting/solver.ts";
import { startingWeights, weightsStart } from "../../fitting/start.ts";
import { inUnits } from "../../fitting/units.ts";
import { factored, rowsUsed } from "../../fitting/used_rows.ts";
import { MixtureWeightsFit } from "./fit.ts";
import { likelihoodsOf } from "./likelihoods.ts";
import { logPeakTotal, MixtureProblem } from "./problem.ts";
import { polishedAuto } from "./solver.ts";

export type { MixtureWeightsFit } from "./fit.ts";

/** The options of {@linkcode mixtureWeights}. */
export interface MixtureWeightsOptions extends SolveOptions, NumericDataOptions {
  /** Whether the entries are log-likelihoods, which may be `-Infinity`. By default false. */
  readonly log?: boolean;
  /** The parameter of each component, such as its mean, for the picture and the records. */
  readonly grid?: ArrayLike<number>;
  /**
   * A warm start: an earlier result, or any weights that are ≥ 0 and sum to 1. If it rules out a
   * row, it is averaged with the default start: a few columns, among which each row has one with at
   * least a fifth of its best likelihood.
   */
  readonly start?: { readonly weights: ArrayLike<number> };
}

const ACTION = "fit mixture weights";

const RULES: Rules<MixtureWeightsOptions> = {
  log: flag,
  grid: listOf(finite),
  ...solveRules,
  ...numericDataRules,
  start: weightsStart,
};

/**
 * The maximum-likelihood weights of a mixture with known components: it minimises −Σ wᵢ log (Lx)ᵢ
 * over the simplex, where Lᵢⱼ is the likelihood of row i under component j.
 *
 * `tolerance` is relative to the objective's excess over −Σ wᵢ log maxⱼ Lᵢⱼ, so scaling a row, or
 * adding to its log-likelihoods, changes neither the weights nor the gap.
 *
 * A `Matrix` or `SparseMatrix` is used as it is, unless `log` is set or some row's largest entry
 * lies outside 1e-50 to 1e50. Then it takes one dense copy.
 *
 * @example
 * ```ts
 * import { mixtureWeights } from "@polycd/polycd";
 * import { assertAlmostEquals } from "@std/assert";
 *
 * const fit = await mixtureWeights([[1, 0], [1, 0], [1, 0], [0, 1]]);
 * assertAlmostEquals(fit.weights[0], 0.75);
 * ```
 */
export async function mixtureWeights(
  likelihoods: Data,
  options: MixtureWeightsOptions = {},
): Promise<MixtureWeightsFit> {
  options = takeOptions(ACTION, options, RULES);
  return await withSolver(ACTION, "Mixture weights", options, async (solver) => {
    const given = options.start && { weights: Float64Array.from(options.start.weights) };
    const data = await solver.clock.run(likelihoodsOf(ACTION, likelihoods, options, !!options.log));
    const { matrix, peaks, encoding, dropped } = data;
    const grid = options.grid && Float64Array.from(options.grid);
    if (grid && grid.length !== matrix.columns) {
      throw new TypeError(
        `Cannot ${ACTION}: "grid" has ${count(grid.length, "value")}, but the likelihoods have ` +
          count(matrix.columns, "column"),
      );
    }
    const { scale, weights: rowWeights } = factored(data.rowWeights);
    const problem = new MixtureProblem(matrix, peaks.values, rowWeights);
    const cover = () => problem.cover(peaks.columns);
    const start = given
      ? problem.warmStart(startingWeights(ACTION, given, matrix.columns), cover)
      : cover();
    const { point: { weights }, run } = await inUnits(
      solver,
      { offset: -scale * logPeakTotal(data.logPeaks, rowWeights), scale },
      (solver) =>
        solver.solve(problem, start, { auto: (settings) => polishedAuto(problem, settings) }),
    );
    return new MixtureWeightsFit(run, { weights, encoding, grid, rows: rowsUsed(data), dropped });
  });
}

// For the applications that are mixtures of their own components.
export { logPeakTotal, MixtureProblem, peaksOf } from "./problem.ts";
export { polishedAuto } from "./solver.ts";
