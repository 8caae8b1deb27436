// The fitted values Aw of least squares on the simplex are unique. These tell whether w is.
import type { Task } from "../../common/task.ts";
import { addScaled, difference, dot, rescale } from "../../common/vectors.ts";
import type { SimplexSolver } from "./solver.ts";

/** A sine or a weight below this counts as zero: well above rounding, and below any real data's. */
const NEGLIGIBLE = 1e-10;

/** Whether no column is an affine combination of the others, so that every w is unique. */
export function* areAffinelyIndependent(columns: readonly Float64Array[]): Task<boolean> {
  return (yield* edgeBasis(columns)) !== undefined;
}

/**
 * Whether `weights` alone give the point Aw. Others do if the columns with weight are dependent, or
 * if a mixture of the rest lies in their affine hull, since a little of it can then replace some of
 * them. The second is a fit on the simplex too: of the parts that lie off that hull, to zero.
 */
export function* areUnique(
  solver: SimplexSolver,
  columns: readonly Float64Array[],
  weights: Float64Array,
): Task<boolean> {
  const face = columns.filter((_, j) => weights[j] > NEGLIGIBLE);
  const basis = yield* edgeBasis(face);
  if (!basis) return false;
  const parts: Float64Array[] = [];
  for (const column of columns.filter((_, j) => weights[j] <= NEGLIGIBLE)) {
    parts.push(partOffHull(column, face[0], basis));
    if (yield) return true;
  }
  if (parts.length === 0) return true;
  if (parts.some((part) => dot(part, part) <= NEGLIGIBLE ** 2)) return false;
  const { objective } = yield* solver.solveOne(parts, new Float64Array(face[0].length));
  return objective > NEGLIGIBLE ** 2;
}

/**
 * An orthonormal basis for the edges from the first column to the others, or nothing if they are
 * dependent. A stop cuts it short.
 */
function* edgeBasis(columns: readonly Float64Array[]): Task<Float64Array[] | undefined> {
  if (columns.length > columns[0].length + 1) return undefined;
  const basis: Float64Array[] = [];
  for (const column of columns.slice(1)) {
    const part = partOffHull(column, columns[0], basis);
    const sine = Math.sqrt(dot(part, part));
    if (sine <= NEGLIGIBLE) return undefined;
    basis.push(rescale(part, 1 / sine));
    if (yield) break;
  }
  return basis;
}

/** The direction from `base` to `column`, less its part in the basis, by modified Gram-Schmidt. */
function partOffHull(
  column: Float64Array,
  base: Float64Array,
  basis: readonly Float64Array[],
): Float64Array {
  const part = difference(column, base);
  rescale(part, 1 / (Math.sqrt(dot(part, part)) || 1));
  for (const direction of basis) addScaled(part, -dot(direction, part), direction);
  return part;
}
