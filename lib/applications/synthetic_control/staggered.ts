// Staggered adoption: a study for each cohort, and their effects together.
import { copyOf } from "../../common/options.ts";
import type { Run } from "../../common/run.ts";
import type { Task } from "../../common/task.ts";
import { countNonzero } from "../../common/vectors.ts";
import { count, listSome } from "../../common/wording.ts";
import { card } from "../../display/card.ts";
import { dataColumn } from "../../display/data_table.ts";
import { type Figure, figureOf } from "../../display/figure.ts";
import { formatPercent } from "../../display/format.ts";
import { rightAligned } from "../../display/grid.ts";
import { listingOf } from "../../display/listing.ts";
import type { View } from "../../display/view.ts";
import { Result } from "../../fitting/result.ts";
import { jointVerdict, simplexSolverOf, tallyOf } from "../../fitting/simplex_fits.ts";
import type { Solver } from "../../fitting/solver.ts";
import { Tally } from "../../solvers/simplex_least_squares/tally.ts";
import type { ConformalIntervals } from "./conformal_result.ts";
import type { Design } from "./design.ts";
import { type EventRecord, eventRecords, eventStudyPlot } from "./event_study.ts";
import { SyntheticControlFit, TITLES } from "./fit.ts";
import { LeaveOneOut, runLeaveOneOut } from "./leave_one_out.ts";
import type { ConformalOptions, PanelTime, PlaceboOptions, StudyCheckOptions } from "./options.ts";
import { runPlacebos } from "./placebo.ts";
import { PlaceboTest } from "./placebo_result.ts";
import { pooled, pooledWeights, sharesOf, type Subject } from "./pooling.ts";
import { runStudy, type Study } from "./study.ts";
import { MOST_ROWS } from "./tables.ts";

/** More of the cohorts' warnings would fill the card. */
const MOST_WARNINGS = 3;

export function* fitCohorts(solver: Solver, designs: readonly Design[]): Task<StaggeredFit> {
  const whole = tallyOf(solver, (fits) => `${fits} of ${count(designs.length, "cohort")}`);
  const tools = { solver: simplexSolverOf(solver), seed: solver.settings.seed };
  const shares = sharesOf(designs.map(({ panel }) => panel));
  const studies: Study[] = [];
  const cohorts: CohortFit[] = [];
  for (const [c, design] of designs.entries()) {
    const tally = new Tally(solver.clock, () => {});
    studies.push(yield* runStudy(design, { ...tools, tally }));
    cohorts.push(new CohortFit(tally.run, studies[c], solver.options, shares[c]));
    whole.addFinished(cohorts[c]);
    // After a stop, each cohort that is left takes its nearest donor, and says so.
    yield;
  }
  return new StaggeredFit(whole.run, studies, cohorts, solver.options);
}

/** The study of the units that begin at one time, against those never treated. */
export class CohortFit extends SyntheticControlFit {
  /** The first time under treatment. */
  readonly from: PanelTime;
  /** The units that begin then. */
  readonly treated: readonly string[];
  /** Their share of all the treated cells, which is their weight in the whole effect. */
  readonly share: number;

  /**
   * Made by {@linkcode syntheticControl}.
   * @internal
   */
  constructor(run: Run, study: Study, options: StudyCheckOptions, share: number) {
    super(run, study, options);
    const { timeline, before, treated, units } = study.panel;
    this.from = copyOf(timeline.times[before]);
    this.treated = treated.map((u) => units[u]);
    this.share = share;
  }
}

/**
 * The result of {@linkcode syntheticControl} with a `treatment` column. Its `objective` and `gap`
 * are sums over the cohorts.
 */
export class StaggeredFit extends Result {
  /** The mean of observed less synthetic over all the units and times under treatment. */
  readonly effect: number;
  /** One whole study for each time at which units begin, the earliest first. */
  readonly cohorts: readonly CohortFit[];
  /** The donors, in the order of their names. */
  readonly names: readonly string[];
  /** Each donor's weight in the cohorts' controls, averaged by their shares. */
  readonly weights: Float64Array;
  /** The root mean square of the cohorts' gaps, over their units and the times that are fitted. */
  readonly rmseBefore: number;
  /** The same under treatment. */
  readonly rmseAfter: number;
  /** What the study and its cohorts warn of. The card shows the first few. */
  readonly warnings: readonly string[];
  readonly #subject: Subject<Study>;
  readonly #options: StudyCheckOptions;

  /**
   * Made by {@linkcode syntheticControl}.
   * @internal
   */
  constructor(
    run: Run,
    studies: readonly Study[],
    cohorts: readonly CohortFit[],
    options: StudyCheckOptions,
  ) {
    super(run);
    const path = pooled(
      studies.map(({ panel }) => panel),
      studies.map(({ estimate }) => estimate.effects),
    );
    this.effect = path.effect;
    this.cohorts = Object.freeze(cohorts);
    this.names = [...cohorts[0].names];
    this.weights = pooledWeights(studies);
    this.rmseBefore = path.rmseBefore;
    this.rmseAfter = path.rmseAfter;
    this.warnings = warningsOf(studies);
    this.#subject = { cohorts: studies, isStaggered: true };
    this.#options = options;
  }

