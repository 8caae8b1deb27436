import { listOf, oneOf, type Rules, text } from "../common/options.ts";
import { range } from "../common/vectors.ts";
import { count, describe } from "../common/wording.ts";
import type { Columns } from "../matrix/columns.ts";
import { FILL_IN, firstBadCell } from "./cells.ts";
import { listColumn } from "./column.ts";
import { diagnose, type Request } from "./diagnosis.ts";
import { type Encoding, plainEncoding } from "./encoding.ts";
import { type Choice, encode, placesIn, reuse, withFills } from "./features.ts";
import { fill } from "./fill.ts";
import { type Frame, frameOf, labelAt, withIndicators } from "./frame.ts";
import { gapsAt, gapsOf } from "./gaps.ts";
import type { Data, DataOptions, Label, NumericDataOptions, Target } from "./inputs.ts";
import { findColumns, nameAt, nameList, placesOf } from "./names.ts";
import { errorCellNotes, featureNotes, levelWarnings, type MissingCells } from "./remarks.ts";
import { among, labelsIn, numbersOf, roleOf, rowsWithout, weightless, weightsOf } from "./rows.ts";
import { requireColumn } from "./vector.ts";

export type { Data, DataOptions, Target };

/** Checked data. The matrix and all the vectors have the same rows. */
export interface Dataset {
  readonly matrix: Columns;
  readonly encoding: Encoding;
  /**
   * The encoding that a fit should keep if it predicts from the `used` columns, by default all. It
   * can impute them in new data. Each column's median is found once, when it is first asked for.
   */
  readonly encodingFor: (used?: ArrayLike<number>) => Encoding;
  /** Never missing: a row of weight 0 repeats the value of a row that counts. */
  readonly target: ArrayLike<Label> | undefined;
  readonly targetName: string | undefined;
  readonly rowWeights: Float64Array | undefined;
  readonly offset: Float64Array | undefined;
  /** The labels in the column that the option `folds` names. */
  readonly foldLabels: ArrayLike<Label> | undefined;
  /** The original number of each row, when rows were left out of the matrix. */
  readonly keptRows: Int32Array | undefined;
  /** The number of rows that do not count, for a missing value or a weight of 0. */
  readonly dropped: number;
}

/** The options of some models that may name a column, which is then no feature. */
interface RoleOptions {
  readonly offset?: Target;
  readonly folds?: unknown;
}

/** What a model takes, which decides what an error may advise. */
export interface Takes {
  /** Whether the features must be numbers. */
  readonly numbersOnly?: boolean;
  /** The values of the option `missing` besides "error". By default both, or "drop" for numbers. */
  readonly gaps?: readonly ("impute" | "drop")[];
}

export const numericDataRules: Rules<NumericDataOptions> = {
  features: nameList,
  exclude: listOf(text),
  missing: oneOf("error", "drop"),
  rowWeights: (value, subject) => void (typeof value === "string" || requireColumn(subject, value)),
};

/** The rules for a model that takes no weights. */
export const featureRules: Rules<Omit<DataOptions, "rowWeights">> = {
  features: numericDataRules.features,
  exclude: numericDataRules.exclude,
  categorical: listOf(text),
  levels: oneOf("baseline", "all"),
  missing: oneOf("error", "drop", "impute"),
};

export const dataRules: Rules<DataOptions> = { ...numericDataRules, ...featureRules };

/**
 * Turns the user's data into a checked matrix, target and weights. `options` have passed
 * `dataRules`. Rows that do not count are left out, except that a `Matrix` or a `SparseMatrix` is
 * not copied: there they get weight 0.
 */
