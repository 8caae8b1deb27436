import type { Run } from "../../common/run.ts";
import { dot, range } from "../../common/vectors.ts";
import { densityPlot } from "./plot.ts";
import { card } from "../../display/card.ts";
import type { Figure } from "../../display/figure.ts";
import type { View } from "../../display/view.ts";
import { DenseColumns } from "../../matrix/dense.ts";
import { GaussianKernel } from "../../matrix/gaussian/kernel.ts";
import { SelectedColumns } from "../../matrix/selection.ts";
import { droppedNotes } from "../../fitting/used_rows.ts";
import { quantile } from "./defaults.ts";
import type { Fields } from "./fields.ts";
import type { KernelUnits } from "./units.ts";

/** The card of a density estimate. */
export function kdeCard(run: Run, fields: Fields, units: KernelUnits): View {
  const { points, weights, distances, bandwidth, huber, dropped } = fields;
  const facts: [string, number][] = [["points", points.rows], ["columns", points.columns]];
  facts.push(["bandwidth", bandwidth]);
  if (huber !== undefined) facts.push(["huber", huber]);

  // A point with no neighbour has tᵢ² = wᵀKw − 2wᵢ + 1, and the weighted mean of tᵢ² is 1 − wᵀKw.
  const norm = 1 - dot(weights, distances.map((t) => t * t));
  const isIsolated = points.rows > 1 && norm < 1.01 * dot(weights, weights);
  const warning = "At this bandwidth hardly any point has a neighbour, so outliers look like the " +
    "rest. Try a larger bandwidth.";
  const notes = droppedNotes(dropped, { takesWeights: false });
  if (!units.isNormalized) {
    notes.unshift(
      `The objective, the gap and huber are for a kernel of peak 1, as ${units.excess}.`,
    );
  }
  return card({
    title: huber === undefined ? "Kernel density estimate" : "Robust kernel density estimate",
    run,
    facts,
    warnings: isIsolated ? [warning] : [],
    notes,
    views: [kdePicture(fields, units)],
  });
}

/** The density of the first two columns, which is the same sum of Gaussians in those alone. */
export function kdePicture(fields: Fields, units: KernelUnits): Figure {
  const { points, encoding, weights, distances, bandwidth, huber, keptRows } = fields;
  const threshold = (huber ?? Infinity) / Math.sqrt(units.peak);
  const shares = distances.map((t) => t > threshold ? threshold / t : 1);
  const shown = range(Math.min(2, points.columns));
  const axes = Array.from(shown, (j) => {
    const values = points.read(j, new Float64Array(points.rows)), sorted = values.slice().sort();
    return { name: encoding.names[j], values, bulk: bulkOf(sorted) };
  });
  return densityPlot({
    axes,
    shares,
    rows: keptRows,
    bandwidth,
    isMarginal: points.columns > 2,
    heights(places, width) {
      const queries = new DenseColumns(places[0].length, places.length);
      places.forEach((values, j) => queries.column(j).set(values));
      return new GaussianKernel(new SelectedColumns(points, shown), width).sumsAt(queries, weights);
    },
  });
}

/** The range of the values, less those far beyond the central nine tenths. */
function bulkOf(sorted: Float64Array): [number, number] {
  const low = quantile(sorted, 0.05),
    high = quantile(sorted, 0.95),
    margin = 0.6 * high - 0.6 * low;
  return [Math.max(sorted[0], low - margin), Math.min(sorted[sorted.length - 1], high + margin)];
}
