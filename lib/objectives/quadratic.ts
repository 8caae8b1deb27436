import { finish } from "../common/task.ts";
import { addScaled, dot } from "../common/vectors.ts";
import { count } from "../common/wording.ts";
import { type Data, numericMatrix, numericVector } from "../data/dataset.ts";
import { Cholesky } from "../matrix/cholesky.ts";
import type { Columns } from "../matrix/columns.ts";
import { multiply } from "../matrix/derived.ts";
import type { ObjectiveFunction } from "./custom/objective.ts";
import { checkedPoint, structured } from "./structure.ts";
import { QuadraticProblem } from "./quadratic_problem.ts";

const ACTION = "make a quadratic";

/** The largest Q that is factored to prove it semidefinite. */
const FACTORED = 1000;

/** The share of a correlation that may be put down to rounding. */
const SLACK = 1e-9;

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
  const matrix = numericMatrix(ACTION, Q, "Q"), { rows, columns } = matrix;
  const linear = c === undefined ? new Float64Array(rows) : numericVector(ACTION, "c", c);
  if (rows !== columns) {
    throw new TypeError(`Cannot ${ACTION}: Q must be square, but is ${rows} × ${columns}`);
  }
  if (linear.length !== rows) {
    throw new TypeError(
      `Cannot ${ACTION}: c has ${count(linear.length, "value")}, but Q has ${count(rows, "row")}`,
    );
  }
  const roots = checkedRoots(matrix);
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

/** The square roots of the diagonal of a matrix that passes as symmetric and semidefinite. */
function checkedRoots(Q: Columns): Float64Array {
  const size = Q.rows, column = new Float64Array(size), kept: Float64Array[] = [];
  const indefinite = (evidence: string) =>
    new RangeError(
      `Cannot ${ACTION}: Q is not positive semidefinite${evidence}, so the objective is not ` +
        "convex and no gap would be a proof. Add a multiple of the identity, or correct Q",
    );
  const roots = column.map((_, j) => Math.sqrt(Q.read(j, column)[j]));
  // Q is symmetric if Qp = Qᵀp for a vector p with no pattern.
  const probe = roots.map((root, j) => (2 + Math.sin(j * j + 1)) / (root || 1));
  const product = multiply(Q, probe);
  for (let j = 0; j < size; j++) {
    Q.read(j, column);
    if (column[j] < 0) throw indefinite(` (Q[${j}][${j}] is ${column[j]})`);
    if (Math.abs(dot(column, probe) - product[j]) > SLACK * size * roots[j]) {
      const other = new Float64Array(size);
      const gaps = column.map((entry, i) => Math.abs(entry - Q.read(i, other)[j]) * probe[i]);
      const i = gaps.indexOf(gaps.reduce((a, b) => Math.max(a, b)));
      throw new RangeError(
        `Cannot ${ACTION}: Q must be symmetric, but Q[${i}][${j}] is ${column[i]} and ` +
          `Q[${j}][${i}] is ${Q.read(i, other)[j]}. Use (Q + Qᵀ) / 2`,
      );
    }
    const i = column.findIndex((entry, i) => Math.abs(entry) > (1 + SLACK) * roots[i] * roots[j]);
    if (i >= 0) throw indefinite(` (Q[${i}][${j}] outweighs its two diagonal entries)`);
    if (size <= FACTORED) kept.push(column.slice(0, j + 1));
  }
  const correlation = (k: number, l: number) =>
    k === l ? 1 + SLACK : kept[k][l] / roots[k] / roots[l] || 0;
  if (finish(Cholesky.of(kept.length, correlation)) === "indefinite") throw indefinite("");
  return roots;
}
