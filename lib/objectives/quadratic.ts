import { addScaled, dot } from "../common/vectors.ts";
import { count } from "../common/wording.ts";
import { type Data, numericMatrix, numericVector } from "../data/dataset.ts";
import { requireDenseSize } from "../matrix/dense_size.ts";
import { multiply } from "../matrix/derived.ts";
import type { ObjectiveFunction } from "./custom/objective.ts";
import { checkedRoots } from "./semidefinite.ts";
import { checkedPoint, structured } from "./structure.ts";
import { QuadraticProblem } from "./quadratic_problem.ts";

const ACTION = "make a quadratic";

/** The largest Q that is factored to prove it semidefinite. */
const FACTORED = 1000;

/**
 * The objective ½xᵀQx + cᵀx. `Q` must be symmetric and positive semidefinite. That is checked in
 * full up to 1,000 rows, and beyond that on the diagonal and the pairs of variables.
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
  return structured({
    value(point) {
      const x = checkedPoint(point, rows);
      return dot(x, multiply(matrix, x)) / 2 + dot(linear, x);
    },
    gradient: (x) => addScaled(multiply(matrix, checkedPoint(x, rows)), 1, linear),
  }, {
    dimension: rows,
    on: (_, vertices) => new QuadraticProblem(matrix, linear, roots, vertices),
  });
}
