import { range, weighted } from "../../common/vectors.ts";
import type { LinearObjective } from "../../objectives/linear/linear_objective.ts";

/** Below this a double loses digits. */
const LEAST_NORMAL = 2 ** -1022;

/** The least sum of squares, or loss, whose rounding error is still a normal double. */
const LEAST = 1e-280;

/** A column with a larger mean cannot hide so small a spread in its last digits. */
const LEAST_MEAN = 1e-125;

/** Refuses data so small that its squares vanish, which would pass for a perfect fit or a constant. */
export function refuseUnderflow(action: string, objective: LinearObjective): void {
  const { matrix, moments: { means, deviations }, rowWeights } = objective.design;
  const refusal = (what: string) =>
    new RangeError(
      `Cannot ${action}: ${what} is so small that it underflows in double precision. ` +
        "Use units that make the numbers larger",
    );
  const zeros = new Float64Array(matrix.rows);
  if (objective.value(zeros) < LEAST) {
    const derivatives = zeros.slice();
    objective.loss.evaluate(zeros, rowWeights?.map(Math.sign), derivatives);
    if (derivatives.some((derivative) => derivative !== 0)) throw refusal("the loss");
  }

  const flat = range(matrix.columns).filter((j) =>
    deviations[j] < LEAST && Math.abs(means[j]) < LEAST_MEAN
  );
  if (flat.length === 0) return;
  const probe = weighted(zeros.map((_, i) => Math.sin(i + 1)), rowWeights?.map(Math.sign));
  const k = matrix.dots(flat, means, [probe])[0].findIndex((product) => product !== 0);
  if (k >= 0) throw refusal(`the spread of the column at index ${flat[k]}`);
}

/** Refuses weights of a ridge that have left the range in which a double has all its digits. */
export function refuseRidge(action: string, ridge: Float64Array, semiAxes: Float64Array): void {
  if (ridge.includes(Infinity)) {
    throw new RangeError(`Cannot ${action}: "ridge" is so large that it overflows. Use less`);
  }
  if (ridge.some((weight, j) => semiAxes[j] > 0 && weight < LEAST_NORMAL)) {
    throw new RangeError(
      `Cannot ${action}: "ridge" is so small in these units that it underflows. Use more, or none`,
    );
  }
}