export function prepare(
  action: string,
  X: Data,
  y: Target | undefined,
  options: DataOptions & RoleOptions = {},
  takes: Takes | string = {},
): Dataset {
  const { numbersOnly = false, gaps: gapModes = numbersOnly ? ["drop"] : ["impute", "drop"] }:
    Takes = typeof takes === "string" ? { gaps: [] } : takes;
  const { missing = "error" } = options;
  const foldColumn = typeof options.folds === "string" ? options.folds : undefined;
  const given = [y, options.rowWeights, options.offset, foldColumn];
  const roleNames = given.filter((role) => typeof role === "string");
  const choice = choose(action, X, roleNames, options, numbersOnly);
  const { frame } = choice;
  const [target, weights, offset, folds] = ["y", '"rowWeights"', '"offset"', '"folds"']
    .map((what, k) => given[k] === undefined ? undefined : roleOf(action, frame, what, given[k]));
  const roles = [target, weights, offset, folds].filter((role) => role !== undefined);
  const request: Request = {
    action,
    choice,
    roles,
    options,
    gapModes,
    weightless: weights ? weightless(weights) : [],
  };

  const reused = reuse(action, choice);
  const roleGaps = roles.map(({ cells }) => gapsOf(listColumn(cells)));
  const featureGaps = missing === "error" || reused ? [] : gapsAt(frame, placesIn(choice));
  const kept = rowsWithout(frame.rows, [
    request.weightless,
    ...missing === "error" ? [] : roleGaps,
    ...missing === "drop" ? featureGaps : [],
  ]);
  const counted = among(frame.rows, kept);
  const refusal = () => diagnose(request, kept);
  if (kept?.length === 0 || roleGaps.some((rows) => counted(rows).length > 0)) throw refusal();

  const rowWeights = weights && weightsOf(weights, kept);
  const imputed = missing === "impute"
    ? featureGaps.map((rows) => counted(rows).length > 0)
    : undefined;
  const { matrix, encoding: bare } = reused ??
    encode(action, choice, { kept, weights: rowWeights, imputed }, refusal);
  const vectors = {
    target: target && labelsIn(target, kept),
    rowWeights,
    offset: offset && numbersOf(offset, kept),
    foldLabels: folds && labelsIn(folds, kept),
    keptRows: kept,
  };
  const rows = reused && kept ? spread(vectors, kept, frame.rows) : vectors;
  const targetName = target?.place === undefined ? undefined : nameAt(frame, target.place);

  const missingCells = [
    ...roles.map(({ label, cells }, k): MissingCells => [label, roleGaps[k].map((i) => cells[i])]),
    ...missingCellsOf(choice, featureGaps),
  ];
  const encoding = bare.with({
    ...missing !== "error" && { missing },
    notes: [...featureNotes(bare), ...errorCellNotes(missingCells)],
    warnings: [
      ...levelWarnings(textColumnsOf(bare, rows.target, targetName)),
      ...missing === "drop" ? lossWarnings(request, kept, featureGaps) : [],
    ],
  });
  return {
    matrix,
    encoding,
    encodingFor: withFills({ matrix, encoding }, rows.rowWeights),
    targetName,
    dropped: kept ? frame.rows - kept.length : 0,
    ...rows,
  };
}

/** Plain numbers in rows and columns, such as vertices. A matrix is not copied. */
export function numericMatrix(action: string, A: Data, what = "the matrix"): Columns {
  const frame = frameOf(action, A, what);
  if (frame.stored) return frame.stored.matrix;
  const encoding = plainEncoding(action, frame.columns);
  const sources = Array.from(range(frame.columns), (place) => {
    const mend = (entries: Float64Array) => {
      const subject = `Cannot ${action}: ${labelAt(frame, place, what)}`;
      throw firstBadCell({ subject, ifMissing: FILL_IN }, frame.column(place).cells(), entries);
    };
    return { feature: encoding.feature(place), place, mend };
  });
  return fill(frame, sources);
}

/** A copy of a vector of finite numbers, which messages call `what`. */
export function numericVector(action: string, what: string, vector: unknown): Float64Array {
  const subject = `Cannot ${action}: ${what}`;
  const cells = requireColumn(subject, vector).cells();
  return numbersOf({ cells, voice: { subject, ifMissing: "Every value must be finite." } });
}

