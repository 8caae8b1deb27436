// Which rows each fold of a cross-validation holds out, and which it learns from.
import { checkOptions, kind, type Rule, wholeNumber } from "../common/options.ts";
import { range, select, sum } from "../common/vectors.ts";
import { count, describe, quoteSome } from "../common/wording.ts";
import type { Dataset } from "../data/dataset.ts";
import type { Label, Target } from "../data/inputs.ts";
import { readingsOf } from "../data/times.ts";
import { columnOf, perRowRule } from "../data/vector.ts";
import { assignAtRandom, assignByGroup, assignByTime } from "./fold_assignment.ts";

/** More folds train on more of the rows, and take longer. */
const DEFAULT_FOLDS = 10;

/** With more folds in time, the first would learn from very few rows. */
const DEFAULT_FOLDS_IN_TIME = 5;

/** The option of every model that is chosen by cross-validation. */
export interface FoldOptions {
  /**
   * How the rows are held out. Labels, groups and times are a vector or the name of a column, which
   * is then no feature unless `features` or a formula names it.
   *
   * - A number: so many folds, drawn from `seed` and stratified for classes. A regression has 10 by
   *   default and the other models 5, or fewer on small data.
   * - A label for each row: one fold for each label.
   * - `{ groups, count }`: `count` folds of whole groups, as even in size and classes as may be.
   * - `{ time, count }`: `count` + 1 blocks in order of time, by default 6. Each but the first is
   *   predicted from those before it, and equal times stay together. Times are numbers or dates.
   */
  readonly folds?:
    | number
    | Target
    | { readonly groups: Target; readonly count?: number }
    | { readonly time: Target; readonly count?: number };
}

export const foldsRule: Rule = (value, subject) => {
  const expected =
    "a number, a column's name, a label for each row, { groups, count } or { time, count }";
  kind(
    expected,
    (value) => typeof value === "number" || typeof value === "string" || Object(value) === value,
  )(value, subject);
  if (typeof value === "number") return wholeNumber(2)(value, subject);
  if (typeof value === "string" || columnOf(subject, value)) return;
  const rules = { groups: perRowRule, time: perRowRule, count: wholeNumber(2) };
  checkOptions('use "folds"', value, rules);
  const { groups, time } = value as { groups?: unknown; time?: unknown };
  if ((groups === undefined) !== (time === undefined)) return;
  throw new TypeError(
    `${subject} must have one of "groups" and "time", as in { time: "day", count: 5 }`,
  );
};

/** How a card speaks of each kind of folds. */
const KINDS = { random: "at random", label: "by label", group: "by group", time: "by time" };

export type FoldKind = keyof typeof KINDS;

export const foldKindRule: Rule = kind(
  "a kind of folds",
  (value) => Object.hasOwn(KINDS, `${value}`),
);

/** A card's fact on the folds. Files before format 3 lack their kind. */
export function foldsFact(folds: number, kind: FoldKind | undefined): [string, string | number] {
  return ["folds", kind ? `${folds.toLocaleString("en-US")} ${KINDS[kind]}` : folds];
}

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

/** A partition of the rows of a dataset into blocks. A row of weight 0 is in none. */
export interface Folds {
  readonly kind: FoldKind;
  /** The block of each row, or −1. */
  readonly foldOf: Int32Array;
  /** The rows that each fold holds out, in increasing order. */
  readonly heldOut: Int32Array[];
  /** The same, and then the block that is never held out, if the folds are by time. */
  readonly blocks: Int32Array[];
  /** For each fold, the blocks that it does not learn from: first its own, then any later ones. */
  readonly omitted: number[][];
  /** The total weight of the rows that each fold holds out. */
  readonly weights: Float64Array;
  /** For classes, the share of each in all that weight. */
  readonly classShares?: number[];
}

/** The folds of a dataset that was prepared with the same `folds`. */
export function foldsOf(action: string, dataset: Dataset, request: FoldRequest): Folds {
  const { classes, forAuc = false } = request;
  const { matrix, rowWeights } = dataset;
  const rows = select(range(matrix.rows), (i) => rowWeights?.[i] !== 0);
  const strata = classes ? groupBy(rows, classes.labels.length, classes.of) : [rows];
  const foldOf = new Int32Array(matrix.rows).fill(-1);
  const { kind, size } = assign(action, dataset, request, { rows, strata, foldOf });

  const blocks = groupBy(rows, size + Number(kind === "time"), (row) => foldOf[row]);
  const heldOut = blocks.slice(0, size);
  const omitted = heldOut.map((_, fold) =>
    kind === "time" ? [...range(size).subarray(fold)] : [fold]
  );
  const weightOf = (rows: Int32Array) => {
    let total = 0;
    for (let k = 0; k < rows.length; k++) {
      if (foldOf[rows[k]] < size) total += rowWeights?.[rows[k]] ?? 1;
    }
    return total;
  };
  const weights = Float64Array.from(heldOut, weightOf);
  const whole = sum(weights);
  const classShares = classes && strata.map((rows) => weightOf(rows) / whole);
  const folds = { kind, foldOf, heldOut, blocks, omitted, weights, classShares };
  classes?.labels.forEach((label, c) => {
    const what = `row of the class ${describe(label)}, which has ${count(strata[c].length, "row")}`;
    if (strata[c].length === 1) {
      throw new RangeError(
        `Cannot ${action}: one fold holds every ${what}, so none is left to learn ` +
          "from. Add rows of it, merge it with another class, or leave its row out",
      );
    }
    requireLearnable(action, folds, strata[c], what, "none is");
    if (!forAuc || new Set(strata[c].map((row) => foldOf[row])).size === blocks.length) return;
    throw new RangeError(
      `Cannot ${action}: a fold has no ${what}, so it has no AUC. ` +
        'Use fewer "folds", or the measure "deviance"',
    );
  });
  return folds;
}

