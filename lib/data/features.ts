// Learns how to encode the features of training data, and encodes them.
import { range, sum } from "../common/vectors.ts";
import { copyNumbers, type Fault } from "./cells.ts";
import { type Choice, placesIn } from "./choice.ts";
import { factorOf } from "./column.ts";
import { type Coding, Encoding, type Feature } from "./encoding.ts";
import { fill, type Source } from "./fill.ts";
import { productMaker, type Values } from "./formula/products.ts";
import { knotsOf } from "./formula/spline.ts";
import { isCall } from "./formula/syntax.ts";
import { FEWEST_ROWS, textFault, vocabularyOf } from "./formula/words.ts";
import { labelAt } from "./frame.ts";
import { reread } from "./gaps.ts";
import { impute } from "./imputation.ts";
import { layoutOf, type Learnt, wantAllLevels } from "./layout.ts";
import { codesOf, NO_LEVEL, readText, type TextReading } from "./levels.ts";
import { median } from "./median.ts";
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

/** What a variable turns out to be. Plain numbers have none of these fields. */
interface Reading extends TextReading, Omit<Learnt, "levels"> {
  readonly codes?: Int32Array;
  /** Those of a part of a spline, of words or of an interaction. */
  readonly values?: Values;
}

/** Encodes the features. At the first sign of a cell that cannot be used it throws `refusal()`. */
export function encode(choice: Choice, sample: Sample, refusal: () => Error): Stored {
  const { action, frame, formula } = choice;
  const { kept, weights, imputed } = sample;
  const places = placesIn(choice);
  const mender = (place: number, unit?: string) => (entries: Float64Array) => {
    const { gaps, fault } = reread(frame.column(place).cells(), entries, unit, kept);
    if (fault || (gaps.length > 0 && !imputed)) throw refusal();
    if (gaps.length > 0) impute(entries, gaps, weights);
    return gaps;
  };
  const interacting = new Set(
    formula?.terms.flatMap(({ variables }) => variables.length > 1 ? variables : []),
  );
  const readings = places.map((place, k): Reading => {
    const hasGaps = imputed?.[k];
    const isPart = interacting.has(k);
    if (hasGaps && frame.column(place).kind(kept) === "empty") {
      if (isPart || callAt(choice, k, "ns")) throw unfit(choice, k, "has no value in any row");
      return { levels: [] };
    }
    const found = read(choice, k, kept);
    if (found.fault || (!imputed && found.codes?.includes(NO_LEVEL))) throw refusal();
    const reading = hasGaps ? { ...found, hasGaps } : found;
    if (!isPart && !callAt(choice, k, "ns", "words")) return reading;
    return { ...reading, ...learnPart(choice, k, reading, sample, mender(place, reading.unit)) };
  });
  const encoding = new Encoding(layoutOf(choice, readings)).checked(action);

  const numberOf = new Map(formula?.variables.map(({ name }, k) => [name, k]));
  const valuesOf = ({ name }: Coding) => readings[numberOf.get(name)!].values!;
  const productOf = productMaker(action, valuesOf, kept?.length ?? frame.rows, kept);
  const sources = Array.from(range(encoding.featureCount)).flatMap((number): Source | [] => {
    const feature = encoding.feature(number);
    if (feature.width === 0) return [];
    if (feature.parts) return productOf(feature);
    const k = numberOf.get(feature.name) ?? number;
    const { codes } = readings[k];
    if (codes) return { feature, codes, fills: missingLevelOf(feature) };
    return { feature, place: places[k], mend: mender(places[k], feature.unit) };
  });
  return { matrix: fill(frame, sources, kept), encoding };
}

/** The features of a stored matrix without a copy, unless they must be encoded in another way. */
export function reuse(choice: Choice): Stored | undefined {
  const { action, takes, frame: { stored }, places, declared, formula } = choice;
  if (!stored || formula?.terms.some(({ variables }) => variables.length > 1)) return undefined;
  const { matrix, encoding } = stored;
  if ([...declared].some((place) => !encoding.levelsAt(place))) return undefined;
  const view = (chosen: readonly number[], layout: Layout) => ({
    matrix: viewOf(matrix, new Int32Array(chosen)),
    encoding: new Encoding(layout, encoding.details).checked(action),
  });
  if (encoding.isPlain) {
    return places ? view(places, layoutOf(choice, places.map(() => ({})))) : stored;
  }

  const features = placesIn(choice).map((place) => encoding.feature(place));
  const hasAll = features.map(({ baselines }) => [baselines === 0]);
  if (wantAllLevels(choice, features).some(([wants], k) => wants && !hasAll[k][0])) {
    return undefined;
  }
  if (takes.numbersOnly && features.some(({ levels, hasGaps }) => levels || hasGaps)) {
    return undefined;
  }
  if (!places) return stored;
  const chosen = places.flatMap((place) => encoding.columnsOf(place));
  return view(chosen, layoutOf(choice, features, hasAll));
}

