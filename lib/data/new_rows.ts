// New data, encoded as a model's training data was.
import { checkOptions, oneOf, type Rules } from "../common/options.ts";
import { range } from "../common/vectors.ts";
import { describe, suggestion } from "../common/wording.ts";
import type { Columns } from "../matrix/columns.ts";
import { cellFault, copyNumbers, type Fault, inRow, isMissing } from "./cells.ts";
import { factorOf } from "./column.ts";
import type { Coding, Encoding, Feature } from "./encoding.ts";
import { fill, rowsOfNoLevel, type Source } from "./fill.ts";
import { productMaker, type Values } from "./formula/products.ts";
import { textFault } from "./formula/words.ts";
import { type Frame, frameOf, labelAt } from "./frame.ts";
import { reread } from "./gaps.ts";
import type { Data, PredictOptions, Target } from "./inputs.ts";
import { codesOf, levelOf } from "./levels.ts";
import { locate } from "./matching.ts";
import { roleOf } from "./rows.ts";
import { viewOf } from "./stored.ts";
import { type Finding, type Gap, gapFinding, unusable } from "./unusable.ts";

export const predictRules: Rules<PredictOptions> = { missing: oneOf("error", "drop", "impute") };

/** What a model reads of new data. */
export interface Needs {
  /** The columns of the encoding that it uses, by default all. A column may be listed twice. */
  readonly used?: ArrayLike<number>;
  /** A vector, or the name of a column. */
  readonly offset?: Target;
  readonly exposure?: Target;
}

/** New data. Every row is there and finite, also one that is dropped. */
export interface NewRows {
  /** Column k is the encoding's column `used[k]`. */
  readonly matrix: Columns;
  /** It includes the logarithm of the exposure. */
  readonly offset: Float64Array | undefined;
  /** Writes NaN over the results of the dropped rows. Each row has as many, row after row. */
  blank(results: Float64Array): Float64Array;
}

/** Reads the features that a model uses from `X`, and looks at no others. */
export function newRows(
  action: string,
  encoding: Encoding,
  X: Data,
  options: PredictOptions = {},
  { used = range(encoding.columns), offset, exposure }: Needs = {},
): NewRows {
  checkOptions(action, options, predictRules);
  const columns = Int32Array.from(used);
  const featureOf = columns.map((j) => encoding.featureOf(j));
  const needed = [...new Set(featureOf)];
  const { frame, places } = locate(action, encoding, frameOf(action, X), needed);
  const features = needed.map((k) => encoding.feature(k));
  const reader = new Reader(action, encoding, frame, options);

  // Either way, the columns of each needed feature lie side by side from its entry in `starts`.
  const { matrix, starts } = storedAlike(frame, features, places) ??
    reader.encode(features, places);
  const shiftOf = new Map(needed.map((k, m) => [k, starts[m] - features[m].first]));
  const offsets = offset === undefined ? undefined : reader.offset(offset, '"offset"');
  const logs = exposure === undefined ? undefined : reader.logExposure(exposure);
  reader.finish();
  return {
    matrix: viewOf(matrix, columns.map((j, k) => j + shiftOf.get(featureOf[k])!)),
    offset: offsets && logs ? offsets.map((own, i) => own + logs[i]) : offsets ?? logs,
    blank: (results) => {
      const size = results.length / frame.rows;
      for (const row of reader.dropped) results.fill(NaN, row * size, (row + 1) * size);
      return results;
    },
  };
}

interface Encoded {
  readonly matrix: Columns;
  readonly starts: readonly number[];
}

/** The frame's own matrix, if it is a stored one that encodes these features in the same way. */
function storedAlike(
  { stored }: Frame,
  features: readonly Feature[],
  places: ReadonlyMap<string, number>,
): Encoded | undefined {
  if (!stored || features.some(({ parts }) => parts)) return undefined;
  const theirs = features.map(({ name }) => stored.encoding.feature(places.get(name)!));
  const isAlike = (ours: Feature, { levels, baselines, hasGaps }: Feature) =>
    !ours.hasGaps && !hasGaps && ours.baselines === baselines &&
    JSON.stringify(ours.levels) === JSON.stringify(levels);
  if (!features.every((feature, m) => isAlike(feature, theirs[m]))) return undefined;
  return { matrix: stored.matrix, starts: theirs.map(({ first }) => first) };
}

/** Reads the columns of new data, and gathers the rows to drop and the faults to report. */
class Reader {
  readonly dropped = new Set<number>();
  readonly #findings: Finding[] = [];
  readonly #missing: "error" | "drop" | "impute";
  /** Absent in a model of the first saved format. */
  readonly #fills: ReadonlyMap<number, number> | undefined;
  #canImpute: boolean;

  constructor(
    readonly action: string,
    { details: { missing, fills } }: Encoding,
    readonly frame: Frame,
    options: PredictOptions,
  ) {
    this.#missing = options.missing ?? missing ?? "error";
    this.#fills = fills && new Map(fills.columns.map((j, k) => [j, fills.values[k]]));
    this.#canImpute = fills !== undefined;
  }

