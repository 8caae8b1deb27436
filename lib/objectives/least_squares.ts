import { once } from "../common/once.ts";
import { countNonzero, range } from "../common/vectors.ts";
import { count } from "../common/wording.ts";
import { type Data, numericMatrix, numericVector } from "../data/dataset.ts";
import type { Columns } from "../matrix/columns.ts";
import { entriesByRow } from "../polytopes/rows.ts";
import type { ObjectiveFunction } from "./custom/objective.ts";
import { sumOverRows } from "./finite_sum.ts";
import { squaredLoss } from "./linear/power_loss.ts";
import type { Separable } from "./separable.ts";
import { structured } from "./structure.ts";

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
  if (target.length === matrix.rows) {
    const separable = once(() => separableOf(matrix, target));
    return structured({ ...sumOverRows(matrix, squaredLoss(target)), separable });
  }
  throw new TypeError(
    `Cannot ${action}: b has ${count(target.length, "value")}, but A has ${
      count(matrix.rows, "row")
    }`,
  );
}

/** The same function but for a constant, if no row of A has two entries, as in a distance. */
function separableOf(matrix: Columns, target: Float64Array): Separable | undefined {
  const all = range(matrix.columns);
  // Most matrices show it in their first row, and are not read.
  if (countNonzero(matrix.row(0, all)) > 1) return undefined;
  if (matrix.compress && all.reduce((total, j) => total + matrix.cost(j), 0) > matrix.rows) {
    return undefined;
  }
  const curvatures = new Float64Array(all.length);
  const slopes = new Float64Array(all.length);
  for (const [i, { columns, values }] of entriesByRow(matrix).entries()) {
    if (columns.length > 1) return undefined;
    if (columns.length === 0) continue;
    curvatures[columns[0]] += 2 * values[0] * values[0];
    slopes[columns[0]] -= 2 * values[0] * target[i];
  }
  return { curvatures, slopes, entropy: 0 };
}
