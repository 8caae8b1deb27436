import type { Markish, PlotOptions, ScaleOptions } from "npm:@observablehq/plot@^0.6.17";
import { copyOf } from "../../common/options.ts";
import { evenlySpaced } from "../../common/vectors.ts";
import { count } from "../../common/wording.ts";
import { numberAxis } from "../../display/axes.ts";
import { type Figure, figure, type PlotLibrary } from "../../display/figure.ts";
import { formatNumber } from "../../display/format.ts";
import { printable, shorten } from "../../display/text.ts";
import { COLORS } from "../../display/theme.ts";
import { summaryOf } from "./estimate.ts";
import type { PanelTime } from "./options.ts";
import { meanOf, nameOf } from "./panel.ts";
import type { Trial } from "./placebo.ts";
import type { TimeAxis } from "./pooling.ts";
import type { Study } from "./study.ts";
import type { Timeline } from "./timeline.ts";

/** In pixels: the size of a plot that shares its card with another, and of one that stands alone. */
const SIZE = { width: 360, height: 240 };
export const WIDE_SIZE = { ...SIZE, width: 440 };

const TIME_TICKS = 5;

/** The most points of one line, and of all the placebos' lines. They bound a notebook's size. */
const MOST_POINTS = 800;
const MOST_PLACEBO_POINTS = 12_000;
const MOST_PLACEBO_LINES = 200;

/** A time of less weight gets no dot. */
const LEAST_DOTTED = 0.005;

/** So few intervals make too thin a band, and are drawn one by one as well. */
const MOST_RULES = 4;

/** The observed and the synthetic outcome at each time. */
export function recordsOf(
  { panel, estimate: { effects } }: Study,
): { time: PanelTime; observed: number; synthetic: number; effect: number }[] {
  const observed = meanOf(panel.outcomes, panel.treated);
  return panel.timeline.times.map((time, t) => ({
    time: copyOf(time),
    observed: observed[t],
    synthetic: observed[t] - effects[t],
    effect: effects[t],
  }));
}

/** The treated units against their synthetic control. */
export function trajectoryPlot(study: Study): Figure {
  const { panel } = study;
  const records = recordsOf(study);
  const name = printable(nameOf(panel, panel.treated));
  const last = records.at(-1)!;
  return figure({
    ...SIZE,
    text: `${name} and its synthetic control end at ${formatNumber(last.observed)} and ` +
      `${formatNumber(last.synthetic)}.`,
    records,
    draw: (Plot) => {
      const line = (field: "observed" | "synthetic", style: object) =>
        Plot.line(points(panel, records.map((record) => record[field])), style);
      const labels = [name, name === "synthetic" ? "control" : "synthetic"];
      return {
        title: panel.treated.length > 1 ? `Mean ${panel.outcomeName}` : panel.outcomeName,
        color: { domain: labels, range: [COLORS.negative, COLORS.positive], legend: true },
        ...overTime(Plot, panel, [
          line("synthetic", { stroke: () => labels[1], strokeWidth: 2, strokeDasharray: "5,3" }),
          line("observed", { stroke: () => labels[0], strokeWidth: 2 }),
        ]),
      };
    },
  });
}

/** Observed less synthetic, with its mean under treatment, and the time weights of "sdid". */
export function effectPlot(study: Study): Figure {
  const { panel, estimate: { effects, timeWeights = [] } } = study;
  const { timeline: { positions }, before } = panel;
  const { effect } = summaryOf(panel, effects);
  const mean = `${formatNumber(effect)} on average from ${panel.timeline.label(before)}`;
  return figure({
    ...SIZE,
    text: `The gap, observed less synthetic, is ${printable(mean)}.`,
    records: () => recordsOf(study),
    draw: (Plot) => {
      const path = points(panel, effects);
      const weighty = Array.from(timeWeights, (weight, t) => [positions[t], effects[t], weight])
        .filter(([, , weight]) => weight > LEAST_DOTTED);
      return {
        title: "Gap: observed − synthetic",
        subtitle: weighty.length > 0 ? "Dots show the weights of the times." : `${mean}.`,
        r: { domain: [0, 1], range: [0, 9] },
        ...overTime(Plot, panel, [
          Plot.areaY(path.filter(([x]) => x >= positions[before]), {
            x: "0",
            y: "1",
            fill: COLORS.negative,
            fillOpacity: 0.12,
          }),
          Plot.ruleY([0], { stroke: COLORS.muted }),
          Plot.line(path, { stroke: COLORS.negative, strokeWidth: 2 }),
          Plot.dot(weighty, { r: "2", fill: COLORS.positive }),
        ]),
      };
    },
  });
}

