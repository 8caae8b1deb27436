import type { Data } from "../../data/inputs.ts";
import { simplexSolverOf, tallyOf } from "../../fitting/simplex_fits.ts";
import { withSolver } from "../../fitting/solver.ts";
import { SyntheticControlFit, TITLES } from "./fit.ts";
import { ACTION, type SyntheticControlOptions, takeStudyOptions } from "./options.ts";
import { readPanel } from "./panel.ts";
import { windowsOf } from "./predictors.ts";
import { runStudy } from "./study.ts";

export type { SyntheticControlFit };
export type { PanelTime, PlaceboOptions, Predictor, SyntheticControlOptions } from "./options.ts";
export type { PlaceboRecord } from "./placebo.ts";
export type { PlaceboTest } from "./placebo_result.ts";

/**
 * The effect of a treatment on one or several units, measured against the mixture of untreated units
 * that was most like them before it. `data` is a long panel: a row for each unit and time.
 *
 * @example
 * ```ts
 * import { syntheticControl } from "@polycd/polycd";
 * import { assertAlmostEquals } from "@std/assert";
 *
 * const panel = {
 *   town: ["Ash", "Ash", "Ash", "Elm", "Elm", "Elm", "Oak", "Oak", "Oak"],
 *   year: [2021, 2022, 2023, 2021, 2022, 2023, 2021, 2022, 2023],
 *   sales: [10, 12, 14, 20, 18, 22, 15, 15, 21],
 * };
 * const study = { unit: "town", time: "year", outcome: "sales", treated: "Oak", from: 2023 };
 * const fit = await syntheticControl(panel, study);
 * assertAlmostEquals(fit.effect, 3);
 * ```
 */
export async function syntheticControl(
  data: Data,
  options: SyntheticControlOptions,
): Promise<SyntheticControlFit> {
  options = takeStudyOptions(options);
  const { estimator = "sc" } = options;
  return await withSolver(ACTION, TITLES[estimator], options, async (solver) => {
    const { panel, seriesOf } = readPanel(data, options);
    const design = { panel, estimator, windows: windowsOf(panel, seriesOf, options) };
    const tally = tallyOf(solver);
    const tools = { solver: simplexSolverOf(solver), tally, seed: solver.settings.seed };
    const study = await solver.clock.run(runStudy(design, tools));
    return new SyntheticControlFit(tally.run, study, options);
  });
}
