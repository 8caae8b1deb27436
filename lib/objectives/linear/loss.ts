/** The loss h of one row, as a convex function of that row's score z = aᵀx. */
export interface Loss {
  /** h(z). `row` counts from 0, and lets the loss look up that row's target. */
  value(z: number, row: number): number;
  /** h′(z). */
  derivative(z: number, row: number): number;
  /** h″(z). Without it, differences of h′ stand in. */
  curvature?(z: number, row: number): number;
}

/** The weight of each row, or nothing for all ones. */
export type RowWeights = Float64Array | undefined;

/** What a solver may assume of a loss. */
export interface LossTraits {
  /** Whether h″ is one constant, which is then `maxCurvature`. */
  readonly isQuadratic: boolean;
  /** Whether |h‴| ≤ h″: the generalised self-concordance of Bach (2010). */
  readonly isSelfConcordant: boolean;
  /** An upper bound on h″, or `Infinity`. */
  readonly maxCurvature: number;
  /** For a loss that is quadratic, or like Huber's until it turns linear: the bound on |h′|. */
  readonly maxSlope?: number;
  /** Whether h is defined for every score. */
  readonly isDefinedEverywhere: boolean;
  /** A value below which Σ wᵢh cannot fall, or `-Infinity`. */
  readonly lowerBound: number;
}

/** The Hessian W in the scores of a loss that ties its rows together, at one point. */
export interface Coupling {
  /** v ← Wv, in O(rows). */
  weigh(v: Float64Array): Float64Array;
  /** Writes about the diagonal of W to `out`. A row that holds all of its own risk has nearly none. */
  diagonal(out: Float64Array): Float64Array;
  /** A bound on the slack of the dual point h′ + `delta`, or Infinity. It uses up `delta`. */
  slack(delta: Float64Array): number;
  /** One that later evaluations leave alone. It may take the place of an earlier copy. */
  copy(into?: Coupling): Coupling;
}

/** A convex loss Σ wᵢ h(zᵢ), evaluated for all rows at once. */
export interface VectorLoss extends LossTraits {
  /** The scores of each row. A vector of scores has `width` × rows entries, class after class. */
  readonly width: number;
  /** Whether a row's Hessian is diag(c) − ccᵀ / Σc for its curvatures c, and not diag(c). */
  readonly isSoftmax: boolean;
  /**
   * Returns Σ wᵢ h(zᵢ), and writes wᵢh′ and wᵢh″ if it is given room. A row of weight 0 yields exact
   * zeros, whatever its score. Where h″ vanishes, a trace of it may be left to steady Newton's step.
   */
  evaluate(
    scores: Float64Array,
    weights: RowWeights,
    derivatives?: Float64Array,
    curvatures?: Float64Array,
  ): number;
  /**
   * For a loss that is no sum over the rows: the Hessian of the evaluation that last wrote these
   * curvatures. They are then only a diagonal bound on it from above, which proves nothing.
   */
  couplingOf?(curvatures: Float64Array): Coupling;
  /** The derivative of t ↦ Σ wᵢ h(zᵢ + t × directionᵢ). */
  line(scores: Float64Array, direction: Float64Array, weights: RowWeights): (t: number) => number;
  /** A total so near 0 that it counts as a perfect fit. It is 0 if the loss has no such notion. */
  negligible(weights: RowWeights): number;
  /** Where the derivatives are not exact: how far the tangent that they give may lie too high. */
  slack?(scores: Float64Array, weights: RowWeights): number;
}
