// Learns how to encode the features of training data, and encodes them.
import { range } from "../common/vectors.ts";
import type { Columns } from "../matrix/columns.ts";
import { copyNumbers, type Fault } from "./cells.ts";
import { type Column, factorOf } from "./column.ts";
import { Encoding, type Feature } from "./encoding.ts";
import { fill, type Source } from "./fill.ts";
import type { Frame } from "./frame.ts";
import { reread } from "./gaps.ts";
import { codesOf, NO_LEVEL, readText, type TextReading } from "./levels.ts";
import { median } from "./median.ts";
import { nameAt } from "./names.ts";
import type { Layout } from "./saved_encoding.ts";
import { type Stored, viewOf } from "./stored.ts";

/** The features that a fit takes from a frame. */
export interface Choice {
  readonly frame: Frame;
  /** The frame's column for each feature, or `undefined` for all of them in order. */
  readonly places: readonly number[] | undefined;
  /** The places of the columns that the user declared to be categories. */
  readonly declared: ReadonlySet<number>;
  readonly allLevels: boolean;
  /** Whether categories are refused. */
  readonly numbersOnly: boolean;
}

/** The rows that a fit takes from a frame. */
export interface Sample {
  /** By default, all. */
  readonly kept?: Int32Array;
  /** One for each of the kept rows. */
  readonly weights?: Float64Array;
  /** Whether each feature has missing values in those rows. Present only if they are imputed. */
  readonly imputed?: readonly boolean[];
}

/** What a feature turns out to be. Plain numbers have none of these fields. */
interface Reading extends TextReading {
  readonly codes?: Int32Array;
}

/** The frame's column for each feature. */
export function placesIn({ frame, places }: Choice): readonly number[] {
  return places ?? Array.from(range(frame.columns));
}

/** Encodes the features. At the first sign of a cell that cannot be used it throws `refusal()`. */
export function encode(
  action: string,
  choice: Choice,
  { kept, weights, imputed }: Sample,
  refusal: () => Error,
): Stored {
  const { frame } = choice;
  const places = placesIn(choice);
  const readings = places.map((place, k): Reading => {
    const isEmpty = imputed?.[k] && frame.column(place).kind(kept) === "empty";
    const reading = isEmpty ? { levels: [] } : read(choice, place, kept);
    if (reading.fault || (!imputed && reading.codes?.includes(NO_LEVEL))) throw refusal();
    return reading;
  });
  const hasGaps = readings.map(({ levels }, k) => Boolean(imputed?.[k]) && levels?.length !== 0);
  const described = readings.map((reading, k) => ({ ...reading, hasGaps: hasGaps[k] }));
  const encoding = new Encoding(layoutOf(choice, described)).checked(action);

  const sources = places.flatMap((place, k): Source[] => {
    const feature = encoding.feature(k);
    const { codes } = readings[k];
    if (feature.width === 0) return [];
    if (codes) return [{ feature, codes, fills: missingLevelOf(feature) }];
    const mend = (entries: Float64Array) => {
      const { gaps, fault } = reread(frame.column(place).cells(), entries, feature.unit, kept);
      if (fault || (gaps.length > 0 && !imputed)) throw refusal();
      if (gaps.length > 0) impute(entries, gaps, weights);
      return gaps;
    };
    return [{ feature, place, mend }];
  });
  return { matrix: fill(frame, sources, kept), encoding };
}

/** The features of a stored matrix without a copy, unless they must be encoded in another way. */
export function reuse(action: string, choice: Choice): Stored | undefined {
  const { frame: { stored }, places, declared, allLevels, numbersOnly } = choice;
  if (!stored) return undefined;
  const { matrix, encoding } = stored;
  if ([...declared].some((place) => !encoding.levelsAt(place))) return undefined;
  if (encoding.isPlain && !places) return stored;

  const features = placesIn(choice).map((place) => encoding.feature(place));
  const hasBaselines = features.some(({ baselines }) => baselines > 0);
  if (allLevels && hasBaselines) return undefined;
  if (numbersOnly && features.some(({ levels, hasGaps }) => levels || hasGaps)) return undefined;
  if (!places) return stored;
  const layout = layoutOf({ ...choice, allLevels: !hasBaselines }, features);
  const chosen = Int32Array.from(places.flatMap((place) => encoding.columnsOf(place)));
  return {
    matrix: viewOf(matrix, chosen),
    encoding: new Encoding(layout, encoding.details).checked(action),
  };
}

