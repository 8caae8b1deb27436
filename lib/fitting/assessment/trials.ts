import type { Target } from "../../data/inputs.ts";
import { numbersOf, weightsOf } from "../../data/rows.ts";
import { checkedSuccesses } from "../../data/target.ts";
import { ACTION, type JudgedRows, type Observations } from "./observations.ts";

/** Each row twice, with the weight of its failures and then with that of its successes. */
export function outcomesOfTrials(
  observations: Observations,
  source: Target,
  { rows, weights }: JudgedRows,
): { rows: Int32Array; weights: Float64Array; target: Float64Array } {
  const trials = weightsOf(observations.perRow('"trials"', source), rows);
  const counts = numbersOf(observations.target, rows);
  const successes = checkedSuccesses(observations.target.voice.subject, counts, trials, rows);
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