/** Every fit's gap, with that of the treated units on top. */
export function placeboPlot(axis: TimeAxis, trials: readonly Trial[]): Figure {
  const own = trials.find(({ treated }) => treated)!;
  const others = trials.filter(({ treated }) => !treated);
  const placebos = count(others.length, "placebo");
  const { times } = axis.timeline;
  return figure({
    ...WIDE_SIZE,
    text: `The gap of ${printable(own.name)} beside those of ${placebos}.`,
    records: () =>
      trials.flatMap(({ name, treated, effects }) =>
        times.map((time, t) => ({ name, treated, time, effect: effects[t] }))
      ),
    draw: (Plot) => gapAmong(Plot, axis, own, others, placebos),
  });
}

/** One gap over time in front of some others, which the legend calls `theirName`. */
export function gapAmong(
  Plot: PlotLibrary,
  axis: TimeAxis,
  own: { readonly name: string; readonly effects: Float64Array },
  others: readonly { readonly effects: Float64Array }[],
  theirName: string,
): PlotOptions {
  const shown = evenlySpaced(others, MOST_PLACEBO_LINES);
  const label = shown.length < others.length ? `${shown.length} of ${theirName}` : theirName;
  const lines = shown.flatMap(({ effects }, line) =>
    points(axis, effects, Math.min(MOST_POINTS, MOST_PLACEBO_POINTS / shown.length))
      .map(([x, y]) => [x, y, line])
  );
  return {
    title: "Gap: observed − synthetic",
    color: { domain: [own.name, label], range: [COLORS.negative, COLORS.faint], legend: true },
    ...overTime(Plot, axis, [
      Plot.line(lines, { z: "2", stroke: COLORS.faint, strokeWidth: 1 }),
      Plot.ruleY([0], { stroke: COLORS.muted }),
      Plot.line(points(axis, own.effects), { stroke: () => own.name, strokeWidth: 2.5 }),
    ]),
  };
}

/** A gap over time, in a band of [position, lower, upper] for some of the times. */
export function gapInBand(
  Plot: PlotLibrary,
  axis: TimeAxis,
  effects: ArrayLike<number>,
  intervals: readonly (readonly number[])[],
): Markish[] {
  const bounded = intervals.filter(([, lower, upper]) => Number.isFinite(upper - lower));
  const ends = { x: "0", y1: "1", y2: "2" };
  // An unbounded interval leaves a gap in the band, and is a line over the whole height.
  const band = evenlySpaced(intervals, MOST_POINTS).map((interval) =>
    interval.map((value) => Number.isFinite(value) ? value : NaN)
  );
  const endless = band.filter(([, lower, upper]) => Number.isNaN(upper - lower));
  const rule = { stroke: COLORS.negative, strokeOpacity: 0.45, strokeWidth: 5 };
  return [
    Plot.areaY(band, { ...ends, fill: COLORS.negative, fillOpacity: 0.18 }),
    Plot.ruleX(bounded.length <= MOST_RULES ? bounded : [], { ...ends, ...rule }),
    Plot.ruleX(endless, { x: "0", ...rule, strokeOpacity: 0.15 }),
    Plot.ruleY([0], { stroke: COLORS.muted }),
    Plot.line(points(axis, effects), { stroke: COLORS.negative, strokeWidth: 2 }),
  ];
}

/** The axes, and rules at the first time that is fitted and the first under treatment. */
export function overTime(Plot: PlotLibrary, axis: TimeAxis, marks: Markish[]): PlotOptions {
  const { timeline, first, before, label = null } = axis;
  const rule = (t: number, stroke: string) =>
    Plot.ruleX([timeline.positions[t]], { stroke, strokeDasharray: "2,3" });
  return {
    marginTop: 10,
    marginBottom: label ? 38 : timeline.kind === "date" ? 34 : 24,
    x: { ...timeAxis(timeline), label, labelAnchor: "center", labelArrow: "none", inset: 4 },
    y: { ...numberAxis(null, 5), grid: true, nice: true },
    marks: [first > 0 ? rule(first, COLORS.faint) : null, rule(before, COLORS.muted), ...marks],
  };
}

function timeAxis(timeline: Timeline): ScaleOptions {
  const { kind, positions } = timeline;
  if (kind === "date") return { type: "utc", ticks: TIME_TICKS };
  if (kind === "number" && positions.length > TIME_TICKS) {
    return { ticks: TIME_TICKS, tickFormat: String };
  }
  const step = Math.ceil(positions.length / TIME_TICKS);
  return {
    ticks: positions.filter((_, t) => t % step === 0),
    tickFormat: (position: number) => shorten(timeline.label(positions.indexOf(position)), 11),
  };
}

export function points(
  { timeline }: TimeAxis,
  values: ArrayLike<number>,
  most = MOST_POINTS,
): readonly number[][] {
  return evenlySpaced(
    timeline.positions.map((position, t) => [position, values[t]]),
    Math.floor(most),
  );
}
