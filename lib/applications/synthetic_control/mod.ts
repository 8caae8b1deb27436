import type { Data } from "../../data/inputs.ts";
import { simplexSolverOf, tallyOf } from "../../fitting/simplex_fits.ts";
import { withSolver } from "../../fitting/solver.ts";
import { cohortsOf, designOf } from "./design.ts";
import { SyntheticControlFit, TITLES } from "./fit.ts";
import {
  ACTION,
  type AnyOptions,
  type StaggeredOptions,
  type SyntheticControlOptions,
  takeStudyOptions,
} from "./options.ts";
import { readPanel } from "./panel.ts";
import { fitCohorts, type StaggeredFit } from "./staggered.ts";
import { runStudy } from "./study.ts";

export type { StaggeredFit, SyntheticControlFit };
export type { ConformalRecord } from "./conformal.ts";
export type { ConformalIntervals } from "./conformal_result.ts";
export type { EventRecord } from "./event_study.ts";
export type { LeaveOneOut, LeaveOneOutRecord } from "./leave_one_out.ts";
export type {
  ConformalOptions,
  PanelTime,
  PlaceboOptions,
  Predictor,
  StaggeredOptions,
  StudyCheckOptions,
  StudyOptions,
  SyntheticControlOptions,
} from "./options.ts";
export type { PlaceboRecord } from "./placebo.ts";
export type { PlaceboTest } from "./placebo_result.ts";
export type { CohortFit } from "./staggered.ts";

/**
 * The effect of a treatment on one or several units, measured against the mixture of untreated
 * units that was most like them before it. `data` is a long panel: a row for each unit and time.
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
export function syntheticControl(
  data: Data,
  options: SyntheticControlOptions,
): Promise<SyntheticControlFit>;
/**
 * The effect of a treatment that units adopt at different times, as the column `treatment` tells.
 * Those that begin together are a cohort, and each is compared with the units never treated.
 *
 * @example
 * ```ts
 * import { syntheticControl } from "@polycd/polycd";
 * import { assertAlmostEquals } from "@std/assert";
 *
 * const panel = {
 *   town: ["Ash", "Ash", "Ash", "Elm", "Elm", "Elm", "Oak", "Oak", "Oak"],
 *   year: [2021, 2022, 2023, 2021, 2022, 2023, 2021, 2022, 2023],
 *   sales: [10, 12, 14, 10, 13, 16, 10, 12, 20],
 *   market: [0, 0, 0, 0, 1, 1, 0, 0, 1],
 * };
 * const study = { unit: "town", time: "year", outcome: "sales", treatment: "market" };
 * const fit = await syntheticControl(panel, study);
 * assertAlmostEquals(fit.effect, (1 + 2 + 6) / 3);
 * ```
 */
export function syntheticControl(data: Data, options: StaggeredOptions): Promise<StaggeredFit>;
export async function syntheticControl(
  data: Data,
  given: AnyOptions,
): Promise<SyntheticControlFit | StaggeredFit> {
  const options = takeStudyOptions(given);
  const { estimator = "sc", treatment } = options;
  return await withSolver(ACTION, TITLES[estimator], options, async (solver) => {
    const { panel, seriesOf } = readPanel(data, options);
    if (treatment !== undefined) {
      const cohorts = cohortsOf(panel, seriesOf, treatment, options);
      return await solver.clock.run(fitCohorts(solver, cohorts));
    }
    const design = designOf(panel, seriesOf, options.from!, options);
    const tally = tallyOf(solver);
    const tools = { solver: simplexSolverOf(solver), tally, seed: solver.settings.seed };
    const study = await solver.clock.run(runStudy(design, tools));
    return new SyntheticControlFit(tally.run, study, options);
  });
}