/** What, besides missing values, keeps variable `k` from being used in the `kept` rows. */
export function faultAt(choice: Choice, k: number, kept?: Int32Array): Fault | undefined {
  const { fault, levels, unit } = read(choice, k, kept);
  if (fault || levels || callAt(choice, k, "words")) return fault;
  const cells = choice.frame.column(choice.places?.[k] ?? k).cells();
  const entries = new Float64Array((kept ?? cells).length);
  copyNumbers(cells, entries, kept);
  return reread(cells, entries, unit, kept).fault;
}

/** A column is text if its first value is. A later cell of another kind is refused when it is read. */
function read(choice: Choice, k: number, kept?: Int32Array): Reading {
  const { frame, places, declared, takes } = choice;
  const place = places?.[k] ?? k;
  const column = frame.column(place);
  if (column.unreadable) return { fault: { cause: column.unreadable, Kind: TypeError } };
  if (callAt(choice, k, "words")) return { fault: textFault(column.cells(), kept) };
  const isDeclared = declared.has(place) || Boolean(column.categorical);
  if (!isDeclared && column.kind(kept) !== "text") return {};
  const factor = column.factor?.() ?? factorOf(column.cells());
  const reading = readText(factor, isDeclared, kept);
  if (!reading.levels) return reading;
  if (takes.numbersOnly) return { fault: { cause: "holds text, not numbers.", Kind: TypeError } };
  const levels = column.order?.filter((level) => reading.levels!.includes(level)) ?? reading.levels;
  return { levels, codes: codesOf(factor, levels, kept) };
}

/** The call that variable `k` is, if it is one of these functions. */
function callAt({ formula }: Choice, k: number, ...names: string[]) {
  const expression = formula?.variables[k].expression ?? "";
  return isCall(expression, ...names) ? expression : undefined;
}

/** Reads the values of variable `k`, and learns its knots, its words and what is typical of it. */
function learnPart(
  choice: Choice,
  k: number,
  { levels, codes }: Reading,
  { kept, weights }: Sample,
  mend: (entries: Float64Array) => readonly number[],
): Reading {
  const rows = kept ?? range(choice.frame.rows);
  // A weight of k counts as k copies, and the lightest row as one at least.
  const lightest = weights?.reduce((least, weight) => Math.min(least, weight), 1) ?? 1;
  const copies = Float64Array.from(rows, (_, i) => (weights?.[i] ?? 1) / lightest);
  if (codes) {
    const totals = new Float64Array(levels!.length);
    codes.forEach((code, i) => code === NO_LEVEL || (totals[code] += copies[i]));
    const whole = sum(totals);
    return { values: { codes }, typical: Array.from(totals, (total) => total / whole) };
  }
  const cells = choice.frame.column(choice.places![k]).cells();
  if (callAt(choice, k, "words")) {
    const texts = Array.from(rows, (row) => cells[row] as string);
    const words = vocabularyOf(texts, copies);
    if (words.length > 0) return { values: { texts }, words };
    throw unfit(choice, k, `has no word that occurs in ${FEWEST_ROWS} rows`);
  }
  const numbers = new Float64Array(rows.length);
  copyNumbers(cells, numbers, kept);
  const gaps = mend(numbers);
  const typical = [gaps.length > 0 ? numbers[gaps[0]] : median(numbers.slice(), weights?.slice())];
  const spline = callAt(choice, k, "ns");
  if (!spline) return { values: { numbers, gaps }, typical };
  for (const i of gaps) copies[i] = 0;
  const knots = knotsOf(numbers, copies, spline.args[1] as number);
  if (knots) return { values: { numbers, gaps }, typical, knots };
  throw unfit(
    choice,
    k,
    "has no room for its knots, as most rows hold the least or the greatest value",
  );
}

function unfit({ action, frame, places }: Choice, k: number, cause: string): Error {
  return new RangeError(
    `Cannot ${action}: ${labelAt(frame, places![k])} ${cause}. Change the formula`,
  );
}

/** The indicators of a row whose level is missing: the last one, if the feature has that level. */
function missingLevelOf({ width, hasGaps }: Feature): Float64Array {
  return new Float64Array(width).fill(Number(hasGaps), -1);
}
