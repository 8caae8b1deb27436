import { checkOptions } from "../../common/options.ts";
import { isStopped, type Run, type Status } from "../../common/run.ts";
import type { Task } from "../../common/task.ts";
import { dot } from "../../common/vectors.ts";
import { count } from "../../common/wording.ts";
import { simplexSolverOf, tallyOf } from "../../fitting/simplex_fits.ts";
import { type Solver, withSolver } from "../../fitting/solver.ts";
import { placeboAssignments } from "./assignments.ts";
import { type Estimate, summaryOf } from "./estimate.ts";
import { type PlaceboOptions, placeboRules } from "./options.ts";
import { backdated, type Group, meanOf, nameOf } from "./panel.ts";
import { clipped } from "./predictors.ts";
import { type Design, runStudy, type Study } from "./study.ts";

const ACTION = "run a placebo test";

/** An error this small, beside the size of the outcomes, is rounding. */
const NEGLIGIBLE = 1e-13;

/** Two statistics that differ by this share are a tie. */
const TIED = 1e-9;

/** One unit or group in a placebo test. */
export interface PlaceboRecord {
  /** The unit, or the units, that this fit takes as treated. */
  readonly name: string;
  /** Whether they really are. */
  readonly treated: boolean;
  /** The number of fits that are at least as extreme, this one included. */
  readonly rank: number;
  /** The mean of observed less synthetic under treatment. */
  readonly effect: number;
  /** The root mean square of observed less synthetic before the treatment. */
  readonly rmseBefore: number;
  /** The same under treatment. */
  readonly rmseAfter: number;
  /** `rmseAfter` over `rmseBefore`. It is infinite if the fit before is perfect. */
  readonly ratio: number;
  /** How the fit ended. */
  readonly status: Status;
}

export interface Trial extends PlaceboRecord {
  readonly effects: Float64Array;
}

export interface Placebos {
  readonly run: Run;
  readonly study: Study;
  /** The treated units and the placebos that were finished, by rank. */
  readonly trials: readonly Trial[];
  /** The number of placebos that were asked for, and whether they are a random sample of all. */
  readonly planned: number;
  readonly isSample: boolean;
  /** The time of the real treatment, if this is a placebo in time. */
  readonly realStart: string | undefined;
}

/** `inherited` are the options of the study, of which a few carry over. */
export async function runPlacebos(
  design: Design,
  inherited: PlaceboOptions,
  given: PlaceboOptions,
): Promise<Placebos> {
  checkOptions(ACTION, given, placeboRules);
  const options = {
    ...given,
    tolerance: given.tolerance ?? inherited.tolerance,
    threads: given.threads ?? inherited.threads,
    progress: given.progress ?? inherited.progress,
    seed: given.seed ?? inherited.seed,
  };
  let tested = design;
  let realStart: string | undefined;
  if (given.from !== undefined) {
    const panel = backdated(ACTION, design.panel, given.from, design.estimator);
    tested = { ...design, panel, windows: clipped(ACTION, design.windows, panel.before) };
    realStart = design.panel.timeline.label(design.panel.before);
  }
  return await withSolver(ACTION, "Placebo test", options, async (solver) => {
    return { ...await solver.clock.run(fitAll(solver, tested, given.replications)), realStart };
  });
}

function* fitAll(
  solver: Solver,
  design: Design,
  replications: number | undefined,
): Task<Omit<Placebos, "realStart">> {
  const { panel } = design;
  const { seed } = solver.settings;
  const { assignments, isSample } = placeboAssignments(ACTION, design, replications, seed);
  const planned = assignments.length;
  const trials: Omit<Trial, "rank">[] = [];
  const stageOf = () => `${trials.length} of ${count(planned + 1, "fit")}`;
  const tools = { solver: simplexSolverOf(solver), tally: tallyOf(solver, stageOf), seed };

  const study = yield* runStudy(design, tools);
  trials.push(trialOf(study, panel.treated, study.estimate));
  yield* study.estimateAll(assignments, (k, estimate) => {
    const isCutShort = isStopped(estimate.status);
    if (!isCutShort) trials.push(trialOf(study, assignments[k].treated, estimate));
  }, tools);
  if (trials.length <= planned) tools.tally.end(solver.clock.stop!);
  return { run: tools.tally.run, study, trials: ranked(trials, design), planned, isSample };
}

function trialOf({ panel }: Design, group: Group, estimate: Estimate): Omit<Trial, "rank"> {
  const { effects, status } = estimate;
  const summary = summaryOf(effects, panel.before);
  const observed = meanOf(panel.outcomes, group);
  const rounding = NEGLIGIBLE * Math.sqrt(dot(observed, observed) / observed.length);
  const [after, before] = [summary.rmseAfter, summary.rmseBefore]
    .map((error) => error > rounding ? error : 0);
  const ratio = after === 0 ? 0 : after / before;
  const treated = group === panel.treated;
  return { name: nameOf(panel, group), treated, ...summary, ratio, status, effects };
}

/** What a fit is ranked by. */
export function statisticOf({ estimator }: Design, trial: Omit<Trial, "rank">): number {
  return estimator === "sdid" ? Math.abs(trial.effect) : trial.ratio;
}

/** Ties share the worse rank, which errs toward a larger p-value. */
function ranked(trials: readonly Omit<Trial, "rank">[], design: Design): Trial[] {
  const sorted = trials.map((trial) => ({ trial, value: statisticOf(design, trial) }))
    .sort((a, b) => Number(b.value > a.value) - Number(b.value < a.value));
  let rank = 0;
  return sorted.map(({ trial, value }) => {
    while (rank < sorted.length && sorted[rank].value >= value * (1 - TIED)) rank++;
    return { ...trial, rank };
  });
}
