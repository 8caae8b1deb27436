import { inRow } from "../../data/cells.ts";
import type { Target } from "../../data/inputs.ts";
import { numbersOf, weightsOf } from "../../data/rows.ts";
import { ACTION, type JudgedRows, type Observations } from "./observations.ts";

/** Each row twice, with the weight of its failures and then with that of its successes. */
export function outcomesOfTrials(
  observations: Observations,
  source: Target,
  { rows, weights }: JudgedRows,
): { rows: Int32Array; weights: Float64Array; target: Float64Array } {
  const trials = weightsOf(observations.perRow('"trials"', source), rows);
  const successes = numbersOf(observations.target, rows);
  const i = successes.findIndex((count, i) => count < 0 || count > trials[i]);
  if (i >= 0) {
    throw new RangeError(
      `${observations.target.voice.subject} has ${successes[i]} successes in ${trials[i]} trials ` +
        `${inRow(rows[i])}. It must count from 0 to the row's "trials"`,
    );
  }
  if (trials.every((count) => count === 0)) {
    throw new RangeError(`Cannot ${ACTION}: no row has any trials. Check "trials"`);
  }
  const target = new Float64Array(2 * rows.length).map((_, k) => k % 2);
  return {
    rows: new Int32Array(target.length).map((_, k) => rows[k >> 1]),
    weights: target.map((isSuccess, k) =>
      weights[k >> 1] * (isSuccess ? successes[k >> 1] : trials[k >> 1] - successes[k >> 1])
    ),
    target,
  };
}
