import { finish } from "../common/task.ts";
import { dot } from "../common/vectors.ts";
import { Cholesky } from "../matrix/cholesky.ts";
import type { Columns } from "../matrix/columns.ts";
import { multiply } from "../matrix/derived.ts";

/** The share of a correlation that may be put down to rounding. */
const SLACK = 1e-9;

/** How far to check a matrix, and how an error speaks of it. */
export interface Check {
  /** Completes "Cannot …". */
  readonly action: string;
  readonly name: string;
  /** What to do about a matrix that is not semidefinite. */
  readonly remedy: string;
  /** The largest size that is factored. Beyond it only the diagonal and the pairs are checked. */
  readonly factored: number;
}

/** The square roots of the diagonal of a square matrix that passes as symmetric and semidefinite. */
export function checkedRoots(Q: Columns, { action, name, remedy, factored }: Check): Float64Array {
  const size = Q.rows;
  const column = new Float64Array(size);
  const indefinite = (evidence: string) =>
    new RangeError(
      `Cannot ${action}: ${name} is not positive semidefinite${evidence}, so the objective is not ` +
        `convex and no gap would be a proof. ${remedy}`,
    );
  const entry = (i: number, j: number) => `${name}[${i}][${j}]`;
  const roots = column.map((_, j) => Math.sqrt(Q.read(j, column)[j]));
  // Q is symmetric if Qp = Qᵀp for a vector p with no pattern.
  const probe = roots.map((root, j) => (2 + Math.sin(j * j + 1)) / (root || 1));
  const product = multiply(Q, probe);
  for (let j = 0; j < size; j++) {
    Q.read(j, column);
    if (column[j] < 0) throw indefinite(` (${entry(j, j)} is ${column[j]})`);
    if (Math.abs(dot(column, probe) - product[j]) > SLACK * size * roots[j]) {
      const other = new Float64Array(size);
      const gaps = column.map((value, i) => Math.abs(value - Q.read(i, other)[j]) * probe[i]);
      const i = gaps.indexOf(gaps.reduce((a, b) => Math.max(a, b)));
      throw new RangeError(
        `Cannot ${action}: ${name} must be symmetric, but ${entry(i, j)} is ${column[i]} and ` +
          `${entry(j, i)} is ${Q.read(i, other)[j]}. Use (${name} + ${name}ᵀ) / 2`,
      );
    }
    for (let i = 0; i < size; i++) {
      if (!(Math.abs(column[i]) > (1 + SLACK) * roots[i] * roots[j])) continue;
      throw indefinite(` (${entry(i, j)} outweighs its two diagonal entries)`);
    }
  }
  // The factorisation asks for each row's entries in order.
  const correlation = (k: number, l: number) => {
    if (l === 0) Q.read(k, column);
    return k === l ? 1 + SLACK : column[l] / roots[k] / roots[l] || 0;
  };
  if (size <= factored && finish(Cholesky.of(size, correlation)) === "indefinite") {
    throw indefinite("");
  }
  return roots;
}
