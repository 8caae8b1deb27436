import type { HistoryEntry, Run, Status } from "../common/run.ts";
import { Displayable } from "../display/displayable.ts";

/**
 * What every solving function returns: the certified outcome, which shows itself as a card. Its
 * vectors are the caller's own: changing them changes no record, card or prediction.
 */
export abstract class Result extends Displayable implements Run {
  /** The value of the objective at the returned point. */
  readonly objective: number;
  /** A proven bound on the distance from `objective` to the optimum. */
  readonly gap: number;
  /** The rounding error that the proof had to allow for, or 0 if it needed none. */
  readonly allowance: number;
  /**
   * What ran: the method that was asked for, or what `"auto"` chose.
   *
   * - `"newton-pairs"` for bounds, products and portfolios.
   * - `"newton-multipliers"` for linear constraints, and a target return or a mandate.
   * - `"closed-form"` for a distance or a relative entropy, and `"newton-dual"` with constraints.
   * - `"active-set"` for unmixing and synthetic controls.
   * - `"newton"` for confidence intervals.
   * - `"proximal-newton"` for the graphical model.
   * - `"core-newton"` for the core vector machine.
   * - `"reweighting"` for the robust KDE.
   * - `"fully-corrective"` for a polytope that is given by an oracle.
   * - `"newton-polycdwa"` for everything else.
   *
   * A model that was saved before format 3 has `"unrecorded"`.
   */
  readonly solver: string;
  /** How the solve ended. */
  readonly status: Status;
  /** The number of iterations. For the paper's methods, one iteration is one sweep. */
  readonly iterations: number;
  /** The time that the solve took. */
  readonly seconds: number;
  /** One entry for the starting point and one for each iteration. */
  readonly history: readonly HistoryEntry[];

  /** Takes over the fields of a run. */
  protected constructor(run: Run) {
    super();
    this.objective = run.objective;
    this.gap = run.gap;
    this.allowance = run.allowance ?? 0;
    this.solver = run.solver;
    this.status = run.status;
    this.iterations = run.iterations;
    this.seconds = run.seconds;
    this.history = Object.freeze([...run.history]);
  }
}
