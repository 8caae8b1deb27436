// Classical errors and sandwiches, from a loss's derivatives at its minimum.
import type { Task } from "../../common/task.ts";
import { basisOf, FAMILIES, type Regression } from "../regression/mod.ts";
import type { Fault } from "./faults.ts";
import type { NewtonPoint } from "./newton.ts";
import type { ConfidenceIntervalsOptions } from "./options.ts";
import type { Sample } from "./sample.ts";

/** A variance below this share of what the residuals suggest is 0 but for rounding. */
const VANISHING = 1e-12;

/** What is known of one coefficient. */
export interface Effect {
  readonly column: number;
  readonly estimate: number;
  readonly standardError: number;
  /** The number of equally influential observations that a robust error in effect rests on. */
  readonly observations?: number;
  readonly fault?: Fault;
}

/**
 * Under a link that is not canonical, the curvature depends on the target, and linearly. So its
 * expectation is the curvature that the loss would have if each target were its mean.
 */
export function* withExpectedInformation(
  { spec }: Regression,
  point: NewtonPoint,
): Task<NewtonPoint> {
  if ((spec.variancePower ?? 1) === 1 || !point.basis) return point;
  const { loss, mean } = FAMILIES[spec.family];
  const { scores, basis: { columns, relations } } = point;
  const target = scores.map((score, i) => mean!(score + (spec.offset?.[i] ?? 0)));
  const weights = point.curvatures.map((own, i) => own && (spec.rowWeights?.[i] ?? 1));
  const curvatures = new Float64Array(scores.length);
  loss({ ...spec, target }).evaluate(scores, weights, undefined, curvatures);
  const basis = yield* basisOf(spec, columns, curvatures);
  if (yield) return point;
  const all = [...relations, ...basis.relations];
  return { ...point, curvatures, scale: 1, basis: { ...basis, relations: all } };
}

/** The weighted squared residuals, each over its variance, in the units of the loss. */
export function pearsonStatistic({ derivatives, curvatures }: NewtonPoint): number {
  let total = 0;
  for (let i = 0; i < derivatives.length; i++) {
    if (curvatures[i] > 0) total += derivatives[i] / curvatures[i] * derivatives[i];
  }
  return total;
}

/**
 * A coefficient's error is to first order Σ uᵢgᵢ, for the rows' derivatives g and its own column u
 * of XH⁻¹. Summing the squares of those terms, and not of the scores, subtracts nothing, and takes
 * one vector of memory however many clusters there are.
 */
export function* standardErrors(
  { sample, options }: { readonly sample: Sample; readonly options: ConfidenceIntervalsOptions },
  { basis, scale, coefficients, derivatives, curvatures }: NewtonPoint,
  wanted: readonly number[],
  faults: ReadonlyMap<number, Fault>,
  { dispersion, rank }: { readonly dispersion: number; readonly rank: number },
): Task<{ effects: Effect[]; isComplete: boolean }> {
  const [terms, shares] = [0, 1].map(() => new Float64Array(derivatives.length));
  const effectOf = (column: number): Effect => {
    const estimate = coefficients[column];
    const k = basis!.columns.indexOf(column);
    const inverse = new Float64Array(basis!.columns.length);
    inverse[k] = 1 / scale;
    basis!.factor.solve(inverse);
    if (options.errors === "classical") {
      return { column, estimate, standardError: Math.sqrt(dispersion * inverse[k]) };
    }
    // In these units the rows' shares of the information sum to 1.
    const unit = Math.sqrt(inverse[k]);
    basis!.combine(inverse.map((entry) => entry / unit), terms);
    for (let i = 0; i < terms.length; i++) {
      shares[i] = curvatures[i] * terms[i] * terms[i];
      terms[i] *= derivatives[i];
    }
    const variance = sample.correction(rank) * sample.sumOfSquares(terms);
    if (variance < VANISHING * dispersion) {
      return { column, estimate, standardError: Infinity, fault: "unreplicated" };
    }
    const observations = 1 / sample.sumOfSquares(shares);
    return { column, estimate, standardError: unit * Math.sqrt(variance), observations };
  };

  const effects: Effect[] = [];
  let isComplete = true;
  for (const column of wanted) {
    if (isComplete && !faults.has(column) && (yield)) isComplete = false;
    const fault = faults.get(column) ?? (isComplete ? undefined : "unfinished");
    effects.push(
      fault ? { column, estimate: NaN, standardError: Infinity, fault } : effectOf(column),
    );
  }
  return { effects, isComplete };
}
