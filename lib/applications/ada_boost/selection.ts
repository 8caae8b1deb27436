// Choosing the radius by cross-validation. The folds go up the radii in step with the fit on all
// rows, so the curve can say when to end, and a stop at any moment leaves a model.
import type { Run } from "../../common/run.ts";
import { supportOf } from "../../common/vectors.ts";
import { formatNumber } from "../../display/format.ts";
import { choose, meanOverFolds, runOfSearch, type Score } from "../../fitting/choosing.ts";
import { type FoldOptions, foldsOf } from "../../fitting/folds.ts";
import { leakWarnings } from "../../fitting/leaks.ts";
import { MEASURES } from "../../fitting/measures.ts";
import { ascending } from "../../fitting/radius_options.ts";
import type { Solver } from "../../fitting/solver.ts";
import type { BoostCurvePoint, BoostMeasure, Fields } from "./fields.ts";
import { type Labelled, type Solution, Training } from "./training.ts";

/** Each fold is a whole path of fits. More of them barely move the choice. */
const DEFAULT_FOLDS = 5;

/** The default radii: 0, then from 1/4 to 2,048, each √2 times the last. A finer grid costs more. */
const RADII = [0, ...Array.from({ length: 27 }, (_, k) => 2 ** (k / 2 - 2))];

/** The default search ends this many radii past the best. The last fits cost the most. */
const PATIENCE = 2;

/** A mean deviance that shows separable classes, where it would go on falling for ever. */
const SEPARATED = 1e-3;

/** The tolerance of the fits behind the curve, whose error is then far below its standard error. */
const CURVE_TOLERANCE = 1e-2;

interface Options extends FoldOptions {
  readonly radii?: ArrayLike<number>;
  readonly measure?: BoostMeasure;
  readonly seed?: number;
}

/** The fit on all rows at the radius with the best held-out measure. */
export async function crossValidate(
  solver: Solver,
  data: Labelled,
  options: Options,
): Promise<{ run: Run; fields: Fields }> {
  const { action, clock } = solver;
  const { measure = "deviance", radii } = options;
  const folds = foldsOf(action, data.dataset, {
    ...options,
    classes: { labels: data.classes, of: (row) => Number(data.signs[row] > 0) },
    forAuc: measure === "auc",
    defaultFolds: DEFAULT_FOLDS,
  });
  const trainings = await Training.of(solver, data, folds);
  const [whole, ...parts] = trainings;
  const rough = solver.with({ tolerance: Math.max(solver.settings.tolerance, CURVE_TOLERANCE) });
  const higherIsBetter = measure === "auc";

  const runs: Run[] = [];
  const curve: BoostCurvePoint[] = [];
  const errors: number[] = [];
  const deviances: Score[] = [];
  const bestPlace = () =>
    choose(curve.map((point, k) => ({ ...point, tieBreak: deviances[k] })), { higherIsBetter })
      .best;
  let latest: Solution[] = [];
  let best: Solution | undefined;
  for (const radius of radii ? ascending(radii) : RADII) {
    latest = await solveAll(rough, trainings, radius, latest);
    runs.push(...latest.map(({ run }) => run));
    best ??= latest[0];
    // A radius that was cut short is left out whole, so that each is judged on the same rows.
    if (latest.length < trainings.length || latest.at(-1)!.run.status === clock.stop) break;

    const heldOut = parts.map((part, f) => part.heldOut(latest[f + 1].x));
    const scoreBy = (name: BoostMeasure) =>
      meanOverFolds(heldOut.map(MEASURES[name].of), folds.weights);
    curve.push({ radius, stumps: supportOf(latest[0].x.subarray(1)).length, ...scoreBy(measure) });
    errors.push(scoreBy("error-rate").mean);
    deviances.push(scoreBy("deviance"));
    const place = bestPlace();
    if (place === curve.length - 1) best = latest[0];
    // The other measures have plateaus, so the deviance must have turned too.
    const isPastBest = curve.length - 1 - Math.max(place, choose(deviances).best) >= PATIENCE;
    if (!radii && (isPastBest || deviances.at(-1)!.mean < SEPARATED)) break;
  }

  const stop = clock.stop;
  const chosen = await whole.solve(solver, best!.radius, best!.x, "the best radius");
  const run = runOfSearch(chosen.run, [...runs, chosen.run], clock.seconds);
  const error = errors[bestPlace()];
  const validation = { measure, folds: parts.length, kind: folds.kind, curve, error };
  const fields = whole.fields(chosen);
  const encoding = fields.encoding.warning(leakWarnings(data.dataset, folds.foldOf));
  return {
    run: { ...run, status: stop ?? run.status },
    fields: { ...fields, encoding, validation, classShares: folds.classShares },
  };
}

/** Solves each training in turn from its last solution, until one is stopped. */
async function solveAll(
  solver: Solver,
  trainings: readonly Training[],
  radius: number,
  last: readonly Solution[],
): Promise<Solution[]> {
  const solutions: Solution[] = [];
  for (const [k, training] of trainings.entries()) {
    if (k > 0 && solver.clock.stop) break;
    const rows = k === 0 ? "all rows" : `fold ${k} of ${trainings.length - 1}`;
    const stage = `radius ${formatNumber(radius, 3)}, ${rows}`;
    solutions.push(await training.solve(solver, radius, last[k]?.x, stage));
  }
  return solutions;
}
