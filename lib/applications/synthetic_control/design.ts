// What is to be estimated, and how: from the options, for each cohort, and as the checks vary it.
import { count, describe, listSome } from "../../common/wording.ts";
import { indicatorOf } from "../../data/events.ts";
import { ACTION, MOST_NAMED, type PanelTime, type StudyOptions } from "./options.ts";
import { type Outcomes, type Panel, restricted, type SeriesReader } from "./panel.ts";
import { clipped, type Window, windowsOf } from "./predictors.ts";
import { startsOf } from "./treatment.ts";

export interface Design {
  readonly panel: Panel;
  readonly estimator: NonNullable<StudyOptions["estimator"]>;
  /** None, unless predictors are matched. */
  readonly windows: readonly Window[];
  /** The user's ridge for "augmented", if they gave one. */
  readonly givenRidge: number | undefined;
}

/** The design for a treatment that begins at `from`. */
export function designOf(
  outcomes: Outcomes,
  seriesOf: SeriesReader,
  from: PanelTime,
  options: StudyOptions,
): Design {
  const method = methodOf(outcomes, options);
  const { first, ...rest } = method;
  const panel = { ...outcomes, first, before: timesBefore(ACTION, outcomes, from, method) };
  return { ...rest, panel, windows: windowsOf(panel, seriesOf, options) };
}

/** For each time at which some units begin, in order, the design of those and the donors. */
export function cohortsOf(
  all: Outcomes,
  seriesOf: SeriesReader,
  treatment: string,
  options: StudyOptions,
): Design[] {
  const { units, treated, timeline } = all;
  const starts = startsOf(treatment, seriesOf(treatment, false, indicatorOf), units, timeline);
  const method = methodOf(all, options);
  const least = leastTimes(method);
  const early = treated.filter((u) => starts[u] - method.first < least)
    .map((u) => `${describe(units[u])} at ${timeline.label(starts[u])}`);
  if (early.length > 0) {
    throw new RangeError(
      `Cannot ${ACTION}: the treatment ${describe(treatment)} begins too early for ` +
        `${listSome(early, MOST_NAMED)}. A unit needs ${count(least, "time")} before it` +
        `${conditionsOf(method)}. Remove those units, or add earlier times`,
    );
  }
  return [...new Set(treated.map((u) => starts[u]))].sort((a, b) => a - b).map((start) => {
    const { panel, part } = restricted(all, (u) => starts[u] < 0 || starts[u] === start);
    return designOf(panel, (...read) => part(seriesOf(...read)), timeline.times[start], options);
  });
}

/** The design on the times before the treatment, as if that had begun at `from`. */
export function backdated(action: string, design: Design, from: PanelTime): Design {
  const { panel, estimator, givenRidge } = design;
  const { first, before: end } = panel;
  if (panel.timeline.countBefore(`Cannot ${action}: "from"`, from) >= end) {
    throw new RangeError(
      `Cannot ${action}: "from" must be a time before the real treatment, within ` +
        panel.timeline.span(first, end),
    );
  }
  const timeline = panel.timeline.slice(0, end);
  const outcomes = panel.outcomes.map((series) => series.subarray(0, end));
  const before = timesBefore(action, { timeline }, from, { estimator, givenRidge, first });
  const windows = clipped(action, design.windows, before);
  return { estimator, givenRidge, panel: { ...panel, timeline, outcomes, before }, windows };
}

/** The design without the donor at this place among the donors. */
export function withoutDonor(design: Design, place: number): Design {
  const { panel, part } = restricted(design.panel, (u) => u !== design.panel.donors[place]);
  const windows = design.windows.map((window) => ({ ...window, series: part(window.series) }));
  return { estimator: design.estimator, givenRidge: design.givenRidge, panel, windows };
}

/** What decides how many times a treatment needs before it. */
type Method = Pick<Design, "estimator" | "givenRidge"> & Pick<Panel, "first">;

function methodOf(
  { timeline }: Outcomes,
  { estimator = "sc", ridge, fitFrom }: StudyOptions,
): Method {
  const first = fitFrom === undefined
    ? 0
    : timeline.countBefore(`Cannot ${ACTION}: "fitFrom"`, fitFrom);
  return { estimator, givenRidge: ridge, first };
}

/** The penalty of "sdid" needs a change between times, and a standard error needs two folds. */
function leastTimes({ estimator, givenRidge }: Method): number {
  if (estimator === "augmented" && givenRidge === undefined) return 3;
  return estimator === "sdid" ? 2 : 1;
}

function conditionsOf({ estimator, givenRidge, first }: Method): string {
  return (first > 0 ? ', counted from "fitFrom"' : "") +
    (estimator === "augmented" && givenRidge === undefined ? ', unless "ridge" is given' : "");
}

function timesBefore(
  action: string,
  { timeline }: Pick<Outcomes, "timeline">,
  from: PanelTime,
  method: Method,
): number {
  const subject = `Cannot ${action}: "from"`;
  const before = timeline.countBefore(subject, from);
  const [fitted, least] = [Math.max(0, before - method.first), leastTimes(method)];
  if (fitted >= least && before < timeline.length) return before;
  if (before === timeline.length) {
    throw new RangeError(
      `${subject} comes after the last time. Choose one within ${timeline.span()}, after the start`,
    );
  }
  const fix = method.first > 0
    ? 'Choose a later one, or an earlier "fitFrom"'
    : `Choose one within ${timeline.span()}, after the start`;
  throw new RangeError(
    `${subject} has ${count(fitted, "time")} before it, and needs ${least}` +
      `${conditionsOf(method)}. ${fix}`,
  );
}
