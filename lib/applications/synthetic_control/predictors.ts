import { dot, EPSILON, maxAbs, sum } from "../../common/vectors.ts";
import { describe, listSome } from "../../common/wording.ts";
import { ACTION, MOST_NAMED, type StudyOptions } from "./options.ts";
import type { Panel, SeriesReader } from "./panel.ts";

/** One predictor before it is averaged: its times are `first` up to `end`, which is left out. */
export interface Window {
  readonly column: string;
  readonly series: readonly Float64Array[];
  readonly first: number;
  readonly end: number;
  /** The user's weight, if they gave any. */
  readonly weight?: number;
}

/** The predictors of every unit. */
export interface Predictors {
  readonly names: readonly string[];
  /** For each unit, its predictors in the units of the data, and scaled to unit variance. */
  readonly values: readonly Float64Array[];
  readonly scaled: readonly Float64Array[];
  /** The user's weights, scaled to sum to 1. */
  readonly weights: Float64Array | undefined;
}

/** A predictor whose spread is this small beside its size differs only by rounding. */
const CONSTANT = 16 * EPSILON;

export function windowsOf(
  { timeline, first: fitted, before }: Panel,
  seriesOf: SeriesReader,
  { predictors = [], predictorWeights }: StudyOptions,
): Window[] {
  const read = new Map<string, Float64Array[]>();
  return predictors.map((predictor, k) => {
    const { column, from, to } = typeof predictor === "string" ? { column: predictor } : predictor;
    const subject = `Cannot ${ACTION}: the predictor ${describe(column)}`;
    const first = from === undefined ? fitted : timeline.countBefore(`${subject}'s "from"`, from);
    const end = to === undefined ? before : timeline.countUpTo(`${subject}'s "to"`, to);
    if (first >= end) {
      throw new RangeError(
        `${subject} covers no time. Give it a "from" and a "to" within ${timeline.span(0, before)}`,
      );
    }
    if (!read.has(column)) read.set(column, seriesOf(column, true));
    return { column, series: read.get(column)!, first, end, weight: predictorWeights?.[k] };
  });
}

/** The parts of the windows that lie before a pretended treatment. Some may be left out. */
export function clipped(action: string, windows: readonly Window[], before: number): Window[] {
  const kept = windows.filter(({ first }) => first < before)
    .map((window) => ({ ...window, end: Math.min(window.end, before) }));
  if (windows.length === 0 || kept.some(({ weight }) => weight !== 0)) return kept;
  throw new RangeError(
    `Cannot ${action}: no predictor with weight begins before "from". Choose a later time`,
  );
}

export function predictorsOf(action: string, panel: Panel, windows: readonly Window[]): Predictors {
  const { units, timeline } = panel;
  const values = units.map(() => new Float64Array(windows.length));
  const scaled = units.map(() => new Float64Array(windows.length));
  windows.forEach(({ column, series, first, end }, k) => {
    const means = Float64Array.from(series, (own) => {
      const known = own.subarray(first, end).filter((value) => !Number.isNaN(value));
      return known.length > 0 ? sum(known) / known.length : NaN;
    });
    const lacking = units.filter((_, u) => Number.isNaN(means[u])).map(describe);
    if (lacking.length > 0) {
      throw new RangeError(
        `Cannot ${action}: the predictor ${describe(column)} has no value for ` +
          `${listSome(lacking, MOST_NAMED)} at ${
            timeline.span(first, end)
          }. Fill one in, widen its ` +
          'times, or choose other "donors"',
      );
    }
    const scores = standardized(means);
    for (let u = 0; u < units.length; u++) {
      values[u][k] = means[u];
      scaled[u][k] = scores[u];
    }
  });
  const given = Float64Array.from(windows, ({ weight }) => weight ?? NaN);
  return {
    names: windows.map(({ column, first, end }) => `${column}, ${timeline.span(first, end)}`),
    values,
    scaled,
    weights: windows[0].weight === undefined ? undefined : given.map((v) => v / sum(given)),
  };
}

/** The values with mean 0 and sample variance 1, or zeros if they are constant. */
function standardized(values: Float64Array): Float64Array {
  const size = maxAbs(values) || 1;
  const mean = sum(values) / values.length;
  const deviations = values.map((value) => (value - mean) / size);
  const spread = Math.sqrt(dot(deviations, deviations) / (values.length - 1));
  return deviations.map((deviation) => spread > CONSTANT ? deviation / spread : 0);
}
