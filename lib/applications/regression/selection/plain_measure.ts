import { range, select } from "../../../common/vectors.ts";
import type { Folds } from "../../../fitting/folds.ts";
import type { ValidationMeasure } from "../../../fitting/measures.ts";
import { FAMILIES } from "../families/table.ts";
import { heldOutMeasure } from "../held_out.ts";
import type { RegressionSpec } from "../spec.ts";

/** A measure of fit that needs no explaining, which a card shows as 1 − `measure` / `baseline`. */
export interface PlainMeasure {
  readonly label: string;
  readonly measure: ValidationMeasure;
  readonly baseline: number;
}

/**
 * Accuracy for classes. Otherwise the share of the error, or of the deviance, that the features
 * explain. Survival times have their concordance, which is found at the best radius alone.
 */
export function plainMeasureOf(
  spec: RegressionSpec,
  { foldOf, heldOut }: Folds,
): PlainMeasure | undefined {
  const { isLocation, intercepts } = FAMILIES[spec.family];
  if (spec.classCount) return { label: "held-out accuracy", measure: "error-rate", baseline: 1 };
  if (spec.survival) return undefined;
  const measure = isLocation ? "squared-error" : "deviance";
  const rows = select(range(foldOf.length), (i) => foldOf[i] >= 0 && foldOf[i] < heldOut.length);
  const weights = new Float64Array(foldOf.length);
  for (const i of rows) weights[i] = spec.rowWeights?.[i] ?? 1;
  const [constant] = (isLocation ? FAMILIES.gaussian.intercepts : intercepts)(
    spec,
    weights,
  );
  const baseline = heldOutMeasure(spec, rows, measure)(
    new Float64Array(rows.length).fill(constant),
  );
  return { label: isLocation ? "held-out R²" : "held-out deviance explained", measure, baseline };
}
