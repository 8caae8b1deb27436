// The linear systems of the core vector machine: (Q + diag(ridges))β = 1 on the active rows.
import type { Task } from "../../common/task.ts";
import { addScaled, difference, maxAbs, range, rescale, weighted } from "../../common/vectors.ts";
import { Cholesky } from "../../matrix/cholesky.ts";
import { DenseColumns } from "../../matrix/dense.ts";
import type { CoreBlock } from "./core_block.ts";
import { ConjugateGradients } from "../../solvers/conjugate_gradients.ts";

/** The least diagonal of the preconditioner, against Q's of 2. Below it, Woodbury's identity cancels. */
const LEAST_DIAGONAL = 1e-10;

/** A sketch is enough once its rest has this trace, in ridges: the condition number is then 1.1. */
const SMALL_REST = 0.1;

/** A pivot below this is rounding error. */
const LEAST_PIVOT = LEAST_DIAGONAL / 1000;

/** The rows of the preconditioner's Gram matrix between two pauses. */
const GRAM_BATCH = 64;

/** Q ≈ LLᵀ + diag(rest), where L is the first `rank` columns of `factor`. */
export interface Sketch {
  readonly factor: DenseColumns;
  readonly rank: number;
  readonly rest: Float64Array;
}

/** Coefficients β and their margins Qβ. */
export interface Iterate {
  readonly coefficients: Float64Array;
  readonly margins: Float64Array;
}

/**
 * Pivoted Cholesky (Harbrecht, Peters and Schneider, 2012). The eigenvalues of a Gaussian kernel
 * fall fast, so a few columns hold all that makes the system ill-conditioned. It ends when the rest
 * is small beside the ridge, or at the rank `limit`.
 */
export function* sketchOf(block: CoreBlock, limit: number): Task<Sketch | undefined> {
  const { ridges } = block;
  const size = ridges.length;
  const rest = new Float64Array(size).fill(2);
  const factor = new DenseColumns(size, limit);
  const shifts = new Float64Array(factor.columns);
  const columns: Float64Array[] = [];
  for (let rank = 0;; rank++) {
    let pivot = 0;
    let most = 0;
    let trace = 0;
    for (let i = 0; i < size; i++) {
      const share = rest[i] / Math.max(ridges[i], LEAST_DIAGONAL);
      trace += share;
      if (share <= most) continue;
      pivot = i;
      most = share;
    }
    const isEnough = rank > 0 && (trace <= SMALL_REST || rest[pivot] < LEAST_PIVOT);
    if (isEnough || rank === factor.columns) return { factor, rank, rest };
    const known = factor.combine(range(rank), shifts, Float64Array.from(columns, (l) => l[pivot]));
    const column = addScaled(block.column(pivot, new Float64Array(size)), -1, known);
    rescale(column, 1 / Math.sqrt(rest[pivot]));
    for (let i = 0; i < size; i++) rest[i] = Math.max(0, rest[i] - column[i] * column[i]);
    factor.column(rank).set(column);
    factor.seal(rank);
    columns.push(factor.column(rank));
    if (yield) return undefined;
  }
}

/**
 * Preconditioned conjugate gradients on the rows where `active` is 1, from `start`, until the
 * largest residual has fallen to `goal(first)` or `budget` products with Q are spent. It gives
 * nothing if it is stopped or breaks down.
 */
export function* solveActive(
  block: CoreBlock,
  sketch: Sketch,
  active: Float64Array,
  start: Float64Array,
  goal: (first: number) => number,
  budget: number,
): Task<(Iterate & { error: number; products: number }) | undefined> {
  const precondition = yield* inverseOf(sketch, block.ridges, active);
  if (!precondition) return undefined;
  const timesSystem = (v: Float64Array, Qv: Float64Array) =>
    Qv.map((entry, i) => active[i] * (entry + block.ridges[i] * v[i]));
  const coefficients = weighted(start, active);
  const margins = block.margins(coefficients);
  const residual = difference(active, timesSystem(coefficients, margins));
  const errorNow = () => maxAbs(residual);

  const target = goal(errorNow());
  const descent = new ConjugateGradients(residual, precondition);
  let products = 0;
  for (; products < budget && errorNow() > target; products++) {
    if (yield) return undefined;
    const { direction } = descent;
    const image = block.margins(direction);
    const length = descent.step(timesSystem(direction, image));
    if (length === undefined) break;
    addScaled(coefficients, length, direction);
    addScaled(margins, length, image);
  }
  return { coefficients, margins, error: errorNow(), products };
}

/** (LLᵀ + D)⁻¹ = D⁻¹ − D⁻¹L(I + LᵀD⁻¹L)⁻¹LᵀD⁻¹ on the active rows, by Woodbury's identity. */
function* inverseOf(
  { factor, rank, rest }: Sketch,
  ridges: Float64Array,
  active: Float64Array,
): Task<((residual: Float64Array) => Float64Array) | undefined> {
  const inverse = active.map((flag, i) => flag / Math.max(ridges[i] + rest[i], LEAST_DIAGONAL));
  const all = range(rank);
  const shifts = new Float64Array(rank);
  const rows: Float64Array[] = [];
  for (let first = 0; first < rank; first += GRAM_BATCH) {
    const width = Math.min(rank, first + GRAM_BATCH);
    const gram = factor.gram(all.subarray(0, width), first, shifts, inverse);
    for (let k = 0; k < width - first; k++) rows.push(gram.subarray(k * width));
    if (yield) return undefined;
  }
  const inner = yield* Cholesky.of(rank, (k, l) => rows[k][l] + Number(k === l));
  if (typeof inner === "string") return undefined;
  return (residual) => {
    const [projection] = factor.dots(all, shifts, [weighted(residual, inverse)]);
    const explained = factor.combine(all, shifts, inner.solve(projection));
    return residual.map((entry, i) => inverse[i] * (entry - explained[i]));
  };
}
