/** The loss h of one row, as a convex function of that row's score z = aᵀx. */
export interface Loss {
  /** h(z). `row` counts from 0, and lets the loss look up that row's target. */
  value(z: number, row: number): number;
  /** h′(z). */
  derivative(z: number, row: number): number;
  /** h″(z). Without it, differences of h′ stand in. */
  curvature?(z: number, row: number): number;
}

/** A loss, with what the solvers can use to advantage. */
export interface RowLoss extends Required<Loss> {
  /** Whether h″ is one constant. */
  readonly isQuadratic?: boolean;
  /** An upper bound on h″. */
  readonly maxCurvature?: number;
  /**
   * For a loss that is defined everywhere and never negative: a value so near 0 that it counts as
   * a perfect fit of the row.
   */
  negligible?(row: number): number;
  /** Where `derivative` is not exact: how far the tangent that it gives may lie above the loss. */
  slack?(z: number, row: number): number;
}
