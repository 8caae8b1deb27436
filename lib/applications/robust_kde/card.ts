import type { Run } from "../../common/run.ts";
import { dot, range } from "../../common/vectors.ts";
import { card } from "../../display/card.ts";
import { dataTable } from "../../display/data_table.ts";
import type { Figure } from "../../display/figure.ts";
import type { View } from "../../display/view.ts";
import { bandwidthsOf, standardized, unitNotes, unitWarnings } from "../../fitting/column_units.ts";
import { droppedNotes } from "../../fitting/used_rows.ts";
import { DenseColumns } from "../../matrix/dense.ts";
import { GaussianKernel } from "../../matrix/gaussian/kernel.ts";
import { rowsOf } from "../../matrix/points.ts";
import { SelectedColumns } from "../../matrix/selection.ts";
import { quantile } from "./defaults.ts";
import type { Fields } from "./fields.ts";
import { densityPlot } from "./plot.ts";
import type { KernelUnits } from "./units.ts";

/** The rows and the coordinates in the table of isolated points. */
const TABLE_ROWS = 8;
const TABLE_COLUMNS = 2;

/** The most points² × columns at which a card waits for that table: a fraction of a second. */
const TABLE_WORK = 5e8;

/** If neighbours add less than this share to wᵀKw, the points are all but alone. */
const NEIGHBOURS_SHARE = 0.01;

/** The share of the values at each end that the picture may leave out as far outliers. */
const TAIL = 0.05;

/** How far past the other values the picture reaches, as a share of their range. */
const REACH = 0.6;

/** The card of a density estimate. */
export function kdeCard(
  run: Run,
  fields: Fields,
  units: KernelUnits,
  isolation: () => Float64Array,
): View {
  const { points, weights, distances, bandwidth, huber, dropped } = fields;
  const facts = Object.entries({ points: points.rows, columns: points.columns, bandwidth });
  if (huber !== undefined) facts.push(["huber", huber]);

  // The weighted mean of tᵢ² is 1 − wᵀKw, and without neighbours K is the identity.
  const norm = 1 - dot(weights, distances.map((t) => t * t));
  const warnings = [...fields.encoding.warnings, ...unitWarnings(fields)];
  if (points.rows > 1 && norm < (1 + NEIGHBOURS_SHARE) * dot(weights, weights)) {
    warnings.push(
      "At this bandwidth hardly any point has a neighbour, so outliers weigh as much as the " +
        "rest. Try a larger bandwidth.",
    );
  }
  const notes = [
    ...unitNotes(fields),
    ...fields.encoding.notes,
    ...droppedNotes(dropped, { takesWeights: false }),
  ];
  if (!units.isNormalized) {
    notes.unshift(
      `The objective, the gap and huber are for a kernel of peak 1, as ${units.excess}.`,
    );
  }
  const views: View[] = [kdePicture(fields, units)];
  if (points.rows ** 2 * points.columns <= TABLE_WORK) {
    views.push(isolatedTable(fields, isolation()));
  } else notes.push("isolation() ranks the outliers.");
  const title = huber === undefined ? "Kernel density estimate" : "Robust kernel density estimate";
  return card({ title, run, facts, warnings, notes, views });
}

function isolatedTable({ points, encoding, keptRows }: Fields, isolation: Float64Array): View {
  const rows = range(points.rows).sort((a, b) => isolation[b] - isolation[a] || a - b).slice(
    0,
    TABLE_ROWS,
  );
  const shown = range(Math.min(TABLE_COLUMNS, points.columns));
  const records = rowsOf(points, rows).map((point, k) => ({
    "data row": keptRows?.[rows[k]] ?? rows[k],
    ...Object.fromEntries(Array.from(shown, (j) => [encoding.nameOf(j), point[j]])),
    "isolation()": isolation[rows[k]],
  }));
  return dataTable(records, { caption: "The most isolated points" });
}

/** The frame of a picture spans several bandwidths, and would overflow with a wider one. */
const WIDEST = 1e300;

/** The density of the first two columns, which is the same sum of Gaussians in those alone. */
export function kdePicture(fields: Fields, units: KernelUnits): Figure {
  const { points, encoding, weights, distances, bandwidth, huber, keptRows } = fields;
  const shown = range(Math.min(2, points.columns));
  const bandwidths = bandwidthsOf(fields).map((own) => Math.min(own, WIDEST));
  const axes = Array.from(shown, (j) => {
    const values = points.read(j, new Float64Array(points.rows));
    const bulk = bulkOf(values.slice().sort());
    return { name: encoding.names[j], values, bulk, bandwidth: bandwidths[j] };
  });
  return densityPlot({
    axes,
    shares: units.huberWeights(distances, huber),
    rows: keptRows,
    isMarginal: points.columns > 2,
    heights(places, widening) {
      const queries = new DenseColumns(places[0].length, places.length);
      places.forEach((values, j) => queries.column(j).set(values));
      const sources = standardized(new SelectedColumns(points, shown), fields);
      return new GaussianKernel(sources, widening * bandwidth).sumsAt(
        standardized(queries, fields),
        weights,
      );
    },
  });
}

/** The range of the values, less those far beyond the central nine tenths. */
function bulkOf(sorted: Float64Array): [number, number] {
  const low = quantile(sorted, TAIL);
  const high = quantile(sorted, 1 - TAIL);
  const margin = REACH * high - REACH * low;
  return [Math.max(sorted[0], low - margin), Math.min(sorted[sorted.length - 1], high + margin)];
}
