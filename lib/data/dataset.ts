import { oneOf, type Rules } from "../common/options.ts";
import { count, describe } from "../common/wording.ts";
import type { Columns } from "../matrix/columns.ts";
import { FILL_IN, type Voice } from "./cells.ts";
import { Encoding, withIndicators } from "./encoding.ts";
import { type Cut, fill, voices } from "./fill.ts";
import { type Frame, frameOf } from "./frame.ts";
import type { Data, DataOptions, Label, Target } from "./inputs.ts";
import { levelsOf } from "./levels.ts";
import { defaultName, findColumns, nameList } from "./names.ts";
import { labelsOf, numbersOf, type PerRow, usedRows, weightsOf } from "./rows.ts";
import { viewOf } from "./stored.ts";
import { requireColumn } from "./vector.ts";

export type { Data, DataOptions, Target };

/** Checked data. The matrix, the target and the weights have the same rows. */
export interface Dataset {
  readonly matrix: Columns;
  readonly encoding: Encoding;
  /** Never missing: a row of weight 0 repeats the value of a row that counts. */
  readonly target: ArrayLike<Label> | undefined;
  readonly targetName: string | undefined;
  readonly rowWeights: Float64Array | undefined;
  /** The original number of each row, when rows were left out of the matrix. */
  readonly keptRows: Int32Array | undefined;
  /** The number of rows that do not count, for a missing value or a weight of 0. */
  readonly dropped: number;
}

export const dataRules: Rules<DataOptions> = {
  features: nameList,
  missing: oneOf("error", "drop"),
  rowWeights: (value, subject) => void (typeof value === "string" || requireColumn(subject, value)),
};

const DROP = 'Fill it in, or drop such rows with the option missing: "drop".';
const LEAVE_OUT = 'Or leave the column out with the "features" option.';

/**
 * Turns the user's data into a checked matrix, target and weights. `options` have passed
 * `dataRules`. Rows that do not count are left out, except that a `Matrix` or a `SparseMatrix` is
 * never copied: there they get weight 0. `ifMissing` is the advice on a missing value.
 */
export function prepare(
  action: string,
  X: Data,
  y: Target | undefined,
  { features, missing, rowWeights }: DataOptions = {},
  ifMissing: string = DROP,
): Dataset {
  const roles = [y, rowWeights].filter((role) => typeof role === "string");
  const wanted = [...roles, ...features ?? []];
  const frame = withIndicators(frameOf(action, X), wanted);
  const found = wanted.length > 0 ? findColumns(action, frame, wanted) : [];
  const places = features ? found.slice(roles.length) : otherColumns(action, frame, found);

  const perRow = (what: string, role: Target | undefined): PerRow | undefined => {
    if (role === undefined) return undefined;
    if (typeof role === "string") {
      const place = found[roles.indexOf(role)];
      const voice = voices(action, frame, { ifMissing })(place);
      return { cells: frame.column(place).cells(), voice };
    }
    const subject = `Cannot ${action}: ${what}`, column = requireColumn(subject, role);
    if (column.length === frame.rows) {
      return { cells: column.cells(), voice: { subject, ifMissing } };
    }
    throw new TypeError(
      `${subject} has ${count(column.length, "value")}, but X has ${count(frame.rows, "row")}`,
    );
  };
  const target = perRow("y", y), weights = perRow('"rowWeights"', rowWeights);

  const drop = missing === "drop";
  const screened = drop ? [target, weights].flatMap((role) => role ? [role.cells] : []) : [];
  const incomplete = drop && !frame.stored ? places ?? allColumns(frame) : [];
  const kept = usedRows(action, frame, weights, screened, incomplete);

  const voiceOf = voices(action, frame, { ifMissing, orElse: LEAVE_OUT });
  const encoding = learnEncoding(frame, { places, kept }, voiceOf).checked(action);
  const rows = {
    target: target && labelsOf(target, kept),
    rowWeights: weights && weightsOf(weights, kept),
    keptRows: kept,
  };
  return {
    matrix: frame.stored
      ? viewOf(frame.stored, places)
      : fill(frame, encoding, { places, kept }, voiceOf),
    encoding,
    targetName: typeof y === "string" ? nameAt(frame, found[0]) : undefined,
    dropped: kept ? frame.rows - kept.length : 0,
    ...frame.stored && kept ? spread(rows, kept, frame.rows) : rows,
  };
}

/** Plain numbers in rows and columns, such as vertices. A matrix is not copied. */
export function numericMatrix(action: string, A: Data, what = "the matrix"): Columns {
  const frame = frameOf(action, A, what);
  if (frame.stored) return frame.stored.matrix;
  const voiceOf = voices(action, frame, { ifMissing: FILL_IN }, what);
  return fill(frame, new Encoding({ width: frame.columns }), {}, voiceOf);
}

/** A copy of a vector of finite numbers, which messages call `what`. */
export function numericVector(action: string, what: string, vector: unknown): Float64Array {
  const subject = `Cannot ${action}: ${what}`;
  const cells = requireColumn(subject, vector).cells();
  return numbersOf({ cells, voice: { subject, ifMissing: "Every value must be finite." } });
}

function nameAt(frame: Frame, place: number): string {
  return frame.names?.[place] ?? defaultName(place);
}

function allColumns(frame: Frame): number[] {
  return Array.from({ length: frame.columns }, (_, j) => j);
}

/** The columns that are not `taken`, or `undefined` for all of them. */
function otherColumns(action: string, frame: Frame, taken: number[]): number[] | undefined {
  if (taken.length === 0) return undefined;
  if (taken.length < frame.columns) return allColumns(frame).filter((j) => !taken.includes(j));
  const names = taken.map((place) => describe(nameAt(frame, place))).join(" and ");
  throw new RangeError(`Cannot ${action}: X has no columns besides ${names}`);
}

/** A column is text if its first cell is. A later cell of another kind is refused when it is read. */
function learnEncoding(
  frame: Frame,
  { places, kept }: Cut,
  voiceOf: (place: number) => Voice,
): Encoding {
  const known = frame.stored?.encoding;
  if (known && !places) return known;
  const chosen = places ?? allColumns(frame);
  const levels = chosen.flatMap((place) => {
    const column = frame.column(place);
    if (!column.isText(kept?.[0] ?? 0)) return [];
    return [[
      nameAt(frame, place),
      known?.levelsAt(place) ?? levelsOf(voiceOf(place), column, kept),
    ]];
  });
  const plain = !frame.names && !places && levels.length === 0;
  return new Encoding({
    features: plain ? undefined : chosen.map((place) => nameAt(frame, place)),
    width: frame.names ? known?.width : frame.columns,
    levels: Object.fromEntries(levels),
  });
}

/** Puts the values of the `kept` rows back among all the `rows`, the others with weight 0. */
function spread(
  { target, rowWeights }: Pick<Dataset, "target" | "rowWeights">,
  kept: Int32Array,
  rows: number,
): Pick<Dataset, "target" | "rowWeights" | "keptRows"> {
  const labels = target && new Array<Label>(rows).fill(target[0]);
  const weights = new Float64Array(rows);
  kept.forEach((row, i) => {
    if (labels) labels[row] = target[i];
    weights[row] = rowWeights?.[i] ?? 1;
  });
  return { target: labels, rowWeights: weights, keptRows: undefined };
}
