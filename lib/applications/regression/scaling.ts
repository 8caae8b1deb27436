// How standardising and penalty factors scale each coefficient, and the units of the penalties.
import type { Moments } from "../../matrix/columns.ts";
import { FAMILIES } from "./families/table.ts";
import type { RegressionSpec } from "./spec.ts";

type Options = Omit<RegressionSpec, "matrix">;

/**
 * How far each column's coefficient can go at radius 1, so that the norm is Σ |βⱼ| / semiAxes[j]. It is 0
 * for a column that is free, left out or of no use.
 */
export function semiAxesOf(
  { constraint, intercept, standardize, penaltyFactors }: Options,
  { means, deviations }: Moments,
  totalWeight: number,
): Float64Array {
  return deviations.map((deviation, j) => {
    const spread = Math.sqrt(deviation / totalWeight);
    const factor = penaltyFactors ? penaltyFactors[j] : 1;
    const scale = standardize ? (standardize !== true && standardize[j]) || spread : 1;
    const addsNothing = spread === 0 && (intercept || means[j] === 0) && constraint !== "simplex";
    if (factor === 0 || scale === 0 || addsNothing) return 0;
    return 1 / factor / scale;
  });
}

/**
 * The multiplier of the norm, beside the summed loss, for a lambda of 1. glmnet penalises the mean
 * negative log-likelihood, and scales the penalty factors to average 1, counting ∞ as 1.
 */
export function lambdaUnit({ family, penaltyFactors }: Options, totalWeight: number): number {
  const total = penaltyFactors?.reduce((sum, factor) => sum + (factor < Infinity ? factor : 1), 0);
  const meanFactor = total ? total / penaltyFactors!.length : 1;
  return FAMILIES[family].scale * totalWeight / meanFactor;
}

/**
 * The ρⱼ for which the ridge adds ½ Σ ρⱼβⱼ² to the summed loss, or nothing without a ridge. As in
 * glmnet it acts on standardised coefficients, times their penalty factors, and spares free columns.
 */
export function ridgeWeights(
  spec: Options,
  semiAxes: Float64Array,
  totalWeight: number,
): Float64Array | undefined {
  if (!spec.ridge) return undefined;
  const weight = spec.ridge * lambdaUnit(spec, totalWeight);
  // A factor and its semi-axis cancel, and either alone could make a tiny weight underflow.
  return semiAxes.map((own, j) => own && weight / ((spec.penaltyFactors?.[j] ?? 1) * own) / own);
}
