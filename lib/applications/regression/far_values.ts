// Entries that dwarf the rest of their column, as codes for a missing value such as 1e20 do.
import { maxAbs, range, select } from "../../common/vectors.ts";
import { describe } from "../../common/wording.ts";
import { inRow } from "../../data/cells.ts";
import type { Dataset } from "../../data/dataset.ts";
import { targetLabel } from "../../data/target.ts";
import { formatNumber } from "../../display/format.ts";
import { FAMILIES } from "./families/table.ts";
import type { Regression } from "./regression.ts";

/** A value is far if it is this large, and this many times any other. */
const FAR = 1e6;

/**
 * A value this large, and this many times most others, hides them from a loss that flattens out: they
 * look like the column's rounding errors. Beside a smaller value, that is what they usually are.
 */
const TOO_FAR = 1e12;

/** The most columns that are read: those of the largest spread. */
const MOST_READ = 10;

const ADVICE = 'If that is a code for a missing value, read it as one, as "missingValues" does. ' +
  "Otherwise cap it, or take logarithms";

/** The warnings on a regression's far values. It throws if one is too far to be fitted. */
export function farValueWarnings(regression: Regression, dataset: Dataset): string[] {
  const { action, spec: { matrix, target, rowWeights, family } } = regression;
  const warningsOn = (label: string, values: Float64Array, mayRefuse: boolean) => {
    if (maxAbs(values) < FAR) return [];
    const sizeAt = (row: number) => rowWeights?.[row] === 0 ? 0 : Math.abs(values[row]);
    let row = 0;
    for (let i = 1; i < values.length; i++) if (sizeAt(i) > sizeAt(row)) row = i;
    const largest = sizeAt(row);
    if (!(largest >= FAR)) return [];

    let [smaller, dwarfed, hidden] = [0, 0, 0];
    for (let i = 0; i < values.length; i++) {
      const size = sizeAt(i);
      if (size === 0 || size === largest) continue;
      smaller++;
      if (size < largest / FAR) dwarfed++;
      if (size < largest / TOO_FAR) hidden++;
    }
    const value = largest < TOO_FAR ? values[row] : formatNumber(values[row]);
    const found = `${label} is ${value} ${inRow(dataset.keptRows?.[row] ?? row)}`;
    if (mayRefuse && largest >= TOO_FAR && hidden > 1 && 2 * hidden > smaller) {
      throw new RangeError(
        `Cannot ${action}: ${found}, which is over ${formatNumber(TOO_FAR)} times most of its ` +
          `other values, so that rounding would hide them. ${ADVICE}`,
      );
    }
    if (dwarfed < 2 || dwarfed < smaller) return [];
    return [
      `The value of ${found}, over a million times any other, so it rules the fit. ${ADVICE}.`,
    ];
  };

  const mayRefuse = !FAMILIES[family].isLocation;
  const warnings = widestColumns(regression).flatMap((j) => {
    const column = matrix.read(j, new Float64Array(matrix.rows));
    return warningsOn(describe(dataset.encoding.nameOf(j)), column, mayRefuse);
  });
  return [...warningsOn(targetLabel(dataset.targetName), target, false), ...warnings];
}

/** The columns in use whose spread is largest, and could come from a far value. */
function widestColumns(regression: Regression): number[] {
  const { semiAxes, freeColumns, rows } = regression;
  const isWide = (j: number) =>
    2 * Math.sqrt(rows) * regression.spread(j) >= FAR &&
    (semiAxes[j] > 0 || freeColumns.includes(j));
  return [...select(range(semiAxes.length), isWide)]
    .sort((j, k) => regression.spread(k) - regression.spread(j)).slice(0, MOST_READ);
}
