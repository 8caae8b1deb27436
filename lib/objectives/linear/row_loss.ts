import type { Loss, LossTraits, RowWeights, VectorLoss } from "./loss.ts";

/** A score that a step shrinks below this share of itself has cancelled to 0. */
const CANCELLED = 1e-11;

const UNKNOWN: LossTraits = {
  isQuadratic: false,
  isSelfConcordant: false,
  maxCurvature: Infinity,
  isDefinedEverywhere: false,
  lowerBound: -Infinity,
};

/** A loss given by functions of one row. They are not called for a row of weight 0. */
export class RowLoss implements VectorLoss {
  readonly width: number = 1;
  readonly isSoftmax: boolean = false;
  readonly isQuadratic: boolean;
  readonly isSelfConcordant: boolean;
  readonly maxCurvature: number;
  readonly isDefinedEverywhere: boolean;
  readonly lowerBound: number;

  constructor(private readonly row: Required<Loss>, known: Partial<LossTraits> = {}) {
    const traits = { ...UNKNOWN, ...known };
    this.isQuadratic = traits.isQuadratic;
    this.isSelfConcordant = traits.isSelfConcordant;
    this.maxCurvature = traits.maxCurvature;
    this.isDefinedEverywhere = traits.isDefinedEverywhere;
    this.lowerBound = traits.lowerBound;
  }

  evaluate(
    scores: Float64Array,
    weights: RowWeights,
    derivatives?: Float64Array,
    curvatures?: Float64Array,
  ): number {
    const total = sumOfTerms(scores, weights, this.row.value);
    if (derivatives) writeTerms(scores, weights, this.row.derivative, derivatives);
    if (curvatures) writeTerms(scores, weights, this.row.curvature, curvatures);
    return total;
  }

  line(scores: Float64Array, direction: Float64Array, weights: RowWeights): (t: number) => number {
    const { derivative } = this.row;
    // A domain often ends at 0, and past it a derivative such as −1/z has the wrong sign.
    const edge = this.isDefinedEverywhere ? 0 : CANCELLED;
    return (t) => {
      let slope = 0;
      for (let i = 0; i < scores.length; i++) {
        const rate = weights ? weights[i] * direction[i] : direction[i];
        const score = scores[i] + t * direction[i];
        const cancels = Math.abs(score) < edge * Math.abs(scores[i]);
        if (rate !== 0) slope += rate * derivative(cancels ? 0 : score, i);
      }
      return slope;
    };
  }

  negligible(_weights: RowWeights): number {
    return 0;
  }
}

type Term = (value: number, row: number) => number;

/** Σ wᵢ term(valueᵢ), with Kahan's compensation: its error must not grow with the rows. */
export function sumOfTerms(values: Float64Array, weights: RowWeights, term: Term): number {
  let total = 0;
  let lost = 0;
  for (let i = 0; i < values.length; i++) {
    const weight = weights ? weights[i] : 1;
    if (weight === 0) continue;
    const addend = weight * term(values[i], i) - lost;
    const next = total + addend;
    lost = next - total - addend;
    total = next;
  }
  return total;
}

function writeTerms(values: Float64Array, weights: RowWeights, term: Term, out: Float64Array) {
  for (let i = 0; i < values.length; i++) {
    const weight = weights ? weights[i] : 1;
    out[i] = weight === 0 ? 0 : weight * term(values[i], i);
  }
}
