import { type Rules, takeOptions } from "../../common/options.ts";
import { addScaled, EPSILON, maxAbs } from "../../common/vectors.ts";
import { featureRules, prepare } from "../../data/dataset.ts";
import type { Data, DataOptions } from "../../data/inputs.ts";
import { drawnRows } from "../../fitting/drawn_rows.ts";
import { requireDenseSize } from "../../matrix/dense_size.ts";
import { type SolveOptions, solveRules } from "../../fitting/options.ts";
import { withSolver } from "../../fitting/solver.ts";
import { weightsStart } from "../../fitting/start.ts";
import { UsedRows } from "../../fitting/used_rows.ts";
import { squaredDistances, widestColumns } from "../../matrix/points.ts";
import { EnclosingBallFit, TITLE } from "./fit.ts";
import type { BallScene } from "./plot.ts";
import { BallProblem } from "./problem.ts";

export type { EnclosingBallFit };

/** The options of {@linkcode enclosingBall}. */
export interface EnclosingBallOptions extends SolveOptions, Omit<DataOptions, "rowWeights"> {
  /** An earlier result, or any weights of the points that are ≥ 0 and sum to 1. */
  readonly start?: { readonly weights: ArrayLike<number> };
}

const ACTION = "find the enclosing ball";
const RULES: Rules<EnclosingBallOptions> = {
  ...solveRules,
  ...featureRules,
  start: weightsStart,
};

/**
 * The smallest ball that holds all the points, one in each row. The objective is the negated dual,
 * so the least squared radius lies between −`objective` and −`objective` + `gap`.
 *
 * It minimises −Σ λᵢ‖pᵢ − c‖² over the simplex, where c = Σ λᵢpᵢ. No n × n matrix is formed, and a
 * `Matrix` is not copied. The rows of the working set are written out densely, and with `"polycd"`,
 * `"polycdwa"` and `"2cd"` that is every row. Points are measured from the first one, so an offset
 * costs no accuracy.
 *
 * @example
 * ```ts
 * import { enclosingBall } from "@polycd/polycd";
 * import { assertEquals } from "@std/assert";
 *
 * const ball = await enclosingBall([[0, 0], [6, 8], [2, 5]]);
 * assertEquals([ball.radius, ...ball.center], [5, 3, 4]);
 * assertEquals([...ball.support], [0, 1]);
 * ```
 */
export async function enclosingBall(
  points: Data,
  options: EnclosingBallOptions = {},
): Promise<EnclosingBallFit> {
  options = takeOptions(ACTION, options, RULES);
  return await withSolver(ACTION, TITLE, options, async (solver) => {
    const dataset = prepare(ACTION, points, undefined, options);
    requireDenseSize(ACTION, dataset.matrix);
    const used = new UsedRows(dataset);
    const problem = new BallProblem(ACTION, used.matrix);
    const { encoding } = dataset;
    const start = used.startFrom(ACTION, options.start) ?? problem.start();
    const { point: { center, weights }, run } = await solver.solve(problem, start);
    addScaled(center, 1, problem.origin);
    const scene = sceneOf(used, encoding.names, center, weights);
    return new EnclosingBallFit(run, { center, weights: used.spread(weights), encoding, scene });
  });
}

/** Measures the radius from the centre as it is returned, rounding included, and keeps a sample. */
function sceneOf(
  { matrix, original }: UsedRows,
  names: readonly string[],
  center: Float64Array,
  weights: Float64Array,
): BallScene {
  const squares = squaredDistances(matrix, center);
  const most = maxAbs(squares);
  const root = Math.sqrt(most);
  const drawn = drawnRows(weights);
  const axes = widestColumns(matrix).slice(0, 2).sort((j, l) => j - l);
  const [x, y] = axes.map((j) => matrix.read(j, new Float64Array(matrix.rows)));
  return {
    dimension: matrix.columns,
    radius: root * root < most ? root * (1 + EPSILON) : root,
    axes: axes.map((j) => ({ name: names[j], center: center[j] })),
    total: matrix.rows,
    rows: Array.from(drawn, (i) => ({
      row: original[i],
      offset: [x[i] - center[axes[0]], y ? y[i] - center[axes[1]] : 0],
      distance: Math.sqrt(squares[i]),
      weight: weights[i],
    })),
  };
}
