// Which columns the model has, and which of them get an interval.
import { range, select } from "../../common/vectors.ts";
import { describe, suggestion } from "../../common/wording.ts";
import type { Dataset } from "../../data/dataset.ts";
import type { Encoding } from "../../data/encoding.ts";
import type { Sample } from "./sample.ts";

/**
 * The columns that are not the first level of their feature, which is the baseline of the others.
 * Without an intercept, the first categorical feature keeps all its levels.
 */
export function withoutBaselines(encoding: Encoding, intercept: boolean): Int32Array {
  let hasConstant = intercept;
  return select(range(encoding.columns), (j) => {
    const { first, levels, baselines } = encoding.feature(encoding.featureOf(j));
    if (!levels || baselines > 0 || j > first) return true;
    const isKept = !hasConstant;
    hasConstant = true;
    return isKept;
  });
}

/** The `columns` that these names stand for, in their order. A feature stands for all of its own. */
export function columnsNamed(
  action: string,
  encoding: Encoding,
  columns: Int32Array,
  names: readonly string[],
): number[] {
  const present = new Set(columns);
  const known = [...new Set([...encoding.features ?? [], ...encoding.names])];
  const found = names.flatMap((given) => {
    const refusal = (reason: string) =>
      new RangeError(`Cannot ${action}: "of" names ${describe(given)}, which ${reason}`);
    const isBaseline = encoding.features?.some((feature, k) =>
      given === `${feature}=${encoding.levelsAt(k)?.[0]}` &&
      (encoding.feature(k).baselines > 0 || !present.has(encoding.feature(k).first))
    );
    if (isBaseline) throw refusal("is the baseline. Name the levels that are compared with it");
    // The terms of a formula may be typed with other spaces.
    const alike = known.filter((name) => fold(name) === fold(given));
    const name = known.includes(given) ? given : alike.length === 1 ? alike[0] : undefined;
    if (name === undefined) throw refusal(`is not a feature. ${suggestion(given, known)}`);
    const k = encoding.features?.indexOf(name) ?? -1;
    const own = (k >= 0 ? encoding.columnsOf(k) : [encoding.names.indexOf(name)])
      .filter((j) => present.has(j));
    if (own.length === 0) throw refusal("has no second level to compare in the rows that are used");
    return own;
  });
  return [...new Set(found)];
}

/**
 * Which columns must stay in a model for the coefficient of `column` to keep its meaning: the other
 * levels of its feature, or the rest of its spline. A word stands alone.
 */
export function belongingWith(encoding: Encoding, column: number): (j: number) => boolean {
  const { first, width, parts } = encoding.feature(encoding.featureOf(column));
  if (parts?.some(({ words }) => words)) return (j) => j === column;
  return (j) => j >= first && j < first + width;
}

/**
 * The indicators of the features whose every level lies within one cluster. A clustered score of
 * such a column is a single observation, so a lasso seldom chooses it, however much it matters.
 */
export function fixedEffects(
  { encoding, matrix, rowWeights }: Dataset,
  sample: Sample,
): Int32Array {
  const isNested = (k: number) => {
    if (!encoding.feature(k).levels) return false;
    const columns = Int32Array.from(encoding.columnsOf(k));
    const codes = Float64Array.from(columns, (j) => j + 1);
    return sample.isNested(
      matrix.combine(columns, new Float64Array(matrix.columns), codes),
      rowWeights,
    );
  };
  const features = sample.clusters ? [...range(encoding.featureCount)].filter(isNested) : [];
  return Int32Array.from(features.flatMap((k) => encoding.columnsOf(k)));
}

function fold(name: string): string {
  return name.replace(/[\s`]/g, "").normalize().toLowerCase();
}
