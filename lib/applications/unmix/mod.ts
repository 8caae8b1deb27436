import { type Rules, takeOptions, text } from "../../common/options.ts";
import { numericDataRules } from "../../data/dataset.ts";
import type { Data, NumericDataOptions } from "../../data/inputs.ts";
import { type ActiveSetOptions, activeSetRules } from "../../fitting/simplex_fits.ts";
import { withSolver } from "../../fitting/solver.ts";
import { areAffinelyIndependent } from "../../solvers/simplex_least_squares/uniqueness.ts";
import { TITLE, UnmixFit } from "./fit.ts";
import { mixturesOf } from "./mixtures.ts";
import { scaleWarnings } from "./scales.ts";
import { ACTION } from "./side.ts";
import { unmixAll } from "./solver.ts";

export type { UnmixFit };

/**
 * The options of {@linkcode unmix}. `features` chooses components, `exclude` leaves out components
 * or samples, and `rowWeights` go with the rows of the reference. With `missing: "drop"`, a gap in
 * a sample costs only that sample the row.
 */
export interface UnmixOptions extends ActiveSetOptions, NumericDataOptions {
  /**
   * The column of both tables by which rows are matched. By default a first column of text. Dates
   * count as text. Rows that only one table has are left out. A repeated key counts once, and its
   * rows must agree. Without a key, rows are matched by position.
   */
  readonly key?: string;
}

const RULES: Rules<UnmixOptions> = { key: text, ...numericDataRules, ...activeSetRules };

/** The most multiply-adds for the test of independence. More could cost far more than the fits. */
const MOST_CHECKED = 5e8;

const DEPENDENT = "The components are not independent, so other weights may fit a sample equally " +
  "well. Add rows that tell them apart, or merge or leave out components that are alike.";

/**
 * Writes each column of `samples` as a mixture of the columns of `reference`. For each sample y it
 * minimises ‖y − Aw‖² subject to w ≥ 0 and Σ wⱼ = 1, with a certificate of its own.
 *
 * Each fit is solved to rounding by Wolfe's active-set method, so a looser `tolerance` saves
 * little. One iteration is up to 256 of its cycles, and more on a small problem, so nearly every
 * fit takes one. A stop waits for the iteration in hand. The samples that it has not reached have
 * equal weights, a true gap and the status of the stop. `history` and `onProgress` give sums over
 * the samples.
 *
 * For many samples a `Matrix` is the fastest. Past 4,096 components, or with `missing: "drop"` on
 * samples that are not a `Matrix`, the fits share no table of products and are several times
 * slower. Where components are dependent to about eight digits, a gap below 2.2e-16 times the
 * squared distance from the sample to its components counts as rounding.
 *
 * @example
 * ```ts
 * import { unmix } from "@polycd/polycd";
 * import { assertAlmostEquals } from "@std/assert";
 *
 * const reference = { soil: [4, 4, 8], leaf: [0, 8, 0] };
 * const fit = await unmix(reference, { field: [3, 5, 6], wood: [1, 7, 2] });
 * assertAlmostEquals(fit.weights[0][0], 0.75);
 * assertAlmostEquals(fit.weights[1][0], 0.25);
 * ```
 */
export async function unmix(
  reference: Data,
  samples: Data,
  options: UnmixOptions = {},
): Promise<UnmixFit> {
  options = takeOptions(ACTION, options, RULES);
  return await withSolver(ACTION, TITLE, options, async (solver) => {
    const mixtures = mixturesOf(reference, samples, options);
    const unmixed = await solver.clock.run(unmixAll(solver, mixtures));
    const { components } = mixtures;
    const rows = components[0].length;
    const isCostly = components.length <= rows + 1 && components.length ** 2 * rows > MOST_CHECKED;
    const isUnique = isCostly || await solver.clock.run(areAffinelyIndependent(components));
    const warnings = [
      ...mixtures.warnings,
      ...await solver.clock.run(scaleWarnings(mixtures, unmixed)),
      ...isUnique ? [] : [DEPENDENT],
    ];
    return new UnmixFit(mixtures, unmixed, warnings);
  });
}
