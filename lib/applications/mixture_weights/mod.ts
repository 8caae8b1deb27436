import { checkOptions, finite, flag, listOf, type Rules } from "../../common/options.ts";
import type { Run } from "../../common/run.ts";
import { supportOf } from "../../common/vectors.ts";
import { count } from "../../common/wording.ts";
import { dataRules } from "../../data/dataset.ts";
import type { Data, DataOptions } from "../../data/inputs.ts";
import { mixturePlot } from "./plot.ts";
import { card } from "../../display/card.ts";
import type { Figure } from "../../display/figure.ts";
import type { View } from "../../display/view.ts";
import { logPeakTotal, MixtureProblem } from "./problem.ts";
import { likelihoodsOf } from "./likelihoods.ts";
import { thorough } from "./thorough.ts";
import { type SolveOptions, solveRules } from "../../fitting/options.ts";
import { Result } from "../../fitting/result.ts";
import { withSolver } from "../../fitting/solver.ts";
import { startingWeights, weightsStart } from "../../fitting/start.ts";
import { inUnits } from "../../fitting/units.ts";
import { droppedNotes, factored, rowsUsed } from "../../fitting/used_rows.ts";

/** The options of {@linkcode mixtureWeights}. */
export interface MixtureWeightsOptions extends SolveOptions, DataOptions {
  /** Whether the entries are log-likelihoods, which may be `-Infinity`. By default false. */
  readonly log?: boolean;
  /** The parameter of each component, such as its mean, for the picture and the records. */
  readonly grid?: ArrayLike<number>;
  /** An earlier result, or any weights that are ≥ 0 and sum to 1. */
  readonly start?: { readonly weights: ArrayLike<number> };
}

interface Fields {
  readonly weights: Float64Array;
  readonly names: readonly string[];
  readonly grid: Float64Array | undefined;
  readonly isNamed: boolean;
  readonly rows: number;
  readonly dropped: number;
}

const ACTION = "fit mixture weights", TITLE = "Mixture weights";
const RULES: Rules<MixtureWeightsOptions> = {
  log: flag,
  grid: listOf(finite),
  ...solveRules,
  ...dataRules,
  start: weightsStart,
};

/** The result of {@linkcode mixtureWeights}. */
export class MixtureWeightsFit extends Result {
  /** The weight of each component. They sum to 1, and a zero is exactly 0. */
  readonly weights: Float64Array;
  /** The name of each component: that of its column. */
  readonly names: readonly string[];
  readonly #fields: Fields;

  /** Made by {@linkcode mixtureWeights}. */
  constructor(run: Run, fields: object) {
    super(run);
    this.#fields = fields as Fields;
    this.weights = this.#fields.weights;
    this.names = this.#fields.names;
  }

  /** One record for each component, zeros included. It has `grid` if that option was given. */
  toRecords(): { name: string; grid?: number; weight: number }[] {
    const { names, grid, weights } = this.#fields;
    return names.map((name, j) => ({ name, ...grid && { grid: grid[j] }, weight: weights[j] }));
  }

  /** The mixing distribution: a stem for each component with weight. */
  plot(): Figure {
    return mixturePlot(this.toRecords(), this.#fields.isNamed);
  }

  /** The card: the certificate, the convergence and the mixing distribution. */
  view(): View {
    const { weights, rows, dropped } = this.#fields, used = supportOf(weights).length;
    return card({
      title: TITLE,
      run: this,
      facts: [["rows", rows], ["components", weights.length], ["with weight", used]],
      notes: droppedNotes(dropped),
      views: [this.plot()],
    });
  }
}

/**
 * The maximum-likelihood weights of a mixture with known components: it minimises −Σ wᵢ log (Lx)ᵢ
 * over the simplex, where Lᵢⱼ is the likelihood of row i under component j.
 *
 * `tolerance` is relative to the objective's excess over −Σ wᵢ log maxⱼ Lᵢⱼ, so scaling a row, or
 * adding to its log-likelihoods, changes neither the weights nor the gap.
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
  checkOptions(ACTION, options, RULES);
  return await withSolver(ACTION, TITLE, options, async (solver) => {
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
    const start = options.start
      ? problem.admit(startingWeights(ACTION, options.start, matrix.columns), cover)
      : cover();
    const { point: { weights }, run } = await inUnits(
      solver,
      { offset: -scale * logPeakTotal(data.logPeaks, rowWeights), scale },
      (solver) => solver.solve(problem, start, { auto: thorough(problem) }),
    );
    const { names, features } = encoding, rows = rowsUsed(data);
    const fields: Fields = { weights, names, grid, isNamed: !!features, rows, dropped };
    return new MixtureWeightsFit(run, fields);
  });
}

// For the applications that are mixtures of their own components.
export { logPeakTotal, MixtureProblem, peaksOf } from "./problem.ts";
export { thorough } from "./thorough.ts";
