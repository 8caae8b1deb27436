import type { Run } from "../../common/run.ts";
import { count } from "../../common/wording.ts";
import { card } from "../../display/card.ts";
import { curvePlot } from "../../display/curve_plot.ts";
import type { Figure } from "../../display/figure.ts";
import { formatNumber, formatPercent } from "../../display/format.ts";
import type { View } from "../../display/view.ts";
import { baseRateFacts } from "../../fitting/rare_outcomes.ts";
import { edgeWarnings } from "../../fitting/choosing.ts";
import { unitNotes, unitWarnings } from "../../fitting/column_units.ts";
import { foldsFact } from "../../fitting/folds.ts";
import { MEASURES } from "../../fitting/measures.ts";
import { droppedNotes } from "../../fitting/used_rows.ts";
import { type Fields, placeOf, type Selection } from "./fields.ts";

export const TITLE = "Core vector machine";

/** An objective, against the kernel's diagonal of 1, at which rounding decides the margins. */
const LOST_IN_ROUNDING = 1e-13;

/** The card of a machine, around its `picture`. */
export function machineCard(run: Run, fields: Fields, picture: Figure): View {
  const { target, rows, dropped, support, cost, bandwidth, selection } = fields;
  const facts: [string, string | number][] = Object.entries({
    rows,
    "core set": support.length,
    cost,
    bandwidth,
  });
  const warnings = [...fields.encoding.warnings, ...unitWarnings(fields)];
  if (run.objective < LOST_IN_ROUNDING) {
    warnings.push(
      'The margin is lost in rounding, so the predictions are unreliable. Lower "cost".',
    );
  }
  const notes = [...unitNotes(fields), ...fields.encoding.notes, ...droppedNotes(dropped)];
  const views = [picture];
  if (selection) warnings.push(...selectionWarnings(fields, selection));
  if (selection?.curve.length) {
    const { curve, measure, finished } = selection;
    const { mean } = curve[placeOf(fields, selection)];
    facts.push(
      foldsFact(finished, selection.kind),
      measure === "auc"
        ? ["held-out AUC", mean.toFixed(3)]
        : ["held-out accuracy", formatPercent(1 - mean)],
      ...baseRateFacts(fields.classes, selection.classShares),
    );
    if (curve.length > 1) {
      views.unshift(selectionPlot(fields, selection));
      notes.unshift(`The best of ${count(curve.length, "candidate")} is fitted to all rows.`);
    }
  }
  const title = target === undefined ? TITLE : `${TITLE} of ${target}`;
  return card({ title, run, facts, warnings, notes, views });
}

/** The held-out measure against the cost, with a curve for each bandwidth; or against the bandwidth. */
export function selectionPlot(fields: Fields, selection: Selection): Figure {
  const { curve, measure } = selection;
  const parameter = curve.some(({ cost }) => cost !== fields.cost) ? "cost" : "bandwidth";
  const hasSeries = parameter === "cost" && curve.some((p) => p.bandwidth !== fields.bandwidth);
  return curvePlot({
    points: curve.map((point) => ({
      x: point[parameter],
      mean: point.mean,
      standardError: point.standardError,
      series: hasSeries ? `bandwidth ${formatNumber(point.bandwidth)}` : undefined,
    })),
    parameter,
    measure: MEASURES[measure].label,
    best: placeOf(fields, selection),
    records: curve,
  });
}

function selectionWarnings(fields: Fields, selection: Selection): string[] {
  const { curve, folds, finished } = selection;
  if (curve.length === 0) {
    return ["Nothing was chosen: fewer than two folds finished. This is the smoothest candidate."];
  }
  if (finished < folds) return [`The choice rests on ${finished} of ${folds} folds.`];
  // An edge is no cause for concern if a candidate away from it does as well.
  const ties = curve.filter(({ mean }) => mean === curve[placeOf(fields, selection)].mean);
  return (["cost", "bandwidth"] as const)
    .filter((name) => ties.every((point) => point[name] === fields[name]))
    .flatMap((name) => edgeWarnings(name, fields[name], curve.map((point) => point[name])));
}
