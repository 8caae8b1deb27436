import { once } from "../common/once.ts";
import { addScaled, argMax, dot, EPSILON, maxAbs, rescale } from "../common/vectors.ts";
import { count } from "../common/wording.ts";
import { type Data, numericMatrix } from "../data/dataset.ts";
import type { Columns } from "../matrix/columns.ts";
import { requireDenseSize } from "../matrix/dense_size.ts";
import type { CompositePoint } from "./composite.ts";
import { UNIT } from "./composite_problem.ts";
import type { ObjectiveFunction } from "./custom/objective.ts";
import { structured } from "./structure.ts";

const ACTION = "make a log-determinant";

/** A column with less than this share of its length left by the earlier ones depends on them. */
const DEPENDENT = 1e-12;

/** The most columns. An evaluation cannot be interrupted, and costs their square for each row. */
const MOST_COLUMNS = 500;

/** Roughly the nanoseconds of a multiply-add. */
const COST = 1;

/**
 * The objective −log det Σᵢ xᵢaᵢaᵢᵀ over the rows aᵢ of `A`, whose columns must be independent. On
 * the simplex its minimum is the D-optimal design: the shares of the runs to spend on each row, so
 * that the confidence ellipsoid of a linear model's coefficients is smallest.
 *
 * @example
 * ```ts
 * import { logDet, minimize, simplex } from "@polycd/polycd";
 * import { assertEquals } from "@std/assert";
 *
 * // A line is best measured at its ends.
 * const { x } = await minimize(logDet([[1, -1], [1, 0], [1, 1]]), simplex(3));
 * assertEquals([...x], [0.5, 0, 0.5]);
 * ```
 */
export function logDet(A: Data): ObjectiveFunction {
  const matrix = numericMatrix(ACTION, A, "A");
  const { columns: order } = matrix;
  requireDenseSize(ACTION, matrix);
  if (order > MOST_COLUMNS) {
    throw new RangeError(
      `Cannot ${ACTION}: A has ${order} columns, and the limit is ${MOST_COLUMNS}`,
    );
  }
  const { rows, offset } = orthonormalised(matrix);
  return structured({
    dimension: rows.length,
    isQuadratic: false,
    isDefinedEverywhere: false,
    lowerBound: -Infinity,
    absoluteTolerance: 0,
    firstSupport: spanning(rows),
    image: (x) => outerSum(rows, x),
    at: (image) => logDetAt(rows, image, offset),
  });
}

/** The rows of Q in A = QR, and −log det RᵀR. That keeps the digits which AᵀA would lose. */
function orthonormalised(matrix: Columns): { rows: Float64Array[]; offset: number } {
  const basis: Float64Array[] = [];
  let offset = 0;
  for (let j = 0; j < matrix.columns; j++) {
    const column = matrix.read(j, new Float64Array(matrix.rows));
    const largest = maxAbs(column);
    const whole = Math.sqrt(dot(rescale(column, 1 / largest), column));
    for (const unit of [...basis, ...basis]) addScaled(column, -dot(column, unit), unit);
    const length = Math.sqrt(dot(column, column));
    if (!(length > DEPENDENT * whole)) {
      const cause = matrix.rows < matrix.columns
        ? `A has ${count(matrix.rows, "row")} for ${matrix.columns} columns`
        : `the column at index ${j} of A is 0 or a combination of the earlier ones`;
      throw new RangeError(
        `Cannot ${ACTION}: ${cause}, so every determinant is 0. Leave columns out, or add rows`,
      );
    }
    basis.push(rescale(column, 1 / length));
    offset -= 2 * (Math.log(length) + Math.log(largest));
  }
  const flat = new Float64Array(matrix.rows * basis.length);
  basis.forEach((column, j) => column.forEach((entry, i) => flat[i * basis.length + j] = entry));
  const row = (i: number) => flat.subarray(i * basis.length, (i + 1) * basis.length);
  return { rows: Array.from({ length: matrix.rows }, (_, i) => row(i)), offset };
}

/** As many rows as there are columns, each the furthest from the span of those before it. */
function spanning(rows: readonly Float64Array[]): Int32Array {
  const squares = Float64Array.from(rows, (row) => dot(row, row));
  const basis: Float64Array[] = [];
  return Int32Array.from(rows[0], () => {
    const best = argMax(squares);
    const rest = rows[best].slice();
    for (const unit of basis) addScaled(rest, -dot(rest, unit), unit);
    basis.push(rescale(rest, 1 / Math.sqrt(dot(rest, rest))));
    rows.forEach((row, i) => squares[i] -= dot(row, rest) ** 2);
    return best;
  });
}

