// Several cohorts as one estimate. An ordinary study is the case of one cohort.
import { dot, sum } from "../../common/vectors.ts";
import type { Design } from "./design.ts";
import { type Summary, summaryOf } from "./estimate.ts";
import type { Panel } from "./panel.ts";
import type { Fitted } from "./study.ts";
import { Timeline } from "./timeline.ts";

/** The study that a check examines. Its cohorts have the same donors and times, and begin in order. */
export interface Subject<Cohort extends Design = Design> {
  readonly cohorts: readonly Cohort[];
  /** Whether they come from a treatment column. */
  readonly isStaggered: boolean;
}

/** The times along a plot, with the first that is fitted and the first under treatment. */
export interface TimeAxis extends Pick<Panel, "timeline" | "first" | "before"> {
  readonly label?: string;
}

/** The summary of all the treated cells, and the effects by the times since the treatment began. */
export interface Path extends Summary {
  readonly effects: Float64Array;
}

export function pooled(panels: readonly Panel[], effects: readonly Float64Array[]): Path {
  const summaries = panels.map((panel, c) => summaryOf(panel, effects[c]));
  if (panels.length === 1) return { ...summaries[0], effects: effects[0] };
  const after = sharesOf(panels);
  const before = sharesOf(panels, ({ first, before }) => before - first);
  const mean = (shares: Float64Array, figureOf: (summary: Summary) => number) =>
    dot(shares, Float64Array.from(summaries, figureOf));
  return {
    effect: mean(after, ({ effect }) => effect),
    rmseBefore: Math.sqrt(mean(before, ({ rmseBefore }) => rmseBefore ** 2)),
    rmseAfter: Math.sqrt(mean(after, ({ rmseAfter }) => rmseAfter ** 2)),
    effects: aligned(panels, effects).means,
  };
}

/** Each cohort's share of the treated units' cells: by default, of those under treatment. */
export function sharesOf(
  panels: readonly Panel[],
  timesOf = ({ timeline, before }: Panel) => timeline.length - before,
): Float64Array {
  const cells = Float64Array.from(panels, (panel) => panel.treated.length * timesOf(panel));
  const total = sum(cells);
  return cells.map((own) => own / total);
}

/** Each donor's weight in the cohorts' controls, under the cohorts' shares. */
export function pooledWeights(cohorts: readonly Fitted[]): Float64Array {
  const shares = sharesOf(cohorts.map(({ panel }) => panel));
  const weights = new Float64Array(cohorts[0].panel.donors.length);
  cohorts.forEach(({ panel, estimate }, c) => {
    panel.donors.forEach((u, j) => weights[j] += shares[c] * estimate.weights[u]);
  });
  return weights;
}

/** A series for each cohort, moved so that all begin together and averaged over the units. */
export function aligned(
  panels: readonly Panel[],
  series: readonly Float64Array[],
): { means: Float64Array; units: Float64Array } {
  const latest = panels.at(-1)!.before;
  const totals = new Float64Array(latest + series[0].length - panels[0].before);
  const units = new Float64Array(totals.length);
  panels.forEach(({ treated, before }, c) => {
    series[c].forEach((value, t) => {
      totals[t + latest - before] += treated.length * value;
      units[t + latest - before] += treated.length;
    });
  });
  return { means: totals.map((total, e) => total / units[e]), units };
}

/** The axis of a path: the panel's times for one cohort, and else those since the treatment began. */
export function axisOf({ cohorts }: Subject): TimeAxis {
  return cohorts.length === 1 ? cohorts[0].panel : eventAxis(cohorts);
}

export function eventAxis(cohorts: readonly Design[]): TimeAxis {
  const [{ panel }] = cohorts;
  const { before } = cohorts.at(-1)!.panel;
  const length = before + panel.timeline.length - panel.before;
  const { timeline } = Timeline.of("", Array.from({ length }, (_, e) => e - before));
  return { timeline, first: 0, before, label: "times since the treatment began" };
}
