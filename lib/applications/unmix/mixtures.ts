// Reads a reference and its samples, and lines up their rows.
import { range } from "../../common/vectors.ts";
import { count, describe } from "../../common/wording.ts";
import { copyNumbers, firstBadCell, inRow, isMissing, looksNumeric } from "../../data/cells.ts";
import { type Frame, frameOf, labelAt } from "../../data/frame.ts";
import type { Data, NumericDataOptions } from "../../data/inputs.ts";
import { findColumns, nameAt } from "../../data/names.ts";
import { numericVector } from "../../data/dataset.ts";

export const ACTION = "unmix";

/** Checked data. Every vector has the same rows, each times the root of its weight. */
export interface Mixtures {
  readonly components: readonly Float64Array[];
  readonly names: readonly string[];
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

const IF_MISSING = 'Fill it in, or leave such values out with the option missing: "drop".';

/** One of the two tables: its column of keys, if any, and its columns of numbers. */
class Side {
  readonly frame: Frame;
  readonly key: number | undefined;

  constructor(data: Data, readonly what: string, key: string | undefined) {
    this.frame = frameOf(ACTION, data, what);
    if (key !== undefined) this.key = this.find([key])[0];
    else if (!this.frame.stored?.encoding.isPlain && isLabel(this.frame.column(0).cells()[0])) {
      this.key = 0;
    }
  }

  find(names: readonly string[]): number[] {
    return findColumns(`${ACTION}, in ${this.what}`, this.frame, names);
  }

  /** The places among `chosen`, by default all, that are neither the key nor named in `left`. */
  places(left: readonly string[], chosen?: readonly number[]): Int32Array {
    const { frame, key } = this;
    const names = new Set(left);
    const places = (chosen ? Int32Array.from(chosen) : range(frame.columns))
      .filter((place) => place !== key && (names.size === 0 || !names.has(nameAt(frame, place))));
    if (places.length > 0) return places;
    throw new RangeError(`Cannot ${ACTION}: ${this.what} has no columns of numbers left`);
  }

  /** The row of each key. */
  rowsByKey(): Map<string, number> {
    const cells = this.frame.column(this.key!).cells();
    const subject = `Cannot ${ACTION}: ${labelAt(this.frame, this.key!, this.what)}`;
    const rows = new Map<string, number>();
    for (let row = 0; row < cells.length; row++) {
      const key = String(cells[row] instanceof Date ? Number(cells[row]) : cells[row]);
      if (isMissing(cells[row]) || rows.has(key)) {
        const fault = rows.has(key) ? `repeats ${describe(key)}` : "has no key";
        throw new RangeError(`${subject} ${fault} ${inRow(row)}. Give each row a key of its own`);
      }
      rows.set(key, row);
    }
    return rows;
  }

  /** Reads a column's `rows`, by default all. A missing value is NaN, if it is allowed. */
  read(place: number, rows: Int32Array | undefined, out: Float64Array, mayMiss: boolean): void {
    const { frame } = this;
    if (frame.stored?.matrix.columns === frame.columns && !rows && this.key === undefined) {
      frame.stored.matrix.read(place, out);
      return;
    }
    const cells = frame.column(place).cells();
    copyNumbers(cells, out, rows);
    for (let i = 0; i < out.length; i++) {
      if (Number.isFinite(out[i]) || (mayMiss && isMissing(cells[rows?.[i] ?? i]))) continue;
      const subject = `Cannot ${ACTION}: ${labelAt(frame, place, this.what)}`;
      const faults = out.map((x, l) => mayMiss && isMissing(cells[rows?.[l] ?? l]) ? 0 : x);
      throw firstBadCell({ subject, ifMissing: IF_MISSING }, cells, faults, rows);
    }
  }
}

/** Checks the shapes and the reference. A sample's cells are checked when it is read. */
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

  const { pairs, notes, warnings } = matchRows(reference, samples);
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
  return {
    components: columns.map((column) => weigh(column.filter((_, i) => isComplete[i]))),
    names: Array.from(places, (place) => nameAt(reference.frame, place)),
    samples: samplePlaces.length,
    hasGaps: mayMiss && !samples.frame.stored,
    rowWeights,
    notes,
    warnings,
    sampleName: namer(samples.frame, samplePlaces),
    readSample(k, out) {
      samples.read(samplePlaces[k], sampleRows, out, mayMiss);
      weigh(out);
    },
  };
}

/** The names of the samples, without a hold on their data. */
function namer({ names, columns }: Frame, places: Int32Array): (k: number) => string {
  return (k) => nameAt({ names, columns }, places[k]);
}

function isLabel(cell: unknown): boolean {
  return cell instanceof Date ||
    (typeof cell === "string" && !isMissing(cell) && !looksNumeric(cell));
}

/** Pairs the rows by their keys, or by position unless both sides have keys. */
function matchRows(
  reference: Side,
  samples: Side,
): { pairs: (readonly [number, number])[]; notes: string[]; warnings: string[] } {
  const rows = reference.frame.rows;
  if (reference.key === undefined || samples.key === undefined) {
    if (rows !== samples.frame.rows) {
      throw new TypeError(
        `Cannot ${ACTION}: the reference has ${count(rows, "row")}, but the samples have ` +
          `${count(samples.frame.rows, "row")}. Each sample is a column. To match the rows by a ` +
          'column that both have, name it in the option "key"',
      );
    }
    const pairs = Array.from(range(rows), (row) => [row, row] as const);
    return { pairs, notes: [], warnings: unnamedKeyWarnings(reference.frame, samples.frame) };
  }
  const known = reference.rowsByKey();
  const sampleRows = samples.rowsByKey();
  const pairs = [...known].filter(([key]) => sampleRows.has(key))
    .map(([key, row]) => [row, sampleRows.get(key)!] as const);
  if (pairs.length === 0) {
    const [ours, theirs] = [known, sampleRows].map((keys) => describe(keys.keys().next().value));
    throw new RangeError(
      `Cannot ${ACTION}: the reference and the samples have no key in common. The first are ` +
        `${ours} and ${theirs}. Spell them alike, or name another column in the option "key"`,
    );
  }
  const note = `Rows were matched by key: ${pairs.length.toLocaleString("en-US")} of the ` +
    `reference's ${count(rows, "row")} are in the samples.`;
  const isMost = 2 * pairs.length >= rows;
  return { pairs, notes: isMost ? [note] : [], warnings: isMost ? [] : [note] };
}

/** Tables that agree in the name of their first column alone most likely have a key there. */
function unnamedKeyWarnings({ names: ours }: Frame, { names: theirs }: Frame): string[] {
  if (!ours || ours[0] !== theirs?.[0] || ours[1] === theirs[1]) return [];
  const name = describe(ours[0]);
  return [`${name} is both a component and a sample. If it labels the rows, pass key: ${name}.`];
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
