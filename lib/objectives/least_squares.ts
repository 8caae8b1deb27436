import { count } from "../common/wording.ts";
import { type Data, numericMatrix, numericVector } from "../data/dataset.ts";
import type { ObjectiveFunction } from "./custom/objective.ts";
import { sumOverRows } from "./finite_sum.ts";
import { squaredLoss } from "./linear/power_loss.ts";

/**
 * The objective ‖Ax − b‖². A step of the solver reads one column of `A`.
 *
 * @example
 * ```ts
 * import { leastSquares } from "@polycd/polycd";
 * import { assertEquals } from "@std/assert";
 *
 * const objective = leastSquares([[1, 0], [0, 2]], [1, 1]);
 * assertEquals(objective.value(Float64Array.of(1, 2)), 9);
 * ```
 */
export function leastSquares(A: Data, b: ArrayLike<number>): ObjectiveFunction {
  const action = "make a least-squares objective";
  const matrix = numericMatrix(action, A, "A");
  const target = numericVector(action, "b", b);
  if (target.length === matrix.rows) return sumOverRows(matrix, squaredLoss(target));
  throw new TypeError(
    `Cannot ${action}: b has ${count(target.length, "value")}, but A has ${
      count(matrix.rows, "row")
    }`,
  );
}
