// AssemblyScript. A Cholesky factor L that gains and loses rows. It is stored row after row, and
// row i has i + 1 entries.
// deno-lint-ignore-file verbatim-module-syntax -- AssemblyScript has no `import type`.
import { Doubles } from "./vectors";

export function rowOf(factor: Doubles, i: i32): Doubles {
  return factor.from((i * (i + 1)) >> 1);
}

/** x ← L⁻¹x, for the first `size` rows. */
function forwardSolve(factor: Doubles, size: i32, x: Doubles): void {
  for (let i = 0; i < size; i++) {
    const row = rowOf(factor, i);
    let even: f64 = 0;
    let odd: f64 = 0;
    for (let l = 1; l < i; l += 2) {
      even += row[l - 1] * x[l - 1];
      odd += row[l] * x[l];
    }
    if (i & 1) even += row[i - 1] * x[i - 1];
    x[i] = (x[i] - (even + odd)) / row[i];
  }
}

/** x ← (LLᵀ)⁻¹x. */
export function solve(factor: Doubles, size: i32, x: Doubles): void {
  forwardSolve(factor, size, x);
  for (let i = size - 1; i >= 0; i--) {
    const row = rowOf(factor, i);
    const value = x[i] / row[i];
    x[i] = value;
    for (let l = 0; l < i; l++) x[l] -= value * row[l];
  }
}

/**
 * Turns row `i`, which holds a new row of the matrix, into that of its factor. The diagonal is
 * raised by its rounding error, so that a singular matrix has a factor too. A solve then gives a
 * very long step along the direction without curvature, which is right for an active-set method.
 */
export function appendRow(factor: Doubles, i: i32): void {
  const row = rowOf(factor, i);
  forwardSolve(factor, i, row);
  const error = f64.EPSILON * (i + 2) * row[i];
  let pivot = row[i] + error;
  for (let l = 0; l < i; l++) pivot -= row[l] * row[l];
  // A pivot is negative only by rounding. Taking its size keeps later rows from growing.
  row[i] = sqrt(max(abs(pivot), error));
}

/** Removes row and column `index` of the matrix, by Givens rotations. `spare` holds 2 × `size`. */
export function removeRow(factor: Doubles, size: i32, index: i32, spare: Doubles): void {
  const cosines = spare;
  const sines = spare.from(size);
  for (let i = index; i < size - 1; i++) {
    const old = rowOf(factor, i + 1);
    const row = rowOf(factor, i);
    for (let l = 0; l < index; l++) row[l] = old[l];
    let carried = old[index];
    for (let l = index; l < i; l++) {
      row[l] = cosines[l] * carried + sines[l] * old[l + 1];
      carried = cosines[l] * old[l + 1] - sines[l] * carried;
    }
    row[i] = sqrt(carried * carried + old[i + 1] * old[i + 1]);
    cosines[i] = carried / row[i];
    sines[i] = old[i + 1] / row[i];
  }
}