  /** The names under which tables and plots show the weights. @internal */
  get weightNames(): readonly string[] {
    return this.names;
  }

  /** The event study: one record for each number of times since the treatment began, in order. */
  toRecords(): EventRecord[] {
    return eventRecords(this.#subject.cohorts);
  }

  /** The event study. For its intervals, see the `eventStudyPlot()` of {@linkcode placebo}. */
  plot(): Figure {
    return figureOf(this, eventStudyPlot(this.#subject.cohorts, this.toRecords()));
  }

  /**
   * A standard error and a p-value for `effect`. Each placebo drops the treated units, gives the
   * cohorts' sizes and starts to donors at random, and repeats the study with the other donors and
   * each cohort's own penalty. `from` is for a single cohort.
   */
  async placebo(options: PlaceboOptions = {}): Promise<PlaceboTest> {
    return new PlaceboTest(await runPlacebos(this.#subject, this.#options, options));
  }

  /** Repeats the whole study without each donor that has weight in some cohort. */
  async leaveOneOut(options: StudyCheckOptions = {}): Promise<LeaveOneOut> {
    return new LeaveOneOut(await runLeaveOneOut(this.#subject, this.#options, options));
  }

  /** The conformal intervals of the only cohort. Where there are several, each has its own. */
  async intervals(options: ConformalOptions = {}): Promise<ConformalIntervals> {
    if (this.cohorts.length === 1) return await this.cohorts[0].intervals(options);
    throw new TypeError(
      `Cannot find conformal intervals: they are for one cohort, and the study has ` +
        `${this.cohorts.length}. Use fit.cohorts[0].intervals(), or fit.placebo() for the whole effect`,
    );
  }

  /** The card: the effect, the event study and the cohorts. */
  view(): View {
    const studies = this.#subject.cohorts;
    const [{ estimator, predictors }] = studies;
    const treated = studies.reduce((total, { panel }) => total + panel.treated.length, 0);
    const open = this.cohorts.filter(({ status }) => status !== "converged").length;
    const warnings = warningsOf(studies);
    const unshown = warnings.splice(MOST_WARNINGS).length;
    const size = `${count(treated, "unit")} in ${count(studies.length, "cohort")}`;
    return card({
      title: `${TITLES[estimator]}: ${size}`,
      run: this,
      verdict: jointVerdict(this, studies.length, open),
      facts: [
        ["effect", this.effect],
        [
          "donors with weight",
          `${countNonzero(pooledWeights(studies))} of ${studies[0].panel.donors.length}`,
        ],
        ["RMSE before", this.rmseBefore],
      ],
      warnings: [...warnings, ...unshown > 0 ? [`See fit.warnings for ${unshown} more.`] : []],
      notes: [
        "Each of fit.cohorts is compared with the units never treated, and counts by its share of " +
        "the treated cells. For a standard error, await fit.placebo().",
        ...predictors && !predictors.weights
          ? ["Each cohort has its own search for the predictors' weights, which is not proven."]
          : [],
      ],
      views: [studies.length > 1 ? this.plot() : this.cohorts[0].plot(), this.#cohortTable()],
    });
  }

  #cohortTable(): View {
    const records = this.#subject.cohorts.map(({ panel }, c) => {
      const { share, effect, rmseBefore } = this.cohorts[c];
      const names = panel.treated.map((u) => panel.units[u]);
      const from = panel.timeline.label(panel.before);
      return { from, units: listSome(names, 2), share, effect, rmseBefore };
    });
    const listing = { caption: "Cohorts", noun: "later cohort", rowsInView: MOST_ROWS };
    return listingOf(records, listing, (shown) => [
      dataColumn("from", shown.map(({ from }) => from)),
      dataColumn("units", shown.map(({ units }) => units)),
      rightAligned("share", shown.map(({ share }) => formatPercent(share))),
      dataColumn("effect", shown.map(({ effect }) => effect)),
      dataColumn("RMSE before", shown.map(({ rmseBefore }) => rmseBefore)),
    ]);
  }
}

/** The panel's warnings, and then each of the cohorts' once, with the cohorts that have it. */
function warningsOf(studies: readonly Study[]): string[] {
  const shared = studies[0].panel.warnings;
  const startsOf = new Map<string, string[]>();
  for (const { panel, warnings } of studies) {
    for (const warning of warnings.filter((warning) => !shared.includes(warning))) {
      startsOf.set(warning, [...startsOf.get(warning) ?? [], panel.timeline.label(panel.before)]);
    }
  }
  const own = Array.from(
    startsOf,
    ([warning, starts]) =>
      `${starts.length > 1 ? "Cohorts" : "Cohort"} of ${listSome(starts, MOST_ROWS)}: ${warning}`,
  );
  return [...shared, ...own];
}