/**
 * Throws unless every fold learns from one of these `rows`. `what` names one, and `rest` completes
 * "so … left to learn from".
 */
export function requireLearnable(
  action: string,
  { kind, foldOf, heldOut }: Folds,
  rows: Int32Array,
  what: string,
  rest: string,
): void {
  const isLearnt = (row: number) =>
    kind === "time" ? foldOf[row] === heldOut.length : foldOf[row] !== foldOf[rows[0]];
  if (rows.some(isLearnt)) return;
  const cause = kind === "time"
    ? `the earliest block has no ${what}`
    : `one fold holds every ${what}`;
  const fix = {
    random: "Add such rows",
    label: 'Spread them over the labels of "folds", or pass a number of folds',
    group: "Add such rows from another group",
    time: 'Use a smaller "count" of folds, or start later',
  }[kind];
  throw new RangeError(`Cannot ${action}: ${cause}, so ${rest} left to learn from. ${fix}`);
}

/** Writes the block of each of the `rows` into `foldOf`, and gives the number of folds. */
function assign(
  action: string,
  { foldLabels }: Dataset,
  { folds, seed = 1, forAuc, defaultFolds = DEFAULT_FOLDS }: FoldRequest,
  { rows, strata, foldOf }: { rows: Int32Array; strata: Int32Array[]; foldOf: Int32Array },
): { kind: FoldKind; size: number } {
  // There must be one of the `available` things for each fold, and for each `spare` block.
  const sizeFor = (
    given: number | undefined,
    usual: number,
    available: number,
    noun: string,
    spare = 0,
  ) => {
    const size = given ?? Math.max(2, Math.min(usual, available - spare));
    if (size + spare <= available) return size;
    const needed = spare ? size + spare : "as many";
    throw new RangeError(
      `Cannot ${action}: ${size} folds need ${needed} ${noun}, and there ` +
        `${available === 1 ? "is" : "are"} ${available}. Use fewer "folds", or more ${noun}`,
    );
  };
  if (!foldLabels) {
    const most = forAuc ? Math.min(...strata.map(({ length }) => length)) : Infinity;
    const usual = Math.min(defaultFolds, most);
    const size = sizeFor(folds as number | undefined, usual, rows.length, "rows");
    assignAtRandom(strata, size, seed, foldOf);
    return { kind: "random", size };
  }

  const numbers = new Map<Label, number>();
  for (const row of rows) {
    if (!numbers.has(foldLabels[row])) numbers.set(foldLabels[row], numbers.size);
    foldOf[row] = numbers.get(foldLabels[row])!;
  }
  const { groups, time, count: given } = Object(folds);
  if (groups !== undefined) {
    const size = sizeFor(given, defaultFolds, numbers.size, "groups");
    assignByGroup(strata, numbers.size, size, seed, foldOf);
    return { kind: "group", size };
  }
  if (time !== undefined) {
    const ranks = ranksOf(`Cannot ${action}: the "time" of the folds`, [...numbers.keys()]);
    for (const row of rows) foldOf[row] = ranks[foldOf[row]];
    const times = new Set(ranks).size;
    const size = sizeFor(given, DEFAULT_FOLDS_IN_TIME, times, "different times", 1);
    assignByTime(rows, times, size, foldOf);
    return { kind: "time", size };
  }
  if (numbers.size >= 2) return { kind: "label", size: numbers.size };
  throw new RangeError(`Cannot ${action}: "folds" must have at least two different labels`);
}

/** The place of each label in time. Labels of one moment share theirs. */
function ranksOf(subject: string, labels: readonly Label[]): Int32Array {
  const [ranks, ...others] = readingsOf(labels).map((times) => {
    const moments = new Map(
      [...new Set(Float64Array.from(times).sort())].map((time, k) => [time, k]),
    );
    return Int32Array.from(times, (time) => moments.get(time)!);
  });
  if (ranks && others.every((other) => other.every((rank, k) => rank === ranks[k]))) return ranks;
  const odd = labels.find((label) => readingsOf([labels[0], label]).length === 0);
  const cause = ranks
    ? `has dates such as ${quoteSome(labels, 3)}, whose day and month could be either way round`
    : `has ${count(labels.length, "label")} that cannot be put in order, such as ` +
      describe(odd ?? labels[0]);
  throw new RangeError(`${subject} ${cause}. Use numbers, or dates such as 2024-03-31`);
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
