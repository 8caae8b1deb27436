import { checkOptions, type Rules } from "../../common/options.ts";
import type { Run } from "../../common/run.ts";
import { addScaled, EPSILON, supportOf } from "../../common/vectors.ts";
import { dataRules, prepare } from "../../data/dataset.ts";
import type { Data, DataOptions } from "../../data/inputs.ts";
import { ballPlot, type BallScene } from "./plot.ts";
import { card } from "../../display/card.ts";
import { dataTable } from "../../display/data_table.ts";
import type { Figure } from "../../display/figure.ts";
import type { View } from "../../display/view.ts";
import { squaredDistances, widestColumns } from "../../matrix/points.ts";
import { BallProblem } from "./problem.ts";
import { drawnRows } from "../../fitting/drawn_rows.ts";
import { type SolveOptions, solveRules } from "../../fitting/options.ts";
import { Result } from "../../fitting/result.ts";
import { withSolver } from "../../fitting/solver.ts";
import { weightsStart } from "../../fitting/start.ts";
import { droppedNotes, UsedRows } from "../../fitting/used_rows.ts";

/** The options of {@linkcode enclosingBall}. */
export interface EnclosingBallOptions extends SolveOptions, Omit<DataOptions, "rowWeights"> {
  /** An earlier result, or any weights of the points that are ≥ 0 and sum to 1. */
  readonly start?: { readonly weights: ArrayLike<number> };
}

interface Fields {
  readonly center: Float64Array;
  readonly weights: Float64Array;
  readonly names: readonly string[];
  readonly scene: BallScene;
}

/** The result of {@linkcode enclosingBall}. */
export class EnclosingBallFit extends Result {
  /** The centre, with one coordinate for each of `names`. */
  readonly center: Float64Array;
  /** The distance from `center` to the farthest point, so the ball holds all, whatever the status. */
  readonly radius: number;
  /** One weight for each point. The centre is their weighted mean. */
  readonly weights: Float64Array;
  /** The rows of the points with weight, from 0. They alone determine the ball. */
  readonly support: Int32Array;
  /** The names of the coordinates. */
  readonly names: readonly string[];
  readonly #scene: BallScene;

  /** Made by {@linkcode enclosingBall}. */
  constructor(run: Run, fields: object) {
    super(run);
    const { center, weights, names, scene } = fields as Fields;
    this.center = center;
    this.radius = scene.radius;
    this.weights = weights;
    this.support = supportOf(weights);
    this.names = names;
    this.#scene = scene;
  }

  /** One record for each support point, the heaviest first. */
  toRecords(): { row: number; weight: number }[] {
    return Array.from(this.support, (row) => ({ row, weight: this.weights[row] }))
      .sort((a, b) => b.weight - a.weight);
  }

  /** The picture: the circle, the points and the support. */
  plot(): Figure {
    return ballPlot(this.#scene);
  }

  /** The card: the certificate, the picture, the centre and the support. */
  view(): View {
    const { radius, total, dimension } = this.#scene, dropped = this.weights.length - total;
    const center = this.names.map((name, j) => ({ name, value: this.center[j] }));
    return card({
      title: TITLE,
      run: this,
      facts: Object.entries({ radius, points: total, dimension, support: this.support.length }),
      notes: droppedNotes(dropped, { takesWeights: false }),
      views: [
        this.plot(),
        dataTable(center, { caption: "Centre", maxRows: 8 }),
        dataTable(this.toRecords(), { caption: "Support", maxRows: 8 }),
      ],
    });
  }
}

const ACTION = "find the enclosing ball";
const TITLE = "Smallest enclosing ball";
const RULES: Rules<EnclosingBallOptions> = {
  ...solveRules,
  features: dataRules.features,
  missing: dataRules.missing,
  start: weightsStart,
};

/**
 * The smallest ball that holds all the points, one in each row. The objective is the negated dual,
 * so the least squared radius lies between −`objective` and −`objective` + `gap`.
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
  checkOptions(ACTION, options, RULES);
  return await withSolver(ACTION, TITLE, options, async (solver) => {
    const dataset = prepare(ACTION, points, undefined, options), used = new UsedRows(dataset);
    const problem = new BallProblem(ACTION, used.matrix), { names } = dataset.encoding;
    const start = used.startFrom(ACTION, options.start) ?? problem.start();
    const { point: { center, weights }, run } = await solver.solve(problem, start);
    addScaled(center, 1, problem.origin);
    const scene = sceneOf(used, names, center, weights);
    return new EnclosingBallFit(run, { center, weights: used.spread(weights), names, scene });
  });
}

/** Measures the radius from the centre as it is returned, rounding included, and keeps a sample. */
function sceneOf(
  { matrix, original }: UsedRows,
  names: readonly string[],
  center: Float64Array,
  weights: Float64Array,
): BallScene {
  const squares = squaredDistances(matrix, center), most = squares.reduce((a, b) => Math.max(a, b));
  const root = Math.sqrt(most), drawn = drawnRows(weights);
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
