// Covariances from histories of different lengths. Taken pair by pair they are not positive
// semidefinite, and zeros in the gaps would pass a young asset off as uncorrelated. So a gap is filled
// by regression on the other assets, as by Stambaugh (1997), but with their average as the only
// regressor, which also works with more assets than periods.
import { centered, dot, gather, range, select, sum } from "../../common/vectors.ts";
import type { Columns } from "../../matrix/columns.ts";
import { matrixFrom } from "./table.ts";

/** Fills the NaNs of each asset's returns. Each keeps the mean and variance of its own history. */
export function withShortHistories(
  series: readonly Float64Array[],
): { matrix: Columns; extra: Float64Array; means: Float64Array } {
  const periods = series[0].length;
  const present = series.map((values) => select(range(periods), (t) => !Number.isNaN(values[t])));
  const means = Float64Array.from(series, (values, j) => meanOf(gather(values, present[j])));
  const totals = new Float64Array(periods);
  const counts = new Int32Array(periods);
  series.forEach((values, j) => {
    for (const t of present[j]) {
      totals[t] += values[t] - means[j];
      counts[t]++;
    }
  });

  const extra = new Float64Array(series.length);
  const matrix = matrixFrom(periods, series.length, (filled, j) => {
    const deviations = series[j].map((value) => value - means[j]);
    filled.set(deviations);
    if (present[j].length === periods) return;

    const shared = select(present[j], (t) => counts[t] > 1);
    const others = Float64Array.from(shared, (t) => (totals[t] - deviations[t]) / (counts[t] - 1));
    const level = shared.length > 0 ? meanOf(others) : 0;
    const beta = dot(centered(others), gather(deviations, shared)) / squaresOf(others);
    deviations.forEach((deviation, t) => {
      if (!Number.isNaN(deviation)) return;
      filled[t] = Number.isFinite(beta) ? beta * (totals[t] / counts[t] - level) : 0;
    });

    // A fitted value lacks the asset's own noise, which goes on the diagonal.
    const own = squaresOf(gather(deviations, present[j])) / (present[j].length - 1);
    const fitted = squaresOf(filled) / (periods - 1);
    if (fitted <= own) extra[j] = own - fitted;
    else filled.set(filled.map((value) => value * Math.sqrt(own / fitted)));
  });
  return { matrix, extra, means };
}

function meanOf(values: Float64Array): number {
  return sum(values) / values.length;
}

/** The sum of the squared deviations from the mean. */
function squaresOf(values: Float64Array): number {
  const deviations = centered(values);
  return dot(deviations, deviations);
}
