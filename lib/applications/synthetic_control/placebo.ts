import { isStopped, type Run, type Status } from "../../common/run.ts";
import type { Task } from "../../common/task.ts";
import { rootMeanSquare } from "../../common/vectors.ts";
import { count, listSome } from "../../common/wording.ts";
import { placeboAssignments } from "./assignments.ts";
import { type Checker, runCheck } from "./check.ts";
import { backdated, type Design } from "./design.ts";
import { CHUNK, type Estimate } from "./estimate.ts";
import { type PlaceboOptions, placeboRules, type StudyCheckOptions } from "./options.ts";
import { type Group, meanOf, type Panel } from "./panel.ts";
import { pooled, type Subject } from "./pooling.ts";
import { runStudy, type Study } from "./study.ts";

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
  readonly subject: Subject<Study>;
  /** Whether only donors are treated. The fits are then ranked by the size of their effects. */
  readonly amongDonors: boolean;
  /** The treated units and the placebos that were finished, by rank. */
  readonly trials: readonly Trial[];
  /** The number of placebos that were asked for, and whether they are a random sample of all. */
  readonly planned: number;
  readonly isSample: boolean;
  /** The time of the real treatment, if this is a placebo in time. */
  readonly realStart: string | undefined;
}

/** `inherited` are the options of the study. */
export function runPlacebos(
  subject: Subject<Study>,
  inherited: StudyCheckOptions,
  given: PlaceboOptions,
): Promise<Placebos> {
  const check = { action: ACTION, title: "Placebo test", rules: placeboRules };
  return runCheck(check, inherited, given, function* ({ from, replications }, checker) {
    if (from === undefined) return yield* fitAll(checker, subject, replications, subject.cohorts);
    const [design, ...others] = subject.cohorts;
    if (others.length > 0) {
      throw new TypeError(
        `Cannot ${ACTION}: the cohorts begin at different times, so one "from" cannot backdate ` +
          "them. Test each alone, as in fit.cohorts[0].placebo({ from })",
      );
    }
    const earlier = { ...subject, cohorts: [backdated(ACTION, design, from)] };
    const realStart = design.panel.timeline.label(design.panel.before);
    return { ...yield* fitAll(checker, earlier, replications), realStart };
  });
}

/** The real study is fitted again, as the placebos are. After a stop, the `known` one stands in. */
function* fitAll(
  checker: Checker,
  { cohorts, isStaggered }: Subject<Design>,
  replications: number | undefined,
  known?: readonly Study[],
): Task<Placebos> {
  const trials: Omit<Trial, "rank">[] = [];
  const tools = checker.toolsOf(() => `${trials.length} of ${count(planned + 1, "fit")}`);
  const panels = cohorts.map(({ panel }) => panel);
  const amongDonors = isStaggered || cohorts[0].estimator === "sdid";
  const { planned, isSample, assignments } = placeboAssignments(
    ACTION,
    panels,
    amongDonors,
    replications,
    tools.seed,
  );

  const refits: Study[] = [];
  for (const design of cohorts) {
    const study = yield* runStudy(design, tools);
    if (known && isStopped(study.estimate.status)) break;
    refits.push(study);
  }
  const studies = refits.length === cohorts.length ? refits : known!;
  trials.push(
    trialOf(panels, studies.map(({ panel, estimate }) => ({ ...estimate, group: panel.treated }))),
  );

  // The cohorts take turns, so that a stop leaves whole placebos.
  const step = cohorts.length > 1 ? CHUNK : planned;
  placebos: for (let first = 0; first < planned; first += step) {
    const parts: Part[][] = [];
    for (const [c, { estimateAll }] of studies.entries()) {
      const chunk = assignments(c, first, first + step);
      yield* estimateAll(chunk, (k, { effects, status }) => {
        if (isStopped(status)) return;
        (parts[k] ??= []).push({ effects, status, group: chunk[k].treated });
        if (parts[k].length === cohorts.length) trials.push(trialOf(panels, parts[k]));
      }, tools);
      if (yield) break placebos;
    }
  }
  return {
    run: checker.runOf(tools, trials.length > planned),
    subject: { cohorts: studies, isStaggered },
    amongDonors,
    trials: ranked(trials, amongDonors),
    planned,
    isSample,
    realStart: undefined,
  };
}

/** One cohort's part in a trial. */
interface Part extends Pick<Estimate, "effects" | "status"> {
  readonly group: Group;
}

function trialOf(panels: readonly Panel[], parts: readonly Part[]): Omit<Trial, "rank"> {
  const path = pooled(panels, parts.map(({ effects }) => effects));
  const rounding = NEGLIGIBLE * rootMeanSquare(meanOf(panels[0].outcomes, parts[0].group));
  const [after, before] = [path.rmseAfter, path.rmseBefore]
    .map((error) => error > rounding ? error : 0);
  return {
    name: listSome(parts.flatMap(({ group }, c) => group.map((u) => panels[c].units[u])), 3),
    treated: parts[0].group === panels[0].treated,
    ...path,
    ratio: after === 0 ? 0 : after / before,
    status: parts.find(({ status }) => status !== "converged")?.status ?? "converged",
  };
}

/** What a fit is ranked by. */
export function statisticOf(trial: Omit<Trial, "rank">, amongDonors: boolean): number {
  return amongDonors ? Math.abs(trial.effect) : trial.ratio;
}

/** Ties share the worse rank, which errs toward a larger p-value. */
function ranked(trials: readonly Omit<Trial, "rank">[], amongDonors: boolean): Trial[] {
  const sorted = trials.map((trial) => ({ trial, value: statisticOf(trial, amongDonors) }))
    .sort((a, b) => Number(b.value > a.value) - Number(b.value < a.value));
  let rank = 0;
  return sorted.map(({ trial, value }) => {
    while (rank < sorted.length && sorted[rank].value >= value * (1 - TIED)) rank++;
    return { ...trial, rank };
  });
}
