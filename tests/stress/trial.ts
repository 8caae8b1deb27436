import type { Result, SolveOptions } from "../../mod.ts";
import type { Reference } from "./reference.ts";

/** One model on one awkward data set, with what is expected of it there. */
export interface Trial<R = Result> {
  solve(options: SolveOptions): Promise<R>;
  /** Whether a clear error is a fair answer from `"auto"`. */
  readonly mayRefuse: boolean;
  /** Whether `"auto"` may end with a true gap that is above the tolerance. */
  readonly mayStall: boolean;
  /** Whether this result shows that it had to, though that could not be foreseen. */
  excuses?(result: R): boolean;
  /** The relative error of the objective itself; ∞ if results cannot be held against each other. */
  readonly precision?: number;
  /** The absolute error of an objective that may pass through zero. */
  readonly error?: number;
  /** Whether some methods do not apply, and are refused. */
  readonly lacksMethods?: boolean;
  reference?(result: R): Reference | Promise<Reference>;
}
