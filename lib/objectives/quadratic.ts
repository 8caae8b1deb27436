import { count } from "../common/wording.ts";
import { type Data, numericMatrix, numericVector } from "../data/dataset.ts";
import { requireDenseSize } from "../matrix/dense_size.ts";
import type { ObjectiveFunction } from "./custom/objective.ts";
import { checkedRoots } from "./semidefinite.ts";
import { structured } from "./structure.ts";
import { quadraticForm } from "./quadratic_form.ts";

const ACTION = "make a quadratic";

/** The largest Q that is factored to prove it semidefinite. */
const FACTORED = 1000;

/**
 * The objective ½xᵀQx + cᵀx. `Q` must be symmetric and positive semidefinite. That is checked in
 * full up to 1,000 rows, and beyond that on the diagonal and the pairs of variables. With a `Q` of zeros,
 * the objective is linear.
 *
 * @example
 * ```ts
 * import { minimize, quadratic, simplex } from "@polycd/polycd";
 * import { assertAlmostEquals } from "@std/assert";
 *
 * // The portfolio of least variance, for two independent assets.
 * const { x } = await minimize(quadratic([[1, 0], [0, 3]]), simplex(2));
 * assertAlmostEquals(x[0], 0.75);
 * ```
 */
export function quadratic(Q: Data, c?: ArrayLike<number>): ObjectiveFunction {
  const matrix = numericMatrix(ACTION, Q, "Q");
  const { rows, columns } = matrix;
  const linear = c === undefined ? new Float64Array(rows) : numericVector(ACTION, "c", c);
  if (rows !== columns) {
    throw new TypeError(`Cannot ${ACTION}: Q must be square, but is ${rows} × ${columns}`);
  }
  if (linear.length !== rows) {
    throw new TypeError(
      `Cannot ${ACTION}: c has ${count(linear.length, "value")}, but Q has ${count(rows, "row")}`,
    );
  }
  requireDenseSize(ACTION, matrix);
  const roots = checkedRoots(matrix, {
    action: ACTION,
    name: "Q",
    remedy: "Add a multiple of the identity, or correct Q",
    factored: FACTORED,
  });
  return structured(quadraticForm(matrix, linear, roots));
}
