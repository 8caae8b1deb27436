import { gather, sum } from "../../common/vectors.ts";
import type { ValidationMeasure } from "../../fitting/measures.ts";
import { FAMILIES } from "./families/table.ts";
import type { RegressionSpec } from "./spec.ts";

/**
 * The function that measures a fit on some rows. It takes their scores intercept + Xβ, without the
 * offset: `rows.length` for each class, class after class.
 */
export function heldOutMeasure(
  spec: Omit<RegressionSpec, "matrix">,
  rows: Int32Array,
  measure: ValidationMeasure,
): (scores: Float64Array) => number {
  const family = FAMILIES[spec.family];
  const target = gather(spec.target, rows);
  const offset = spec.offset && gather(spec.offset, rows);
  const weights = spec.rowWeights ? gather(spec.rowWeights, rows) : target.map(() => 1);
  if (measure === "deviance") {
    const loss = family.loss({ ...spec, target, offset });
    const factor = 2 / family.scale / sum(weights);
    return (scores) => factor * loss.evaluate(scores, weights);
  }
  return (given) => {
    const scores = offset ? given.map((score, i) => score + offset[i]) : given;
    return family.measure(measure, { scores, target, weights });
  };
}