/** The lower triangle of Σ xᵢaᵢaᵢᵀ, row after row. */
function outerSum(rows: readonly Float64Array[], x: Float64Array): Float64Array {
  const order = rows[0].length;
  const triangle = new Float64Array(order * (order + 1) / 2);
  for (let i = 0; i < x.length; i++) {
    const row = rows[i];
    for (let k = 0, at = 0; k < order && x[i] !== 0; k++) {
      const factor = x[i] * row[k];
      for (let l = 0; l <= k; l++) triangle[at++] += factor * row[l];
    }
  }
  return triangle;
}

/** The rows of L⁻¹ for the matrix LLᵀ with this triangle, unless that is not positive definite. */
function inverseRoot(triangle: Float64Array, order: number): Float64Array[] | undefined {
  const inverse: Float64Array[] = [];
  for (let k = 0, at = 0; k < order; at += ++k) {
    const own = triangle.subarray(at, at + k);
    const parts = Float64Array.from(inverse, (row) => dot(row, own));
    const pivot = triangle[at + k] - dot(parts, parts);
    if (!(pivot > order * EPSILON * triangle[at + k])) return undefined;
    const next = new Float64Array(k + 1).fill(1, k);
    inverse.forEach((row, l) => addScaled(next.subarray(0, l + 1), -parts[l], row));
    inverse.push(rescale(next, 1 / Math.sqrt(pivot)));
  }
  return inverse;
}

/** With bᵢ = L⁻¹aᵢ, the gradient is −‖bᵢ‖² and the Hessian has the entries (bᵢᵀbⱼ)². */
function logDetAt(
  rows: readonly Float64Array[],
  triangle: Float64Array,
  offset: number,
): CompositePoint {
  const order = rows[0].length;
  const inverse = inverseRoot(triangle, order);
  const value = inverse?.reduce((total, row) => total + 2 * Math.log(row.at(-1)!), offset) ??
    Infinity;
  const whitened = once(() => {
    const flat = new Float64Array(rows.length * order).fill(Infinity);
    return rows.map((row, i) => {
      inverse?.forEach((factor, k) => flat[i * order + k] = dot(factor, row));
      return flat.subarray(i * order, (i + 1) * order);
    });
  });
  const squares = once(() => Float64Array.from(whitened(), (row) => dot(row, row)));
  const rowsAt = (which: Int32Array) => Array.from(which, (i) => whitened()[i]);
  return {
    value,
    gradient: () => squares().map((square) => -square),
    slope: (change) => inverse?.reduce((slope, row) => slope - form(change, row), 0) ?? Infinity,
    hessian: () => ({
      *gram(which, first) {
        const own = rowsAt(which);
        const gram: Float64Array[] = [];
        for (let k = first; k < own.length; k++) {
          const row = new Float64Array(k + 1);
          for (let l = 0; l <= k; l++) row[l] = dot(own[k], own[l]) ** 2;
          gram.push(row);
          if (yield) return undefined;
        }
        return gram;
      },
      operator: {
        costs: ({ length }) => ({
          product: COST * length * order ** 2,
          gram: COST * length ** 2 * order / 2,
        }),
        diagonal: (which) => Float64Array.from(which, (i) => squares()[i] ** 2),
        times(which, direction) {
          const own = rowsAt(which);
          const change = outerSum(own, direction);
          return Float64Array.from(own, (row) => form(change, row));
        },
      },
    }),
    errors() {
      // Each entry of the matrix is uncertain in its last digit, and the inverse magnifies that.
      const roots = new Float64Array(order).map((_, k) => Math.sqrt(triangle[k * (k + 3) / 2]));
      const scaled = inverse?.map((row) => row.map((entry, k) => entry * roots[k])) ?? [];
      const condition = scaled.reduce((total, row) => total + dot(row, row), 0);
      return {
        objective: UNIT * (Math.abs(value) + Math.abs(offset) + condition),
        gradient: squares().map((square) => UNIT * condition * square),
      };
    },
  };
}

/** vᵀMv for the symmetric M with this triangle. A short v ends in zeros. */
function form(triangle: Float64Array, v: Float64Array): number {
  let total = 0;
  for (let k = 0, at = 0; k < v.length; k++) {
    let row = 0;
    for (let l = 0; l < k; l++) row += triangle[at++] * v[l];
    total += v[k] * (2 * row + triangle[at++] * v[k]);
  }
  return total;
}
