// Learns how to encode the features of training data, and encodes them.
import { copyNumbers, type Fault } from "./cells.ts";
import { type Choice, placesIn } from "./choice.ts";
import { factorOf } from "./column.ts";
import { Encoding, type Feature } from "./encoding.ts";
import { fill, type Source } from "./fill.ts";
import { reread } from "./gaps.ts";
import { impute } from "./imputation.ts";
import { codesOf, NO_LEVEL, readText, type TextReading } from "./levels.ts";
import { nameAt } from "./names.ts";
import type { Layout } from "./saved_encoding.ts";
import { type Stored, viewOf } from "./stored.ts";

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
  readonly hasGaps?: boolean;
}

/** Encodes the features. At the first sign of a cell that cannot be used it throws `refusal()`. */
export function encode(
  choice: Choice,
  { kept, weights, imputed }: Sample,
  refusal: () => Error,
): Stored {
  const { action, frame } = choice;
  const places = placesIn(choice);
  const readings = places.map((place, k): Reading => {
    const hasGaps = imputed?.[k];
    if (hasGaps && frame.column(place).kind(kept) === "empty") return { levels: [] };
    const reading = read(choice, place, kept);
    if (reading.fault || (!imputed && reading.codes?.includes(NO_LEVEL))) throw refusal();
    return hasGaps ? { ...reading, hasGaps } : reading;
  });
  const layout = layoutOf(choice, readings, wantAllLevels(choice, readings));
  const encoding = new Encoding(layout).checked(action);

  const sources = places.map((place, k): Source => {
    const feature = encoding.feature(k);
    const { codes } = readings[k];
    if (codes) return { feature, codes, fills: missingLevelOf(feature) };
    const mend = (entries: Float64Array) => {
      const { gaps, fault } = reread(frame.column(place).cells(), entries, feature.unit, kept);
      if (fault || (gaps.length > 0 && !imputed)) throw refusal();
      if (gaps.length > 0) impute(entries, gaps, weights);
      return gaps;
    };
    return { feature, place, mend };
  });
  const matrix = fill(frame, sources.filter(({ feature }) => feature.width > 0), kept);
  return { matrix, encoding };
}

/** The features of a stored matrix without a copy, unless they must be encoded in another way. */
export function reuse(choice: Choice): Stored | undefined {
  const { action, takes, frame: { stored }, places, declared } = choice;
  if (!stored) return undefined;
  const { matrix, encoding } = stored;
  if ([...declared].some((place) => !encoding.levelsAt(place))) return undefined;
  const view = (chosen: readonly number[], layout: Layout) => ({
    matrix: viewOf(matrix, new Int32Array(chosen)),
    encoding: new Encoding(layout, encoding.details).checked(action),
  });
  if (encoding.isPlain) return places ? view(places, layoutOf(choice, [], [])) : stored;

  const features = placesIn(choice).map((place) => encoding.feature(place));
  const hasAll = features.map(({ baselines }) => baselines === 0);
  if (wantAllLevels(choice, features).some((wants, k) => wants && !hasAll[k])) return undefined;
  if (takes.numbersOnly && features.some(({ levels, hasGaps }) => levels || hasGaps)) {
    return undefined;
  }
  if (!places) return stored;
  const chosen = places.flatMap((place) => encoding.columnsOf(place));
  return view(chosen, layoutOf(choice, features, hasAll));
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

/** A column is text if its first value is. A later cell of another kind is refused when it is read. */
function read({ frame, declared, takes }: Choice, place: number, kept?: Int32Array): Reading {
  const column = frame.column(place);
  if (column.unreadable) return { fault: { cause: column.unreadable, Kind: TypeError } };
  const isDeclared = declared.has(place) || Boolean(column.categorical);
  if (!isDeclared && column.kind(kept) !== "text") return {};
  const factor = column.factor?.() ?? factorOf(column.cells());
  const reading = readText(factor, isDeclared, kept);
  if (!reading.levels) return reading;
  if (takes.numbersOnly) return { fault: { cause: "holds text, not numbers.", Kind: TypeError } };
  return { ...reading, codes: codesOf(factor, reading.levels, kept) };
}

/** For each feature, whether it should have an indicator for its first level. */
function wantAllLevels(choice: Choice, features: readonly Partial<Feature>[]): boolean[] {
  const { options, takes, frame } = choice;
  const places = placesIn(choice);
  return features.map(({ levels, hasGaps = false }, index) => {
    if (!levels) return false;
    if (options.levels || !takes.allLevels) return options.levels === "all";
    const name = nameAt(frame, places[index]);
    const values = levels.length + Number(hasGaps);
    return takes.allLevels({ name, index, of: features.length, values });
  });
}

function layoutOf(
  choice: Choice,
  features: readonly Partial<Feature>[],
  hasAllLevels: readonly boolean[],
): Layout {
  const { frame, places } = choice;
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
    allLevels: names.filter((_, k) => features[k].levels && hasAllLevels[k]),
    gaps: names.filter((_, k) => features[k].hasGaps),
    units: byName(features.map(({ unit }) => unit)),
  };
}

/** The indicators of a row whose level is missing: the last one, if the feature has that level. */
function missingLevelOf({ width, hasGaps }: Feature): Float64Array {
  return new Float64Array(width).fill(Number(hasGaps), -1);
}
