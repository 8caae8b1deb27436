// The controls of one column, by double selection (Belloni, Chernozhukov and Hansen, 2014). A
// control that neither lasso takes is weakly related both to the target and to the column, so the
// bias from leaving it out is the product of two small numbers.
import { isStopped, type Run } from "../../common/run.ts";
import type { Task } from "../../common/task.ts";
import { scatter, select, sum, weighted } from "../../common/vectors.ts";
import { Regression, type RegressionSpec, solveRegression } from "../regression/mod.ts";
import type { Student } from "./distribution.ts";
import { type Analysis, independentColumns } from "./effects.ts";
import { fitUnpenalised } from "./newton.ts";

/**
 * The penalty is `margin` times a bound that the noise in all scores stays within, but for a chance
 * of `risk` / log n. These are the authors' values.
 */
const PENALTY = { margin: 1.1, risk: 0.1 };

/**
 * The first residuals are those of the few most correlated controls. They overstate the noise, so
 * the first lasso has a share of the penalty. R's package hdm starts in the same way.
 */
const START = { controls: 5, share: 0.5 };

/** On small data those first controls are fewer, so that each has at least this many rows. */
const ROWS_PER_CONTROL = 4;

/** The most lassos for one target. They end sooner when one repeats a choice. */
const MOST_ROUNDS = 15;

/**
 * No loading is below this share of what it would be if all rows had the same variance. A rare
 * level whose few residuals are near 0 would otherwise enter for nothing.
 */
const LEAST_LOADING = 0.25;

/** The share of its penalty that a fixed effect has. With 0 there could be only a few of them. */
const FIXED_SHARE = 1e-3;

/** Residuals below this share of the first sum of squares leave nothing to explain. */
const EXPLAINED = 1e-14;

/** Some controls, and the solves that found them. */
export interface Selection {
  readonly controls: Int32Array;
  readonly runs: readonly Run[];
}

/** The `candidates` that predict the target or `column`, beside those that are `fixed` in every fit. */
export async function doubleSelection(
  analysis: Analysis,
  student: Student,
  column: number,
  candidates: Int32Array,
  fixed: Int32Array,
  stage: string,
): Promise<Selection> {
  const { regression: { spec, semiAxes } } = analysis;
  const usable = select(candidates, (j) => semiAxes[j] > 0);
  if (usable.length === 0) return { controls: usable, runs: [] };
  const risk = PENALTY.risk / Math.max(1, Math.log(analysis.sample.size));
  const penalty = PENALTY.margin * student.critical(risk / usable.length, Infinity);
  const target = spec.matrix.read(column, new Float64Array(spec.matrix.rows));
  const chosen: Selection[] = [];
  for (const own of [spec, { ...spec, target, offset: undefined }]) {
    chosen.push(
      await pluginLasso(analysis, { ...own, standardize: false }, usable, fixed, penalty, stage),
    );
  }
  return {
    controls: Int32Array.from(new Set(chosen.flatMap(({ controls }) => [...controls]))).sort(),
    runs: chosen.flatMap(({ runs }) => runs),
  };
}

/**
 * The lasso in which each column's penalty is a multiple of its *loading*, the standard deviation
 * of its score. The loadings come from the residuals of least squares on the last choice.
 */
async function pluginLasso(
  analysis: Analysis,
  spec: RegressionSpec,
  candidates: Int32Array,
  fixed: Int32Array,
  penalty: number,
  stage: string,
): Promise<Selection> {
  const { solver, sample } = analysis;
  const plain = new Regression(solver.action, spec, true);
  const runs: Run[] = [];
  const refit = async (columns: Int32Array) =>
    (await fitUnpenalised(plain, await independentColumns(analysis, columns), solver, stage)).point;

  const nullFit = await refit(new Int32Array(0));
  const most = Math.min(START.controls, Math.floor(sample.size / ROWS_PER_CONTROL));
  const isFixed = new Set(fixed);
  const besideFixed = (columns: Int32Array) => select(columns, (j) => !isFixed.has(j));
  const first = fixed.length > 0 ? await refit(fixed) : nullFit;
  let controls = besideFixed(mostCorrelated(plain, candidates, first.derivatives)).subarray(
    0,
    most,
  );
  const seen = new Set<string>();
  for (let round = 0; round < MOST_ROUNDS && !solver.clock.stop; round++) {
    const used = Int32Array.from([...fixed, ...controls]);
    const { objective, derivatives, coefficients } = await refit(used);
    if (objective <= EXPLAINED * nullFit.objective) break;
    const loadings = await solver.clock.run(loadingsOf(analysis, candidates, derivatives));
    const factors = new Float64Array(spec.matrix.columns).fill(Infinity);
    const penaltyFactors = scatter(loadings, candidates, factors);
    for (const j of fixed) penaltyFactors[j] *= FIXED_SHARE;
    const lasso = new Regression(solver.action, { ...spec, penaltyFactors }, true);
    const lambda = (round === 0 ? START.share : 1) * penalty / lasso.lambdaUnit;
    const start = { places: used, values: Array.from(used, (j) => coefficients[j]) };
    const { run, solution } = await solveRegression(lasso, solver, { lambda }, { start, stage });
    runs.push(run);
    controls = besideFixed(Int32Array.from(solution.places));
    if (isStopped(run.status) || seen.has(controls.join())) break;
    if (round > 0) seen.add(controls.join());
  }
  return { controls, runs };
}

/** The candidates, by the falling size of their correlation with the residuals. */
function mostCorrelated(
  { design }: Regression,
  candidates: Int32Array,
  derivatives: Float64Array,
): Int32Array {
  const sizes = design.dots(candidates, derivatives)
    .map((product, k) => Math.abs(product) / normOf(design, candidates[k]));
  const order = [...sizes.keys()].sort((k, l) => sizes[l] - sizes[k]);
  return Int32Array.from(order, (k) => candidates[k]);
}

/** With clusters these are the loadings of Belloni, Chernozhukov, Hansen and Kozbur (2016). */
function* loadingsOf(
  { regression: { design }, sample }: Analysis,
  candidates: Int32Array,
  derivatives: Float64Array,
): Task<Float64Array> {
  const { matrix, hasIntercept, moments, totalWeight } = design;
  const centers = hasIntercept ? moments.means : new Float64Array(matrix.columns);
  const squares = weighted(derivatives, derivatives);
  sample.copies?.forEach((copies, i) => squares[i] = copies && squares[i] / copies);
  const variances = matrix.squares(candidates, centers, squares);
  const scores = new Float64Array(matrix.rows);
  for (let k = 0; sample.clusters && k < candidates.length && !(yield); k++) {
    const center = centers[candidates[k]];
    matrix.read(candidates[k], scores);
    for (let i = 0; i < scores.length; i++) scores[i] = (scores[i] - center) * derivatives[i];
    variances[k] = sample.sumOfSquares(scores);
  }
  const noise = sum(squares) / totalWeight;
  return variances.map((variance, k) =>
    Math.max(Math.sqrt(variance), LEAST_LOADING * Math.sqrt(noise) * normOf(design, candidates[k]))
  );
}

/** The norm of a column, which is centred if there is an intercept. */
function normOf({ hasIntercept, moments, norms }: Regression["design"], j: number): number {
  return hasIntercept ? Math.sqrt(moments.deviations[j]) : norms[j];
}
