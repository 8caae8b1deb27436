// From the user's two tables to vectors with the same rows.
import { count } from "../../common/wording.ts";
import { inRow } from "../../data/cells.ts";
import { numericVector } from "../../data/dataset.ts";
import type { Frame } from "../../data/frame.ts";
import type { Data, NumericDataOptions } from "../../data/inputs.ts";
import { nameAt } from "../../data/names.ts";
import { requireDenseSize } from "../../matrix/dense_size.ts";
import { byKey, byPosition } from "./pairing.ts";
import { ACTION, Side } from "./side.ts";

/** Checked data. Every vector has the same rows, each times the root of its weight. */
export interface Mixtures {
  readonly components: readonly Float64Array[];
  readonly names: readonly string[];
  /** The column of each component in the reference. */
  readonly places: readonly number[];
  readonly samples: number;
  /** Whether a sample may have NaN, for a missing value. */
  readonly hasGaps: boolean;
  /** The weight of each row, if they differ. */
  readonly rowWeights: Float64Array | undefined;
  readonly notes: readonly string[];
  readonly warnings: readonly string[];
  sampleName(k: number): string;
  readSample(k: number, out: Float64Array): void;
}

/** Checks the shapes and the cells. */
export function mixturesOf(
  referenceData: Data,
  sampleData: Data,
  options: NumericDataOptions & { readonly key?: string },
): Mixtures {
  const reference = new Side(referenceData, "the reference", options.key);
  const samples = new Side(sampleData, "the samples", options.key);
  const { features, exclude = [], rowWeights: weighting } = options;
  const mayMiss = options.missing === "drop";
  reference.find(exclude.filter((name) => !samples.frame.names?.includes(name)));
  const weightName = typeof weighting === "string" ? [weighting] : [];
  const taken = reference.find(weightName).map((place) => nameAt(reference.frame, place));
  const places = reference.places([...exclude, ...taken], features && reference.find(features));
  const samplePlaces = samples.places(samples.frame.names ? exclude : []);
  requireDenseSize(ACTION, { rows: reference.frame.rows, columns: places.length });
  requireDenseSize(ACTION, { rows: samples.frame.rows, columns: samplePlaces.length });

  const haveKeys = reference.key !== undefined && samples.key !== undefined;
  const { pairs, notes, warnings } = haveKeys
    ? byKey(reference, samples, [places, samplePlaces])
    : byPosition(reference, samples);
  const allWeights = weightsOf(reference, weighting);
  const weighed = pairs.filter(([row]) => allWeights?.[row] !== 0);
  const weighedRows = Int32Array.from(weighed, ([row]) => row);
  const columns = Array.from(places, (place) => {
    const column = new Float64Array(weighedRows.length);
    reference.read(place, weighedRows, column, mayMiss);
    return column;
  });
  const isComplete = weighed.map((_, i) => columns.every((column) => !Number.isNaN(column[i])));
  const kept = weighed.filter((_, i) => isComplete[i]);
  if (kept.length === 0) {
    throw new RangeError(`Cannot ${ACTION}: every row has a missing value or a weight of 0`);
  }
  if (kept.length < pairs.length) {
    const dropped = count(pairs.length - kept.length, "row");
    notes.push(`Left out: ${dropped} of the reference, for a missing value or a weight of 0.`);
  }

  const rowWeights = allWeights && Float64Array.from(kept, ([row]) => allWeights[row]);
  const roots = rowWeights?.map(Math.sqrt);
  const weigh = (column: Float64Array) => {
    for (let i = 0; roots && i < column.length; i++) column[i] *= roots[i];
    return column;
  };
  const isWhole = kept.length === samples.frame.rows && kept.every(([, row], i) => row === i);
  const sampleRows = isWhole ? undefined : Int32Array.from(kept, ([, row]) => row);
  const readSample = (k: number, out: Float64Array) => {
    samples.read(samplePlaces[k], sampleRows, out, mayMiss);
    weigh(out);
  };
  return {
    components: columns.map((column) => weigh(column.filter((_, i) => isComplete[i]))),
    names: Array.from(places, (place) => nameAt(reference.frame, place)),
    places: Array.from(places),
    samples: samplePlaces.length,
    hasGaps: mayMiss && !samples.frame.stored,
    rowWeights,
    notes,
    warnings,
    sampleName: namer(samples.frame, samplePlaces),
    // A matrix never changes. Any other data may, once the caller has its promise.
    readSample: samples.frame.stored
      ? readSample
      : readAtOnce(samplePlaces.length, kept.length, readSample),
  };
}

/** Reads all the samples now, and serves them from the copy. */
function readAtOnce(
  samples: number,
  rows: number,
  read: Mixtures["readSample"],
): Mixtures["readSample"] {
  const all = new Float64Array(samples * rows);
  const sampleAt = (k: number) => all.subarray(k * rows, (k + 1) * rows);
  for (let k = 0; k < samples; k++) read(k, sampleAt(k));
  return (k, out) => out.set(sampleAt(k));
}

/** The names of the samples, without a hold on their data. */
function namer({ names }: Frame, places: Int32Array): (k: number) => string {
  return (k) => names?.[places[k]] ?? `sample ${places[k] + 1}`;
}

function weightsOf(
  reference: Side,
  given: NumericDataOptions["rowWeights"],
): Float64Array | undefined {
  if (given === undefined) return undefined;
  const { frame } = reference;
  const cells = typeof given === "string"
    ? frame.column(reference.find([given])[0]).cells()
    : given;
  const weights = numericVector(ACTION, '"rowWeights"', cells);
  const subject = `Cannot ${ACTION}: "rowWeights" has`;
  if (weights.length !== frame.rows) {
    const rows = count(frame.rows, "row");
    throw new TypeError(`${subject} ${count(weights.length, "value")}, but the reference ${rows}`);
  }
  const row = weights.findIndex((weight) => weight < 0);
  if (row < 0) return weights;
  throw new RangeError(`${subject} ${weights[row]} ${inRow(row)}. A weight must be >= 0`);
}
