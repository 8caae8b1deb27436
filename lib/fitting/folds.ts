// Which rows each fold of a cross-validation holds out.
import { kind, type Rule, wholeNumber } from "../common/options.ts";
import { Random } from "../common/random.ts";
import { range, select } from "../common/vectors.ts";
import { count, describe } from "../common/wording.ts";
import type { Dataset } from "../data/dataset.ts";
import type { Label, Vector } from "../data/inputs.ts";
import { requireColumn } from "../data/vector.ts";

/** More folds train on more of the rows, and take longer. */
const DEFAULT_FOLDS = 10;

/** The option of every model that is chosen by cross-validation. */
export interface FoldOptions {
  /**
   * The number of folds, drawn from `seed` and stratified for classes. Or a label for each row, or
   * the name of the column that holds the labels: rows that share a label are held out together.
   * That column is then no feature. A regression has 10 folds by default and a core vector machine
   * 5, or fewer on small data.
   */
  readonly folds?: number | string | Vector;
}

export const foldsRule: Rule = (value, subject) => {
  const expected = "a number, a column's name, or a label for each row";
  kind(expected, (value) => ["number", "string", "object"].includes(typeof value))(value, subject);
  if (typeof value === "object") requireColumn(subject, value);
  if (typeof value === "number") wholeNumber(2)(value, subject);
};

/** The classes of a target, which the folds share out evenly. */
export interface Classes {
  readonly labels: readonly Label[];
  /** The class of a row of the dataset, as an index into `labels`. */
  readonly of: (row: number) => number;
}

export interface FoldRequest extends FoldOptions {
  readonly seed?: number;
  readonly classes?: Classes;
  /** Whether every fold must hold out every class, as the AUC needs. */
  readonly forAuc?: boolean;
  /** The number of folds when `folds` is absent, if there are rows enough. By default 10. */
  readonly defaultFolds?: number;
}

/** A partition of the rows of a dataset. A row of weight 0 is in no fold. */
export interface Folds {
  /** The fold of each row, or −1. */
  readonly foldOf: Int32Array;
  /** The rows that each fold holds out, in increasing order. */
  readonly heldOut: Int32Array[];
  /** The total weight of the rows that each fold holds out. */
  readonly weights: Float64Array;
}

/** The folds of a dataset that was prepared with the same `folds`, in O(rows). */
export function foldsOf(action: string, dataset: Dataset, request: FoldRequest): Folds {
  const { folds, seed = 1, classes, forAuc = false, defaultFolds = DEFAULT_FOLDS } = request;
  const { matrix, rowWeights } = dataset;
  const rows = select(range(matrix.rows), (i) => rowWeights?.[i] !== 0);
  const strata = classes ? groupBy(rows, classes.labels.length, classes.of) : [rows];
  const foldOf = new Int32Array(matrix.rows).fill(-1);

  let size: number;
  if (typeof folds === "string" || typeof folds === "object") {
    size = assignByLabel(action, labelsOf(action, dataset, folds, rows), rows, foldOf);
  } else {
    const most = forAuc ? Math.min(...strata.map(({ length }) => length)) : rows.length;
    size = folds ?? Math.max(2, Math.min(defaultFolds, most));
    requireRows(action, size, rows.length);
    deal(strata, size, seed, foldOf);
  }
  classes?.labels.forEach((label, c) => {
    const shares = new Int32Array(size);
    for (const row of strata[c]) shares[foldOf[row]]++;
    requireLearnable(action, label, shares, strata[c].length);
    if (forAuc) requireEverywhere(action, label, shares);
  });

  const weights = new Float64Array(size);
  for (const row of rows) weights[foldOf[row]] += rowWeights?.[row] ?? 1;
  return { foldOf, heldOut: groupBy(rows, size, (row) => foldOf[row]), weights };
}

/** The rows of each of `size` groups, in their order: a counting sort. */
function groupBy(rows: Int32Array, size: number, groupOf: (row: number) => number): Int32Array[] {
  const counts = new Int32Array(size);
  for (let k = 0; k < rows.length; k++) counts[groupOf(rows[k])]++;
  const groups = Array.from(counts, (length) => new Int32Array(length));
  for (let k = rows.length - 1; k >= 0; k--) {
    const group = groupOf(rows[k]);
    groups[group][--counts[group]] = rows[k];
  }
  return groups;
}

/** Shuffles each stratum, and deals them one after another round the folds, like cards. */
function deal(strata: Int32Array[], size: number, seed: number, foldOf: Int32Array): void {
  const random = new Random(seed);
  let dealt = 0;
  for (const rows of strata) {
    const order = random.permutation(rows.length);
    for (let k = 0; k < order.length; k++) foldOf[rows[order[k]]] = (dealt + k) % size;
    dealt += rows.length;
  }
}

/** The label of each row of the dataset. A vector counts the rows before any were dropped. */
function labelsOf(
  action: string,
  { foldLabels, keptRows, dropped }: Dataset,
  folds: string | Vector,
  rows: Int32Array,
): (row: number) => unknown {
  if (typeof folds === "string") return (row) => foldLabels![row];
  const subject = `Cannot ${action}: "folds"`;
  const labels = requireColumn(subject, folds).cells();
  const given = rows.length + dropped;
  if (labels.length !== given) {
    throw new TypeError(
      `${subject} has ${count(labels.length, "label")}, but X has ${count(given, "row")}`,
    );
  }
  return (row) => {
    const original = keptRows?.[row] ?? row;
    const cell = labels[original];
    const label = cell instanceof Date ? cell.getTime() : cell;
    if (label !== null && label !== undefined && !Number.isNaN(label)) return label;
    throw new RangeError(
      `${subject} has no label for row ${original}, counting from 0. Fill it in, or leave the row out`,
    );
  };
}

/** Numbers the labels in their order of appearance, and returns how many there are. */
function assignByLabel(
  action: string,
  labelOf: (row: number) => unknown,
  rows: Int32Array,
  foldOf: Int32Array,
): number {
  const numbers = new Map<unknown, number>();
  for (const row of rows) {
    const label = labelOf(row);
    if (!numbers.has(label)) numbers.set(label, numbers.size);
    foldOf[row] = numbers.get(label)!;
  }
  if (numbers.size >= 2) return numbers.size;
  throw new RangeError(`Cannot ${action}: "folds" must have at least two different labels`);
}

function requireRows(action: string, folds: number, rows: number): void {
  if (folds <= rows) return;
  throw new RangeError(
    `Cannot ${action}: ${folds} folds need as many rows, and there ${rows === 1 ? "is" : "are"} ` +
      `${rows}. Use fewer "folds", or more rows`,
  );
}

/** `shares` counts the rows of one class in each fold. */
function requireLearnable(action: string, label: Label, shares: Int32Array, total: number): void {
  if (!shares.includes(total)) return;
  const fix = total === 1
    ? "Add rows of it, merge it with another class, or leave its row out"
    : 'Spread its rows over the labels of "folds", or pass a number of folds';
  throw new RangeError(
    `Cannot ${action}: one fold holds every row of the class ${describe(label)}, which has ` +
      `${count(total, "row")}, so none is left to learn from. ${fix}`,
  );
}

function requireEverywhere(action: string, label: Label, shares: Int32Array): void {
  if (!shares.includes(0)) return;
  throw new RangeError(
    `Cannot ${action}: a fold has no row of the class ${describe(label)}, so it has no AUC. ` +
      'Use fewer "folds", or the measure "deviance"',
  );
}
