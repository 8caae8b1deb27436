// One path on all rows, with the folds walking beside it.
import type { Status } from "../../../common/run.ts";
import {
  type Candidate,
  choose,
  meanOverFolds,
  type Score,
  worstStatus,
} from "../../../fitting/choosing.ts";
import { isRanking, type ValidationMeasure } from "../../../fitting/measures.ts";
import type { FamilyFits } from "../families/table.ts";
import type { RegressionFit } from "../fit.ts";
import type { Fitting } from "../fitting.ts";
import type { PathData } from "../path/path_data.ts";
import type { Bound } from "../solution.ts";
import type { FamilyName } from "../spec.ts";
import type { FoldFit, FoldModel } from "./fold_board.ts";
import { FoldPool } from "./fold_pool.ts";
import type { FoldPlan } from "./fold_worker.ts";
import { trendOf } from "./trend.ts";
import { MOST_RADII } from "./radii.ts";
import { RegressionPath } from "./regression_path.ts";
import { walk } from "./walk.ts";

export interface ValidatedPath<Fit extends RegressionFit> {
  readonly ridge: number | undefined;
  readonly path: RegressionPath<Fit>;
  /** The first measure at each radius that every fold has reached. A later deviance breaks its ties. */
  readonly curve: readonly (Required<Score> & Candidate)[];
  /** The means of every measure at those radii. */
  readonly means: ReadonlyMap<ValidationMeasure, readonly number[]>;
  /** Of all the fits, those of the folds included. */
  readonly status: Status;
  readonly iterations: number;
}

/** A held-out measure within this share of the best may yet win the tie. */
const NEAR_TIE = 1e-9;

/** `weights` are those of the folds. `modelsAt` gives their models at a radius that may be the best. */
export async function validatePath<Name extends FamilyName>(
  fitting: Fitting<Name>,
  data: PathData,
  weights: Float64Array,
  { bounds, ...plan }: FoldPlan & { readonly bounds?: readonly Bound[] },
): Promise<{ validated: ValidatedPath<FamilyFits[Name]>; modelsAt(index: number): FoldModel[] }> {
  const { solver, regression, family } = fitting;
  const { measures, ridge, refit } = plan;
  const pool = new FoldPool(data, plan, solver, bounds?.length ?? MOST_RADII);
  const scoreAt = (index: number, measure: number) =>
    meanOverFolds(pool.fits.map((fits) => fits[index].scores[measure]), weights);
  const tieBreak = fitting.classes ? measures.indexOf("deviance", 1) : -1;
  const pointAt = (index: number) => ({
    ...scoreAt(index, 0),
    ...tieBreak > 0 && { tieBreak: scoreAt(index, tieBreak) },
  });
  const curve: Required<Score>[] = [];
  const extendCurve = async (length: number) => {
    await pool.finish(length);
    while (curve.length < Math.min(length, pool.finished)) curve.push(pointAt(curve.length));
    const best = curve[choose(curve, { higherIsBetter: isRanking(measures[0]) }).best];
    curve.forEach(({ mean }, index) => {
      if (
        !(Math.abs(mean - best.mean) > NEAR_TIE * Math.abs(best.mean)) || !pool.fits[0][index].model
      ) return;
      for (const fits of pool.fits) fits[index].model = undefined;
    });
  };

  try {
    let visited = 0;
    const { fits, run } = await walk(fitting, data, {
      bounds,
      ridge,
      refit,
      async judge(bound, solution) {
        await pool.visit(bound);
        // The curve lags by one radius, so that no thread waits for another.
        await extendCurve(visited++);
        return bounds ? "level" : trendOf(curve, isRanking(measures[0]), regression, solution);
      },
    });
    await extendCurve(fits.length);

    const foldFits = pool.fits.flat();
    const statuses = [run.status, ...foldFits.map(({ status }) => status)];
    if (curve.length < fits.length) statuses.push(solver.clock.stop!);
    const validated = {
      ridge,
      path: new RegressionPath(run, `${family.shortTitle} path`, fits),
      curve,
      means: new Map(measures.map((name, m) => [name, curve.map((_, k) => scoreAt(k, m).mean)])),
      status: worstStatus(statuses),
      iterations: foldFits.reduce((total, { last }) => total + last.iteration, run.iterations),
    };
    return { validated, modelsAt: modelsIn(pool.fits) };
  } finally {
    pool.close();
  }
}

/** Made apart, so that it keeps no solver alive. */
function modelsIn(folds: readonly FoldFit[][]): (index: number) => FoldModel[] {
  return (index) => folds.map((fits) => fits[index].model!);
}