  encode(features: readonly Feature[], places: ReadonlyMap<string, number>): Encoded {
    const placeOf = ({ name }: Coding) => places.get(name)!;
    const isReadable = (variable: Coding) => {
      const { unreadable } = this.frame.column(placeOf(variable));
      if (unreadable) this.#refuse(placeOf(variable), { cause: unreadable, Kind: TypeError });
      return !unreadable;
    };
    const valuesOf = (part: Coding) => this.#values(part, placeOf(part));
    const productOf = productMaker(this.action, valuesOf, this.frame.rows);
    const sources = features.flatMap((feature): Source | [] => {
      const { first, width, levels, parts } = feature;
      if (!(parts ?? [feature]).every(isReadable)) return [];
      if (parts) return productOf(feature);
      const place = placeOf(feature);
      const fills = Float64Array.from(range(width), (k) => this.#fills?.get(first + k) ?? 0);
      if (levels) return { feature, codes: this.#codes(levels, place), fills };
      return { feature, place, mend: (entries) => this.#mend(feature, place, entries, fills[0]) };
    });
    const starts = [0];
    features.forEach(({ width }, m) => starts.push(starts[m] + width));
    return { matrix: fill(this.frame, sources), starts };
  }

  /** Nothing can stand in for an offset, so its row is dropped even if features are imputed. */
  offset(offset: Target, what: string, standIn = 0): Float64Array {
    const { cells, label } = roleOf(this.action, this.frame, what, offset);
    const entries = new Float64Array(cells.length);
    copyNumbers(cells, entries);
    const { gaps, fault } = reread(cells, entries, undefined);
    if (fault) this.#findings.push({ label, fault });
    else if (gaps.length > 0 && this.#missing === "error") {
      this.#findings.push(gapFinding(label, cellFault(cells[gaps[0]], gaps[0]), gaps.length));
      this.#canImpute = false;
    }
    for (const row of gaps) {
      entries[row] = standIn;
      this.dropped.add(row);
    }
    return entries;
  }

  logExposure(exposure: Target): Float64Array {
    const sizes = this.offset(exposure, '"exposure"', 1);
    const row = sizes.findIndex((size) => size < 0);
    if (row < 0) return sizes.map(Math.log);
    throw new RangeError(
      `Cannot ${this.action}: the exposure must be >= 0, received ${sizes[row]} ${inRow(row)}. ` +
        "Correct it, or leave that row out",
    );
  }

  /** Throws one error for all the faults, if there are any. */
  finish(): void {
    // A variable may enter several features.
    const findings = [...new Map(this.#findings.map((one) => [one.label, one])).values()];
    if (findings.length === 0) return;
    const advice = [];
    if (findings.some(({ gaps }) => gaps)) {
      if (!this.#fills) advice.push("The model is of an old format, and cannot impute.");
      advice.push('With the option missing: "drop", such a row gives NaN or a null label.');
    }
    const missing = this.#canImpute ? "impute" : "drop";
    const remedy = findings.every(({ gaps }) => gaps) ? { missing } : {};
    throw unusable(this.action, findings, advice, remedy);
  }

  /** A part of a spline, of words or of an interaction. */
  #values(part: Coding, place: number): Values {
    if (part.levels) return { codes: this.#codes(part.levels, place) };
    const cells = this.frame.column(place).cells();
    if (part.words) {
      const fault = textFault(cells);
      if (fault) this.#refuse(place, fault);
      return { texts: fault ? Array.from(cells, () => "") : cells as string[] };
    }
    const numbers = new Float64Array(cells.length);
    copyNumbers(cells, numbers);
    const gaps = this.#mend(part, place, numbers, part.typical![0]);
    return { numbers: numbers.map((x) => Number.isFinite(x) ? x : 0), gaps };
  }

  /** Writes `fill` in place of the missing entries, and returns their rows. */
  #mend({ unit }: Coding, place: number, entries: Float64Array, fill: number): number[] {
    const cells = this.frame.column(place).cells();
    const { gaps, fault } = reread(cells, entries, unit);
    if (fault) this.#refuse(place, fault);
    else if (gaps.length > 0) this.#meetGaps(place, gaps, (row) => cellFault(cells[row], row));
    for (const row of gaps) entries[row] = fill;
    return gaps;
  }

  #codes(levels: readonly string[], place: number): Int32Array {
    const column = this.frame.column(place);
    const factor = column.factor?.() ?? factorOf(column.cells());
    const cellAt = (row: number) => factor.values[factor.codes[row]];
    const codes = codesOf(factor, levels);
    const gaps = rowsOfNoLevel({ codes });
    const odd = gaps.find((row) => !isMissing(cellAt(row)) && levelOf(cellAt(row)) === undefined);
    if (odd !== undefined) this.#refuse(place, cellFault(cellAt(odd), odd));
    else if (gaps.length > 0) {
      this.#meetGaps(place, gaps, (row) => noLevel(cellAt(row), row, levels));
    }
    return codes;
  }

  #meetGaps(place: number, rows: readonly number[], faultIn: (row: number) => Gap): void {
    if (this.#missing === "drop") rows.forEach((row) => this.dropped.add(row));
    else if (this.#missing === "error" || !this.#fills) {
      this.#findings.push(gapFinding(labelAt(this.frame, place), faultIn(rows[0]), rows.length));
    }
  }

  #refuse(place: number, fault: Fault): void {
    this.#findings.push({ label: labelAt(this.frame, place), fault });
  }
}

/** What is wrong with a cell that is none of the `levels`. */
function noLevel(cell: unknown, row: number, levels: readonly string[]): Gap {
  if (isMissing(cell)) return cellFault(cell, row);
  const cause = `has ${describe(cell)} ${inRow(row)}, a level that the model was not fitted on.`;
  return { cause, Kind: RangeError, hint: suggestion(levelOf(cell)!, levels) };
}
