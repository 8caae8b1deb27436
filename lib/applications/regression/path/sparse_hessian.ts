// The Hessian of short texts, or of other rows with few entries, is sparser than the data themselves.
import { sum } from "../../../common/vectors.ts";
import type { Columns } from "../../../matrix/columns.ts";
import {
  incompleteCholesky,
  solveFactored,
  symmetricProduct,
  withFullRow,
} from "../../../matrix/sparse_symmetric.ts";
import type { Candidates } from "./candidates.ts";
import { columnsOf, type HessianOperator, INTERCEPT, type Variable } from "./objective.ts";

/** Writing the Hessian out costs the square of the active entries in a row, so they must be few. */
const MOST_IN_A_ROW = 10;

/** It pays while its triangle has at most this many nonzeros for each entry of the active columns. */
const MOST_FILL = 0.6;

/**
 * The Hessian in variables of one output, with an incomplete factor as its preconditioner; or nothing
 * if it is not sparse enough. The variables must come with the longest columns first.
 */
export function sparseHessian(
  matrix: Columns,
  candidates: Candidates,
  curvatures: Float64Array,
  variables: readonly Variable[],
): HessianOperator | undefined {
  const { shifts } = candidates;
  const hasIntercept = variables[0]?.position === INTERCEPT;
  const columns = columnsOf(variables.slice(Number(hasIntercept)), candidates);
  const entries = columns.reduce((total, j) => total + matrix.cost(j), 0);
  if (entries > MOST_IN_A_ROW * matrix.rows) return undefined;
  const gram = matrix.sparseGram(columns, shifts, curvatures, Math.ceil(MOST_FILL * entries));
  if (!gram) return undefined;

  // All vectors here are in reverse order, in which the factor loses least.
  const lastRow = () => {
    const row = new Float64Array(variables.length).fill(sum(curvatures));
    row.set(matrix.dots(columns, shifts, [curvatures])[0].reverse());
    return row;
  };
  const triangle = hasIntercept ? withFullRow(gram, lastRow()) : gram;
  const ridges = Float64Array.from(variables.map(({ ridge }) => ridge)).reverse();
  const factor = incompleteCholesky(triangle, ridges);
  return {
    diagonal: ridges.map((_, k) => triangle.values[triangle.ends[k] - 1]).reverse(),
    times(direction, product) {
      symmetricProduct(triangle, direction.reverse(), product);
      direction.reverse();
      product.reverse();
    },
    precondition(residual) {
      solveFactored(factor, residual.reverse());
      residual.reverse();
    },
  };
}
