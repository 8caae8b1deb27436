import { finish } from "../../../common/task.ts";
import { range } from "../../../common/vectors.ts";
import type { Columns, Indices } from "../../../matrix/columns.ts";
import { DenseColumns } from "../../../matrix/dense.ts";
import { type Form, GaussianKernel } from "../../../matrix/gaussian/kernel.ts";
import { GaussianGrid } from "./grid.ts";

/** The grid's cost for one point, set-up included, in kernel values. */
const GRID_COST = 1000;

/** The most relative error that the grid may cause. */
const ACCURACY = 1e-10;

/**
 * y ↦ Σᵢ wᵢ exp(−‖y − xᵢ‖² / 2σ²) for weights on the simplex, with a small relative error even far
 * out in the tails. Many queries in one or two dimensions go through the grid. Its error is absolute,
 * so those that come out small are summed again, term by term.
 */
export class GaussianMixture {
  #kernel: GaussianKernel | undefined;

  constructor(
    private readonly points: Columns,
    private readonly bandwidth: number,
    private readonly weights: Float64Array,
  ) {}

  /** The sum at each row of `queries`, or its logarithm, which does not underflow. */
  at(queries: Columns, form: Form): Float64Array {
    const { sums, small } = this.#byGrid(queries) ??
      { sums: new Float64Array(queries.rows), small: range(queries.rows) };
    this.#kernel ??= new GaussianKernel(this.points, this.bandwidth);
    const result = form === "plain" ? sums : sums.map(Math.log);
    this.#kernel.sumsAt(queries, this.weights, form, small)
      .forEach((value, k) => result[small[k]] = value);
    return result;
  }

  /** The queries join the points, with weight 0. */
  #byGrid(queries: Columns): { sums: Float64Array; small: Indices } | undefined {
    const { points } = this;
    const size = points.rows + queries.rows;
    if (points.columns > 2 || points.rows * queries.rows < GRID_COST * size) return undefined;
    const both = new DenseColumns(size, points.columns);
    const weights = new Float64Array(size);
    for (let j = 0; j < points.columns; j++) {
      points.read(j, both.column(j).subarray(0, points.rows));
      queries.read(j, both.column(j).subarray(points.rows));
    }
    const grid = GaussianGrid.of(both, this.bandwidth);
    if (!grid) return undefined;
    weights.set(this.weights);
    const sums = finish(grid.times(weights))!.slice(points.rows);
    return { sums, small: range(sums.length).filter((i) => ACCURACY * sums[i] < grid.error) };
  }
}