/** Finds the features: those that are listed, or all the columns, less any with another use. */
function choose(
  action: string,
  X: Data,
  roleNames: readonly string[],
  { features, exclude = [], categorical = [], levels }: DataOptions,
  numbersOnly: boolean,
): Choice {
  const wanted = [...roleNames, ...features ?? []];
  const frame = withIndicators(frameOf(action, X), [...wanted, ...exclude]);
  const found = findColumns(action, frame, wanted);
  const out = new Set([...found.slice(0, roleNames.length), ...placesOf(action, frame, exclude)]);
  const listed = features && found.slice(roleNames.length);
  const places = out.size === 0
    ? listed
    : (listed ?? Array.from(range(frame.columns))).filter((place) => !out.has(place));
  if (places?.length === 0) throw nothingLeft(action, frame, [...out]);
  const declared = new Set(placesOf(action, frame, categorical).filter((place) => !out.has(place)));
  return { frame, places, declared, allLevels: levels === "all", numbersOnly };
}

function nothingLeft(action: string, frame: Frame, out: readonly number[]): RangeError {
  const names = out.map((place) => describe(nameAt(frame, place))).join(" and ");
  return new RangeError(`Cannot ${action}: X has no columns besides ${names}`);
}

/** The cells in each feature's `gaps`. */
function missingCellsOf(choice: Choice, gaps: readonly (readonly number[])[]): MissingCells[] {
  const { frame } = choice;
  return gaps.flatMap((rows, k): MissingCells[] => {
    if (rows.length === 0) return [];
    const place = choice.places?.[k] ?? k;
    const cells = frame.column(place).cells();
    return [[describe(nameAt(frame, place)), rows.map((row) => cells[row])]];
  });
}

/** The levels of each categorical feature, and those of the target if it is text. */
function textColumnsOf(
  encoding: Encoding,
  target: ArrayLike<Label> | undefined,
  targetName = "y",
): [label: string, levels: Iterable<string>][] {
  const features = encoding.isPlain ? [] : encoding.features!;
  const columns = features.map((name, k): [string, Iterable<string>] => {
    return [describe(name), encoding.levelsAt(k) ?? []];
  });
  if (typeof target?.[0] !== "string") return columns;
  const labels = [...new Set(Array.from(target))].filter((label) => typeof label === "string");
  return [...columns, [describe(targetName), labels]];
}

/** A warning if gaps in the features cost most of the rows. */
function lossWarnings(
  { choice: { frame }, gapModes }: Request,
  kept: Int32Array | undefined,
  featureGaps: readonly (readonly number[])[],
): string[] {
  const complete = rowsWithout(frame.rows, featureGaps)?.length ?? frame.rows;
  if (!kept || 2 * complete >= frame.rows || !gapModes.includes("impute")) return [];
  return [
    `Missing values left ${count(kept.length, "row")} of ${frame.rows.toLocaleString("en-US")}. ` +
    'Try missing: "impute".',
  ];
}

type Vectors = Pick<Dataset, "target" | "rowWeights" | "offset" | "foldLabels" | "keptRows">;

/** Puts the values of the `kept` rows back among all the `rows`, the others with weight 0. */
function spread(vectors: Vectors, kept: Int32Array, rows: number): Vectors {
  const { target, rowWeights, offset, foldLabels } = vectors;
  const scatter = <List extends { [row: number]: Label }>(all: List, values: ArrayLike<Label>) => {
    for (let i = 0; i < kept.length; i++) (all as { [row: number]: Label })[kept[i]] = values[i];
    return all;
  };
  const labels = (values: ArrayLike<Label>) => scatter(new Array(rows).fill(values[0]), values);
  return {
    target: target && labels(target),
    rowWeights: scatter(
      new Float64Array(rows),
      rowWeights ?? new Float64Array(kept.length).fill(1),
    ),
    offset: offset && scatter(new Float64Array(rows), offset),
    foldLabels: foldLabels && labels(foldLabels),
    keptRows: undefined,
  };
}
