// Plain linear algebra that shares nothing with the library, to check graphical models by.
import { Random } from "../../../lib/common/random.ts";

export type Rows = readonly ArrayLike<number>[];

/** Rows in which each column has correlation `link` with the one before. */
export function chain(n: number, p: number, seed: number, link = 0.6): number[][] {
  const random = new Random(seed);
  return Array.from({ length: n }, () => {
    let last = random.normal();
    return Array.from(
      { length: p },
      () => last = link * last + Math.sqrt(1 - link ** 2) * random.normal(),
    );
  });
}

export function covarianceOf(X: number[][]): number[][] {
  const columns = X[0].map((_, j) => {
    const column = X.map((row) => row[j] - X[0][j]),
      mean = column.reduce((a, b) => a + b) / X.length;
    return column.map((x) => x - mean);
  });
  return columns.map((a) => columns.map((b) => a.reduce((s, x, i) => s + x * b[i], 0) / X.length));
}

/** By Gauss-Jordan elimination. The logarithm is NaN unless the matrix is positive definite. */
export function invert(matrix: Rows): { inverse: number[][]; logDeterminant: number } {
  const a = matrix.map((row) => Array.from(row));
  let logDeterminant = 0;
  for (let k = 0; k < a.length; k++) {
    const pivot = a[k][k];
    logDeterminant += Math.log(pivot);
    a[k][k] = 1;
    a[k] = a[k].map((x) => x / pivot);
    for (const row of a) {
      if (row === a[k]) continue;
      const factor = row[k];
      row[k] = 0;
      a[k].forEach((x, j) => row[j] -= factor * x);
    }
  }
  return { inverse: a, logDeterminant };
}

/** Σ term(i, j) over all entries. */
export function total(order: number, term: (i: number, j: number) => number): number {
  let sum = 0;
  for (let i = 0; i < order; i++) for (let j = 0; j < order; j++) sum += term(i, j);
  return sum;
}

export function objectiveOf(S: Rows, precision: Rows): number {
  return total(S.length, (i, j) => S[i][j] * precision[i][j]) - invert(precision).logDeterminant;
}

export function normOf(precision: Rows): number {
  return total(precision.length, (i, j) => i === j ? 0 : Math.abs(precision[i][j]));
}
