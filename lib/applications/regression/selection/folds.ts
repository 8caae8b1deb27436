// Which rows each fold holds out.
import { Random } from "../../../common/random.ts";
import { count, describe } from "../../../common/wording.ts";
import type { Vector } from "../../../data/inputs.ts";
import { requireColumn } from "../../../data/vector.ts";
import type { Fitting } from "../fitting.ts";
import type { ValidationMeasure } from "../../../fitting/measures.ts";

/** The rows of each fold. A row of weight 0 is in none. */
export function foldsOf(
  fitting: Fitting,
  folds: number | Vector | undefined,
  measure: ValidationMeasure,
): Int32Array[] {
  const { solver: { action, options }, regression: { spec }, classes } = fitting;
  const rows = [...spec.target.keys()].filter((i) => spec.rowWeights?.[i] !== 0);
  const strata = classes ? classes.map((_, c) => rows.filter((i) => spec.target[i] === c)) : [rows];
  const rarest = Math.min(...strata.map((stratum) => stratum.length));
  const most = Math.max(2, Math.min(10, measure === "auc" ? rarest : rows.length));
  const groups = typeof folds === "object"
    ? byLabel(fitting, rows, folds)
    : dealt(action, strata, folds ?? most, options.seed ?? 1);

  classes?.forEach((label, c) => {
    const counts = groups.map((group) => group.filter((i) => spec.target[i] === c).length);
    if (counts.includes(strata[c].length)) {
      throw new RangeError(
        `Cannot ${action}: one fold holds every row of the class ${describe(label)}, which has ` +
          `${
            count(strata[c].length, "row")
          }, so none is left to learn from. Add rows, or change "folds"`,
      );
    }
    if (measure === "auc" && counts.includes(0)) {
      throw new RangeError(
        `Cannot ${action}: a fold has no row of the class ${describe(label)}, so it has no AUC. ` +
          'Use fewer "folds", or the measure "deviance"',
      );
    }
  });
  return groups.map((group) => Int32Array.from(group).sort());
}

/** Deals each stratum's rows, shuffled, round the folds like cards. */
function dealt(action: string, strata: number[][], folds: number, seed: number): number[][] {
  const random = new Random(seed);
  const deck = strata.flatMap((rows) =>
    Array.from(random.permutation(rows.length), (k) => rows[k])
  );
  if (folds > deck.length) {
    throw new RangeError(
      `Cannot ${action}: ${folds} folds need as many rows, and there ` +
        `${deck.length === 1 ? "is" : "are"} ${deck.length}. Use fewer "folds", or more rows`,
    );
  }
  const groups = Array.from({ length: folds }, (): number[] => []);
  deck.forEach((row, k) => groups[k % folds].push(row));
  return groups;
}

/** The user's labels count the rows as given, before any were dropped. */
function byLabel({ solver, dataset }: Fitting, rows: number[], folds: Vector): number[][] {
  const subject = `Cannot ${solver.action}: "folds"`,
    labels = requireColumn(subject, folds).cells();
  const given = rows.length + dataset.dropped;
  if (labels.length !== given) {
    throw new TypeError(
      `${subject} has ${count(labels.length, "label")}, but X has ${count(given, "row")}`,
    );
  }
  const groups = new Map<unknown, number[]>();
  for (const i of rows) {
    const row = dataset.keptRows?.[i] ?? i, cell = labels[row];
    const label = cell instanceof Date ? cell.getTime() : cell;
    if (label === null || label === undefined || Number.isNaN(label)) {
      throw new RangeError(`${subject} has no label for row ${row}, counting from 0`);
    }
    if (!groups.has(label)) groups.set(label, []);
    groups.get(label)!.push(i);
  }
  if (groups.size < 2) throw new RangeError(`${subject} must have at least two different labels`);
  return [...groups.values()];
}
