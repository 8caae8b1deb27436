// Rows that are not independent observations, and so mislead whatever holds rows out.
import { Random } from "../common/random.ts";
import { range, select, sum } from "../common/vectors.ts";
import { formatPercent } from "../display/format.ts";
import type { Dataset } from "../data/dataset.ts";
import type { Label } from "../data/inputs.ts";
import { describe } from "../common/wording.ts";

/** Of more rows than this, a sample is looked at that keeps rows of equal features together. */
const SAMPLE = 5000;

/** Copies matter from this share of the rows on. */
const LEAST_COPIES = 0.03;

/**
 * Rows of equal features are copies if so many of their groups would differ in the target by
 * chance, and hardly any do. With few distinct features, equal rows are ordinary and often differ.
 */
const MIXED = { leastExpected: 5, mostShare: 0.05 };

/** Whole weights may be counts from this mean on. */
const LEAST_MEAN_COUNT = 2;

/** The warnings on data whose rows were dealt into folds. A row of weight 0 has the fold −1. */
export function leakWarnings(dataset: Dataset, foldOf: Int32Array): string[] {
  return [...lookAheadWarnings(dataset), ...copyWarnings(dataset, foldOf)];
}

function lookAheadWarnings({ datedBy }: Dataset): string[] {
  if (datedBy === undefined) return [];
  return [
    `The rows are in order of ${describe(datedBy)}, and folds at random predict the past from ` +
    "the future, so the held-out figure looks ahead. For a forecast, use folds: " +
    `{ time: ${JSON.stringify(datedBy)} }.`,
  ];
}

function copyWarnings(dataset: Dataset, foldOf: Int32Array): string[] {
  const groups = equalRows(dataset, foldOf);
  const { target, event, rowWeights, trials } = dataset;
  const outcomeOf = (row: number) => event ? `${target![row]} ${event[row]}` : target![row];
  const tallies = new Map<Label, number>();
  let [rows, cells, shared, copies, mixed] = [0, 0, 0, 0, 0];
  for (const group of groups) {
    const targets = new Set(group.map(outcomeOf));
    for (const outcome of group.map(outcomeOf)) {
      tallies.set(outcome, (tallies.get(outcome) ?? 0) + 1);
    }
    const isSplit = group.some((row) => foldOf[row] !== foldOf[group[0]]);
    rows += group.length;
    cells += targets.size;
    if (isSplit) shared += group.length;
    if (targets.size > 1) mixed++;
    else if (isSplit) copies += group.length - 1;
  }

  // A table of counts has one row for each combination of the features and a target of few values.
  const isTable = cells === rows && 2 * shared > rows && 2 * tallies.size <= rows;
  if (isTable && !trials && rowWeights?.every(Number.isInteger)) {
    if (sum(rowWeights) < LEAST_MEAN_COUNT * foldOf.filter((fold) => fold >= 0).length) return [];
    return [
      'The "rowWeights" look like counts, but each row is held out whole, with all that it counts. ' +
      "If they are counts, repeat each row that often and leave out the weights.",
    ];
  }
  if (copies < LEAST_COPIES * rows) return [];
  // No target is commoner than this, so a group of k rows is mixed with at least 1 − share^(k − 1).
  const share = [...tallies.values()].reduce((a, b) => Math.max(a, b)) / rows;
  const expected = groups.reduce((total, { length }) => total + 1 - share ** (length - 1), 0);
  if (expected < MIXED.leastExpected || mixed > MIXED.mostShare * expected) return [];
  return [
    `About ${formatPercent(copies / rows)} of the rows repeat one that is held out apart from ` +
    'them, which rewards overfitting. Keep one of each, with "rowWeights" if it should count more.',
  ];
}

/** The rows in groups of equal features, which one random combination of the columns tells apart. */
function equalRows({ matrix }: Dataset, foldOf: Int32Array): number[][] {
  const { means, deviations } = matrix.moments();
  const random = new Random(1);
  const varying = select(range(matrix.columns), (j) => deviations[j] > 0);
  const factors = Float64Array.from(varying, (j) => random.normal() / Math.sqrt(deviations[j]));
  const shifts = means.map((mean, j) => matrix.cost(j) === matrix.rows ? mean : 0);
  const keys = matrix.combine(varying, shifts, factors);
  // The low bits of a key are as good as random.
  const words = new Uint32Array(keys.buffer, keys.byteOffset, 2 * keys.length);
  const sampled = 2 ** 32 * SAMPLE / matrix.rows;
  const groups = new Map<number, number[]>();
  for (let row = 0; row < keys.length; row++) {
    if (foldOf[row] < 0 || words[2 * row] > sampled) continue;
    const group = groups.get(keys[row]);
    if (group) group.push(row);
    else groups.set(keys[row], [row]);
  }
  return [...groups.values()];
}