/** What, besides missing values, keeps the column at `place` from being used in the `kept` rows. */
export function faultAt(choice: Choice, place: number, kept?: Int32Array): Fault | undefined {
  const { fault, levels, unit } = read(choice, place, kept);
  if (fault || levels) return fault;
  const cells = choice.frame.column(place).cells();
  const entries = new Float64Array((kept ?? cells).length);
  copyNumbers(cells, entries, kept);
  return reread(cells, entries, unit, kept).fault;
}

/**
 * Gives the encoding for a model that uses some of the matrix's columns, by default all. It holds
 * what each of them takes where its feature is missing in new data: a number its median, and an
 * indicator its mean, unless the training data had missing values to learn from.
 */
export function withFills(
  { matrix, encoding }: Stored,
  weights?: Float64Array,
): (used?: ArrayLike<number>) => Encoding {
  const known = new Map<number, number>();
  let means: Float64Array | undefined;
  const fillOf = (j: number) => {
    const feature = encoding.feature(encoding.featureOf(j));
    if (!feature.levels && j === feature.first) return medianOf(matrix, j, weights);
    if (feature.hasGaps) return Number(j === feature.first + feature.width - 1);
    means ??= matrix.moments(weights).means;
    return means[j];
  };
  return (used = range(encoding.columns)) => {
    const columns = [...new Set(Array.from(used))];
    for (const j of columns) if (!known.has(j)) known.set(j, fillOf(j));
    return encoding.with({ fills: { columns, values: columns.map((j) => known.get(j)!) } });
  };
}

/** A column is text if its first value is. A later cell of another kind is refused when it is read. */
function read({ frame, declared, numbersOnly }: Choice, place: number, kept?: Int32Array): Reading {
  const column: Column = frame.column(place);
  if (column.unreadable) return { fault: { cause: column.unreadable, Kind: TypeError } };
  const isDeclared = declared.has(place) || Boolean(column.categorical);
  if (!isDeclared && column.kind(kept) !== "text") return {};
  const factor = column.factor?.() ?? factorOf(column.cells());
  const reading = readText(factor, isDeclared, kept);
  if (!reading.levels) return reading;
  if (numbersOnly) return { fault: { cause: "holds text, not numbers.", Kind: TypeError } };
  return { ...reading, codes: codesOf(factor, reading.levels, kept) };
}

function layoutOf(
  choice: Choice,
  features: readonly Pick<Feature, "levels" | "unit" | "hasGaps">[],
): Layout {
  const { frame, places, allLevels } = choice;
  const width = frame.names ? frame.stored?.encoding.width : frame.columns;
  const isPlain = features.every(({ levels, unit, hasGaps }) => !levels && !unit && !hasGaps);
  if (isPlain && !frame.names && !places) return { width };
  const names = placesIn(choice).map((place) => nameAt(frame, place));
  if (isPlain) return { features: names, width };
  const byName = <T>(parts: readonly (T | undefined)[]): Record<string, T> =>
    Object.fromEntries(parts.flatMap((part, k) => part ? [[names[k], part]] : []));
  const levels = byName(features.map(({ levels }) => levels));
  return {
    features: names,
    width,
    levels,
    allLevels: allLevels && Object.keys(levels).length > 0,
    gaps: names.filter((_, k) => features[k].hasGaps),
    units: byName(features.map(({ unit }) => unit)),
  };
}

/** The indicators of a row whose level is missing: the last one, if the feature has that level. */
function missingLevelOf({ width, hasGaps }: Feature): Float64Array {
  return new Float64Array(width).fill(Number(hasGaps), -1);
}

/** Writes the median of the other entries at the positions of the `gaps`. */
function impute(entries: Float64Array, gaps: readonly number[], weights?: Float64Array): void {
  const counted = weights?.slice() ?? new Float64Array(entries.length).fill(1);
  for (const i of gaps) counted[i] = 0;
  const middle = median(entries.slice(), counted);
  for (const i of gaps) entries[i] = middle;
}

function medianOf(matrix: Columns, j: number, weights?: Float64Array): number {
  if (!weights && 2 * matrix.cost(j) < matrix.rows) return 0;
  return median(matrix.read(j, new Float64Array(matrix.rows)), weights?.slice());
}
