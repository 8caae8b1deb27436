import { isObject, kind, listOf, nonNegative, type Rule } from "../common/options.ts";
import { rescale, sum } from "../common/vectors.ts";
import { count } from "../common/wording.ts";

/** How far from 1 the weights of a start may sum, and be rescaled rather than refused. */
const SUM_ERROR = 1e-6;

/** The rule for a `start` that gives weights on the simplex. */
export const weightsStart: Rule = (value, subject) => {
  const hasWeights = (value: unknown) => isObject(value) && "weights" in value;
  kind("an earlier result or { weights }", hasWeights)(value, subject);
  listOf(nonNegative)(
    (value as { weights: unknown }).weights,
    `${subject} is infeasible: the weight`,
  );
};

/** A copy of the weights of a `start` that passed its rule, if they suit `size` vertices. */
export function startingWeights(
  action: string,
  start: { readonly weights: ArrayLike<number> },
  size: number,
): Float64Array {
  const weights = Float64Array.from(start.weights);
  const total = sum(weights);
  if (weights.length !== size) {
    throw new TypeError(
      `Cannot ${action}: "start" has ${count(weights.length, "weight")}, but the problem has ` +
        count(size, "vertex", "vertices"),
    );
  }
  if (Math.abs(total - 1) <= SUM_ERROR) return rescale(weights, 1 / total);
  throw new RangeError(
    `Cannot ${action}: "start" is infeasible: its weights must sum to 1, but sum to ${total}`,
  );
}
