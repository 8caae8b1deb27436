import { numberThat, type Rules, takeOptions, wholeNumber } from "../../../common/options.ts";
import { count } from "../../../common/wording.ts";
import type { Data, Target } from "../../../data/inputs.ts";
import { worstStatus } from "../../../fitting/choosing.ts";
import { foldsOf } from "../../../fitting/folds.ts";
import { leakWarnings } from "../../../fitting/leaks.ts";
import { withSolver } from "../../../fitting/solver.ts";
import { Fitting } from "../fitting.ts";
import { familyOf, familyRules, type GlmOptions, l1Rules } from "../options.ts";
import { MOST_BLOCKS } from "../path/block_grams.ts";
import { PathSolver } from "../path/path_solver.ts";
import { PathData } from "../path/path_data.ts";
import { halves } from "./halves.ts";
import { StabilitySelection } from "./result.ts";
import { Selector } from "./selector.ts";
import { sizeFromData } from "./size.ts";

/** More half-samples steady the frequencies, and each is a path. */
const DEFAULT_SAMPLES = 100;

/** A higher threshold admits fewer false features, and misses more true ones. */
const DEFAULT_THRESHOLD = 0.75;

/** About the fits that one half takes. */
const FITS_PER_HALF = 6;

/** The most blocks of rows. Tall least squares takes few, so that each can have its Gram matrix. */
const BLOCKS = 1000;

/** The options of {@linkcode stabilitySelection}. `timeLimit` is for the whole of it. */
export interface StabilitySelectionOptions
  extends Omit<GlmOptions, "radius" | "lambda" | "refit" | "start"> {
  /**
   * The number of half-samples. By default 100. They come in complementary pairs, are drawn from
   * `seed`, and are stratified for classes. Past 1,000 rows a half is made of random blocks of
   * rows: 1,000 of them, or 50 for tall least squares.
   */
  readonly samples?: number;
  /** The frequency from which a feature is stable, above 0.5 and at most 1. By default 0.75. */
  readonly threshold?: number;
  /**
   * The features that each half-sample selects. If its last step lets in more, those with the
   * largest coefficients are taken. By default as many as keep `falseSelections` within 1, or as
   * many as the data clearly need, if those are more. That need is judged by the extended BIC of
   * refits along the path, up to 100 features.
   */
  readonly size?: number;
}

const { refit: _refit, start: _start, ...fitRules } = l1Rules;

const rules: Rules<StabilitySelectionOptions> = {
  ...familyRules,
  samples: wholeNumber(2),
  threshold: numberThat("above 0.5 and at most 1", (share) => share > 0.5 && share <= 1),
  size: wholeNumber(1),
  ...fitRules,
};

/**
 * Which features can be trusted? It follows the path on many random halves of the rows, each until
 * `size` features have entered, and counts how often each feature is among them (Meinshausen and
 * Bühlmann, 2010).
 *
 * @example
 * ```ts
 * import { leastSquaresData, stabilitySelection } from "@polycd/polycd";
 * import { assertEquals } from "@std/assert";
 *
 * const { X } = leastSquaresData({ rows: 200, columns: 50, nonzeros: 1 });
 * const { frequencies } = await stabilitySelection(X, X.column(7), { standardize: true });
 * assertEquals(frequencies[7], 1);
 * ```
 */
export async function stabilitySelection(
  X: Data,
  y: Target,
  options: StabilitySelectionOptions = {},
): Promise<StabilitySelection> {
  const action = "run stability selection";
  options = takeOptions(action, options, rules);
  const family = familyOf(action, options);
  const { samples = DEFAULT_SAMPLES, threshold = DEFAULT_THRESHOLD, seed = 1 } = options;

  return await withSolver(action, "Stability selection", options, async (given) => {
    const fitting = await Fitting.of(given, [X, y], options, family);
    const { solver, regression, dataset, classes: labels } = fitting;
    const { spec, rows, semiAxes } = regression;
    if (rows < 4) {
      throw new RangeError(
        `Cannot ${action}: halves of ${count(rows, "row")} are too small. Add rows`,
      );
    }
    const eligible = semiAxes.reduce((total, own) => total + Number(own > 0), 0);
    const isTall = family === "gaussian" && rows > Math.max(BLOCKS, semiAxes.length);
    const classes = labels && { labels, of: (row: number) => spec.target[row] };
    const request = { folds: isTall ? MOST_BLOCKS : Math.min(rows, BLOCKS), seed, classes };
    const { heldOut: blocks, foldOf } = foldsOf(action, dataset, request);
    const demand = { fits: FITS_PER_HALF * samples, paths: 1 };
    const data = await PathData.of(regression, solver, demand, blocks);

    const cautious = Math.floor(Math.sqrt((2 * threshold - 1) * eligible));
    const wanted = options.size ?? await sizeFromData(regression, data, solver, cautious);
    const size = Math.max(1, Math.min(wanted, eligible));
    const counts = new Float64Array(semiAxes.length);
    const selector = new Selector(regression, size);
    const { runs } = selector;
    let finished = 0;
    for (const heldOut of halves(data, samples, seed)) {
      const path = new PathSolver(data, { heldOut, measures: [], ridge: spec.ridge }, solver);
      const stage = `half-sample ${finished + 1} of ${samples}`;
      const selected = await selector.select(path, stage);
      if (!selected) break;
      for (const j of selected) counts[j]++;
      finished++;
    }
    const status = worstStatus(runs.map(({ status }) => status));
    const iterations = runs.reduce((total, run) => total + run.iterations, 0);
    const run = { ...runs.at(-1)!, status, iterations, seconds: solver.clock.seconds };
    const frequencies = counts.map((count) => count / Math.max(1, finished));
    const blank = fitting.blank(run);
    const findings = { frequencies, threshold, size, eligible, samples: finished, runs, blank };
    return new StabilitySelection(run, {
      ...findings,
      controls: blank.names.filter((_, j) => spec.penaltyFactors?.[j] === 0),
      warnings: leakWarnings(dataset, foldOf),
    });
  });
}
