// The second derivatives of an objective, as the engine asks for them.
import type { Task } from "../common/task.ts";
import { addScaled, rescale } from "../common/vectors.ts";
import type { Accumulator, SparseFactor } from "../matrix/columns.ts";

/**
 * The Hessian H at one point. Its methods take a list of variables, and answer in that order.
 *
 * Where the variables are the weights of vertices, H need hold only for directions that keep their
 * sum: its entries may be (vₖ − c)ᵀ∇²f (vₗ − c), with any one centre c.
 */
export interface Hessian {
  /**
   * The rows from `first` on of H, each at least as far as its diagonal; or nothing if the task is
   * stopped, or an entry is not finite.
   */
  gram(which: Int32Array, first: number): Task<Float64Array[] | undefined>;
  /** Whether H comes from differences, which overrate a curvature that is vanishing. */
  readonly isApproximate?: boolean;
  /** H as an operator, if it can be used without being written out. */
  readonly operator?: HessianOperator;
}

/** What can be done with a Hessian at the cost of its variables' columns. */
export interface HessianOperator {
  costs(which: Int32Array): HessianCosts;
  diagonal(which: Int32Array): Float64Array;
  times(which: Int32Array, direction: Float64Array): Float64Array;
  /** H times a direction that is built one entry at a time, which is what a sweep needs. */
  accumulator?(which: Int32Array): Accumulator | undefined;
  /** H itself or a factor of it, if one is sparse. */
  sparse?(which: Int32Array): SparseFactor | undefined;
}

/** Roughly the nanoseconds of `times`, and of the whole of `gram`. They are counted, never timed. */
export interface HessianCosts {
  readonly product: number;
  readonly gram: number;
  /** The mean entries in a row of the data. Columns that seldom meet take few products to solve. */
  readonly overlap?: number;
}

/** A Hessian that can only be written out whole. */
export function writtenHessian(
  rows: (which: Int32Array) => Task<Float64Array[] | undefined>,
): Hessian {
  return {
    *gram(which, first) {
      return (yield* rows(which))?.slice(first);
    },
  };
}

/** Σₖ `factors`[k] × `parts`[k]. It has an operator if they all do. */
export function sumOfHessians(parts: readonly Hessian[], factors: readonly number[]): Hessian {
  const operators = parts.flatMap(({ operator }) => operator ?? []);
  const added = (vectorOf: (operator: HessianOperator) => Float64Array) =>
    operators.map((operator, k) => rescale(vectorOf(operator), factors[k]))
      .reduce((total, vector) => addScaled(total, 1, vector));
  return {
    isApproximate: parts.some(({ isApproximate }) => isApproximate),
    *gram(which, first) {
      let total: Float64Array[] | undefined;
      for (const [k, part] of parts.entries()) {
        const rows = yield* part.gram(which, first);
        if (!rows) return undefined;
        total = total?.map((row, r) => addScaled(row, factors[k], rows[r])) ??
          rows.map((row, r) => rescale(row.subarray(0, first + r + 1), factors[k]));
      }
      return total;
    },
    operator: operators.length < parts.length ? undefined : {
      costs: (which) =>
        operators.map((operator) => operator.costs(which))
          .reduce((a, b) => ({ product: a.product + b.product, gram: a.gram + b.gram })),
      diagonal: (which) => added((operator) => operator.diagonal(which)),
      times: (which, direction) => added((operator) => operator.times(which, direction)),
    },
  };
}
