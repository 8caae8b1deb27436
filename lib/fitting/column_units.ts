// The units of the columns, for models that measure distances between rows. One bandwidth serves
// all columns, so unlike spreads draw a warning where they are not standardised.
import { finite, listOf, nonNegative, positive, type Rules, text } from "../common/options.ts";
import { clamp, range } from "../common/vectors.ts";
import { describe } from "../common/wording.ts";
import type { Dataset } from "../data/dataset.ts";
import type { Encoding } from "../data/encoding.ts";
import { extent, formatNumber } from "../display/format.ts";
import type { Columns } from "../matrix/columns.ts";
import { DenseColumns } from "../matrix/dense.ts";
import { significantMoments, SUSPECT } from "../matrix/flat_columns.ts";
import { meanOver } from "./measures.ts";
import { checkLengths, fieldsOf } from "./saved_fields.ts";
import { indicatorSteps, type Standardize, standardizeOf } from "./standardize.ts";

/** From this ratio of two spreads on, the narrower column makes under 1% of a squared distance. */
const UNLIKE = 10;

/** Where the values of one column lie. */
export interface Spread {
  readonly center: number;
  /** A standard deviation, or an estimate of one. 0 for a constant. */
  readonly spread: number;
}

/** What a fit keeps, and saves, of its columns' units: at most one of the two. */
export interface ColumnUnits {
  /** The model sees column j as (x − centers[j]) / scales[j]. */
  readonly standardization?: {
    readonly centers: readonly number[];
    readonly scales: readonly number[];
  };
  /** The two columns whose spreads differ most, if they differ too much. */
  readonly spreads?: {
    readonly widest: string;
    readonly narrowest: string;
    readonly ratio: number;
  };
}

export const columnUnitsRules: Rules<ColumnUnits> = {
  standardization: fieldsOf({ centers: listOf(finite), scales: listOf(positive) }),
  spreads: fieldsOf({ widest: text, narrowest: text, ratio: nonNegative }),
};

/** Refuses a saved standardisation that has not one entry for each column. */
export function checkColumnUnits({ standardization }: ColumnUnits, { columns }: Encoding): void {
  if (standardization) checkLengths({ ...standardization, encoding: { length: columns } });
}

/** The weighted mean and standard deviation, taken as shares of the range, so that none overflows. */
export function meanAndDeviation(values: Float64Array, weights: Float64Array): Spread {
  const [lowest, highest] = extent(values);
  const halfRange = highest / 2 - lowest / 2;
  if (halfRange === 0) return { center: lowest, spread: 0 };
  const shares = values.map((value) => (value / 2 - lowest / 2) / halfRange);
  const mean = meanOver(weights, (i) => shares[i]);
  const variance = meanOver(weights, (i) => (shares[i] - mean) ** 2);
  return {
    center: 2 * (lowest / 2 + mean * halfRange),
    spread: 2 * Math.sqrt(variance) * halfRange,
  };
}

/**
 * The units of columns with these spreads. Constants and indicators are left as they are: divided
 * by its standard deviation, the indicator of a rare level would put its rows far from all others.
 */
export function columnUnitsOf(
  dataset: Dataset,
  columns: readonly Spread[],
  option: Standardize | undefined,
): ColumnUnits {
  const { encoding } = dataset;
  const standardize = standardizeOf(option, encoding);
  const { deviations } = significantMoments(dataset.matrix, dataset.rowWeights);
  const isConstant = (j: number) =>
    columns[j].spread === 0 ||
    (deviations[j] === 0 && columns[j].spread <= SUSPECT * Math.abs(columns[j].center));
  const measured = quantitiesOf(encoding).filter((j) => !isConstant(j));
  if (standardize) {
    const centers = columns.map(() => 0);
    const scales = columns.map(() => 1);
    const steps = standardize === "numbers" ? indicatorSteps(dataset) : undefined;
    for (const j of measured) {
      centers[j] = columns[j].center;
      scales[j] = steps?.[j] || columns[j].spread;
    }
    return { standardization: { centers, scales } };
  }
  const ranked = measured.toSorted((j, l) => columns[j].spread - columns[l].spread);
  if (ranked.length < 2) return {};
  const narrowest = ranked[0];
  const widest = ranked[ranked.length - 1];
  const ratio = Math.min(columns[widest].spread / columns[narrowest].spread, Number.MAX_VALUE);
  if (ratio < UNLIKE) return {};
  return {
    spreads: { widest: encoding.nameOf(widest), narrowest: encoding.nameOf(narrowest), ratio },
  };
}

/** The columns that hold a numeric feature, and not an indicator. */
function quantitiesOf(encoding: Encoding): number[] {
  return Array.from(range(encoding.columns)).filter((j) => !encoding.isIndicator(j));
}

/** Rows as the model sees them: a standardised copy, or the matrix itself. */
export function standardized(matrix: Columns, { standardization }: ColumnUnits): Columns {
  if (!standardization) return matrix;
  const { centers, scales } = standardization;
  const copy = new DenseColumns(matrix.rows, matrix.columns);
  for (let j = 0; j < matrix.columns; j++) {
    const column = matrix.read(j, copy.column(j));
    for (let i = 0; i < column.length; i++) {
      column[i] = clamp((column[i] - centers[j]) / scales[j], -Number.MAX_VALUE, Number.MAX_VALUE);
    }
    copy.seal(j);
  }
  return copy;
}

/** The bandwidth along each column, in the units of the data. */
export function bandwidthsOf(
  fields: ColumnUnits & { readonly bandwidth: number; readonly encoding: Encoding },
): Float64Array {
  const { standardization, bandwidth, encoding } = fields;
  return new Float64Array(encoding.columns)
    .map((_, j) => bandwidth * (standardization?.scales[j] ?? 1));
}

/** A card's warning of unlike units, if one is due. */
export function unitWarnings({ spreads }: ColumnUnits): string[] {
  return spreads ? [spreadWarning(spreads, "which the kernel therefore hardly sees")] : [];
}

/** Names the two columns of most unlike spread, what follows from that, and the remedy. */
export function spreadWarning(
  { widest, narrowest, ratio }: NonNullable<ColumnUnits["spreads"]>,
  consequence: string,
): string {
  return `The spread of ${describe(widest)} is ${formatNumber(ratio, 2)} times that of ` +
    `${describe(narrowest)}, ${consequence}. Try standardize: true.`;
}

/** A card's note on what its bandwidth means, if the columns were standardised. */
export function unitNotes({ standardization }: ColumnUnits): string[] {
  if (!standardization) return [];
  return ['The bandwidth is for the standardised columns. "bandwidths" has it in their own units.'];
}
