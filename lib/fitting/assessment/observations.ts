import { range, select, sum } from "../../common/vectors.ts";
import { count } from "../../common/wording.ts";
import { responseFor } from "../../data/formula/mod.ts";
import { type Frame, frameOf } from "../../data/frame.ts";
import type { Data, Target } from "../../data/inputs.ts";
import { type Role, roleOf, rowsWithout, weightsOf } from "../../data/rows.ts";

export const ACTION = "assess the model";

/** The rows that are judged. */
export interface JudgedRows {
  /** Their numbers in the user's data. */
  readonly rows: Int32Array;
  readonly weights: Float64Array;
  /** The number of the other rows, and a sentence that says why they are left out. */
  readonly dropped: number;
  readonly notes: readonly string[];
}

/** The data on which a model is judged. */
export class Observations {
  readonly target: Role;
  readonly targetName: string | undefined;
  readonly frame: Frame;
  readonly #weights: Role | undefined;

  /** `response` is the left side of the model's formula, if that is computed. */
  constructor(readonly X: Data, y: Target, rowWeights?: Target, response?: string) {
    this.frame = frameOf(ACTION, X);
    const computed = typeof y === "string"
      ? responseFor(ACTION, this.frame, y, response)
      : undefined;
    this.target = computed?.target ?? this.perRow("y", y);
    this.targetName = computed?.name ?? (typeof y === "string" ? y : undefined);
    this.#weights = rowWeights === undefined ? undefined : this.perRow('"rowWeights"', rowWeights);
  }

  /** The cells of a named column, or of a vector that messages call `what`. */
  perRow(what: string, source: Target): Role {
    return roleOf(ACTION, this.frame, what, source);
  }

  /** The rows that have a target, a prediction and a positive weight. `gaps` lack part of the target. */
  judged(isPredicted: (row: number) => boolean, gaps: readonly number[] = []): JudgedRows {
    const total = this.frame.rows;
    const observed = rowsWithout(total, [this.target.gaps, gaps]) ?? range(total);
    const predicted = select(observed, isPredicted);
    const weights = this.#weights
      ? weightsOf(this.#weights, predicted)
      : new Float64Array(predicted.length).fill(1);
    if (sum(weights) === Infinity) {
      throw new RangeError(
        `Cannot ${ACTION}: the sum of "rowWeights" overflows. Divide them by a common factor`,
      );
    }
    const rows = select(predicted, (_, k) => weights[k] > 0);
    const causes = [
      { size: total - observed.length, cause: "without a target" },
      { size: observed.length - predicted.length, cause: "without a prediction" },
      { size: predicted.length - rows.length, cause: "of weight 0" },
    ].filter(({ size }) => size > 0).map(({ size, cause }) => `${count(size, "row")} ${cause}`);
    if (rows.length === 0) {
      const advice = observed.length > predicted.length ? '. Try missing: "impute"' : "";
      throw new RangeError(
        `Cannot ${ACTION}: no rows are left, as X has ${causes.join(", ")}${advice}`,
      );
    }
    return {
      rows,
      weights: rows.length < weights.length ? weights.filter((weight) => weight > 0) : weights,
      dropped: total - rows.length,
      notes: causes.length > 0 ? [`Left out: ${causes.join(", ")}.`] : [],
    };
  }
}
