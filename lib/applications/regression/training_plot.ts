import type { Run } from "../../common/run.ts";
import { gather, range, select } from "../../common/vectors.ts";
import { predictionPlot, rocPlot } from "../../display/assessment_plots.ts";
import { plotsConvergence } from "../../display/card.ts";
import type { Figure } from "../../display/figure.ts";
import { DRAWN_ROWS, rocPoints, sampleRows } from "../../fitting/assessment/summaries.ts";
import { areaUnderCurve, rankingOf } from "../../fitting/measures.ts";
import type { Fitting } from "./fitting.ts";
import { type Model, scoresOf } from "./solution.ts";

/**
 * How a single fit does on a sample of its own rows, for a card without a convergence plot. It
 * costs one product with the chosen columns. There is none for several classes, or for survival
 * times.
 */
export function trainingPlot(fitting: Fitting, model: Model, run: Run): Figure | undefined {
  if (plotsConvergence(run) || model.intercepts.length > 1) return undefined;
  const { family, classes } = fitting;
  if (family.absorbsIntercept) return undefined;
  const { matrix, target, offset, rowWeights, variancePower } = fitting.regression.spec;
  const used = select(range(matrix.rows), (row) => rowWeights?.[row] !== 0);
  const rows = sampleRows(used.length, DRAWN_ROWS).map((k) => used[k]);
  const observed = gather(target, rows);
  const scores = gather(scoresOf(matrix, model), rows).map((score, k) =>
    score + (offset?.[rows[k]] ?? 0)
  );

  if (!classes) {
    const points = Array.from(scores, (score, k) => {
      const predicted = family.mean?.(score) ?? score;
      return { predicted, observed: observed[k], residual: observed[k] - predicted };
    });
    return predictionPlot(
      { points, total: used.length, isRelative: variancePower === 2 },
      "The fit to its training rows",
    );
  }
  if (new Set(observed).size < 2) return undefined;
  const weights = Float64Array.from(rows, (row) => rowWeights?.[row] ?? 1);
  const ranking = rankingOf({ scores, target: observed, weights });
  const curve = {
    label: String(classes[1]),
    auc: areaUnderCurve(ranking),
    points: rocPoints(ranking),
  };
  return rocPlot([curve], `ROC curve of ${rows.length} training rows`);
}
