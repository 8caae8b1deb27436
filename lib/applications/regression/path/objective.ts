// What the active-set solver asks of the data. It is answered from the rows, or from a Gram matrix.
import type { Candidates } from "./candidates.ts";
import type { Scaling } from "./training.ts";

/** The `position` of an intercept, which has no column. */
export const INTERCEPT = -1;

/** One coefficient of the working set. */
export class Variable {
  value = 0;
  /** Its value before the last step, and that step before it was rounded into the value. */
  before = 0;
  change = 0;
  /** The side of 0 to which it is held: 1 or −1, or 0 if it is free or idle. */
  sign = 0;
  /** The slope of the objective at the dual point. */
  gradient = 0;
  /** That slope at the last solution, and its change since the solution before. */
  lastGradient = NaN;
  trend = 0;
  /** Whether the active columns explained its column when it last tried to enter. */
  isDependent = false;

  constructor(
    /** The place of its column among the candidates. */
    readonly position: number,
    /** Which of a row's scores it adds to: its class, or 0. */
    readonly output: number,
    /** Its weight in the norm, 0 if it is free. */
    readonly penalty: number,
    /** Its weight in the ridge. */
    readonly ridge: number,
  ) {}
}

export interface HessianOperator {
  readonly diagonal: Float64Array;
  times(direction: Float64Array, product: Float64Array): void;
  /** Solves roughly with the Hessian and the ridge, in place, if it knows better than the diagonal. */
  precondition?(residual: Float64Array): void;
}

/** Roughly the nanoseconds of an evaluation with its gradient, of a Hessian, and of a product with it. */
export type Costs = Readonly<Record<"step" | "hessian" | "product", number>>;

/** The loss on one training set, at a current point. It knows neither the ridge nor the norm. */
export interface PathObjective {
  readonly candidates: Candidates;
  readonly scaling: Scaling;
  /** The scores of a row. */
  readonly width: number;
  /** The intercepts that the solver must carry as variables, with their starting values. */
  readonly intercepts: Float64Array;
  /** The number of rows that count, which bounds the rank of the Hessian. */
  readonly rows: number;
  /** Whether the Hessian is constant. */
  readonly isQuadratic: boolean;
  /** Whether a dual point near the solution has a gap of the second order in its distance. */
  readonly hasSecondOrderGap: boolean;
  /** A loss that counts as a perfect fit. */
  readonly negligible: number;
  /** The loss at the current point. */
  readonly value: number;

  /** Takes over the buffers that the training sets of a thread share. */
  resume(): void;
  /**
   * Moves to the point where just these variables are nonzero. If a Newton step from the last dual
   * point has led there, `moved` are its variables, and the next dual point may be its prediction.
   */
  evaluate(active: readonly Variable[], moved?: readonly Variable[]): void;
  /**
   * Chooses the dual point θ, at which gradients are taken from now on, and returns a bound on the
   * part of the duality gap that those gradients do not show. If none is within `limit`, θ is the
   * loss's derivative and the result is Infinity. `isRounded` if the difference of two points' scores
   * has too few digits for a prediction.
   */
  chooseDual(
    active: readonly Variable[],
    radius: number,
    limit: number,
    isRounded?: boolean,
  ): number;
  /** How far the rounding of the scores can move the loss, unless the slack covers that. */
  rounding(active: readonly Variable[]): number;
  /** Writes xᵀθ to each variable's `gradient`. */
  differentiate(variables: readonly Variable[]): void;
  /** Xᵀθ for the first `count` candidates, for each output. It is valid until the next call. */
  fullPass(count: number): Float64Array[];
  /** Upper bounds on the sizes of those slopes, if they come cheaper. */
  slopeBounds(count: number): Float64Array[] | undefined;
  /** The largest |θᵢ|, or Infinity if it is not known. */
  largestDual(): number;

  /** Takes the Hessian at the current point from now on. */
  freezeHessian(): void;
  /** The rows from `first` on of the lower triangle of that Hessian, as `Columns.gram` has them. */
  hessianRows(variables: readonly Variable[], first: number): Float64Array;
  /** That Hessian in these variables, without writing it out. */
  hessian(variables: readonly Variable[]): HessianOperator;
  costs(active: readonly Variable[]): Costs;

  /** The intercepts of the current point, in the units of the data. */
  interceptsAt(active: readonly Variable[]): Float64Array;
  /** The measures of the current point on the rows that are held out. */
  heldOutScores(active: readonly Variable[]): number[];
}

/** The column of each of these variables, none of which is an intercept. */
export function columnsOf(
  variables: readonly Variable[],
  { columns }: Candidates,
  out: Int32Array = new Int32Array(variables.length),
): Int32Array {
  for (let k = 0; k < out.length; k++) out[k] = columns[variables[k].position];
  return out;
}
