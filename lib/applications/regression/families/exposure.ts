// Whether the offset of a model of counts holds exposures, where their logarithms belong.
import { gather, range, select, sum } from "../../../common/vectors.ts";
import { extent, formatNumber } from "../../../display/format.ts";
import { sampleRows } from "../../../fitting/assessment/summaries.ts";

/** Logarithms of exposures that differ by more are hardly meant: e⁴⁰ is 2 × 10¹⁷. */
const WIDEST = 40;

/** The most rows that the two fits are compared on. */
const SAMPLE = 20_000;

/** The gain in deviance, in units of the dispersion, that chance does not explain. */
const CLEAR_GAIN = 10;

/** Counts are in proportion to an exposure if they grow as a power of it this near to 1. */
const POWER_RANGE = 0.6;

/** A warning if the offset is implausibly wide, or if the counts follow it and not its exponential. */
export function offsetWarnings(
  counts: Float64Array,
  offset: Float64Array | undefined,
  rowWeights: Float64Array | undefined,
): string[] {
  if (!offset) return [];
  const rows = select(range(offset.length), (i) => rowWeights?.[i] !== 0);
  const [least, most] = extent(gather(offset, rows));
  const sample = sampleRows(rows.length, SAMPLE).map((k) => rows[k]);
  const some = (values: Float64Array) => gather(values, sample);
  const isSuspect = most - least > WIDEST || (least >= 0 && least < most &&
    areExposures(some(counts), some(offset), most, rowWeights && some(rowWeights)));
  if (!isSuspect) return [];
  return [
    `The offset runs from ${formatNumber(least, 3)} to ${formatNumber(most, 3)}, and is added to ` +
    "the logarithm of the mean. If it holds exposures, pass their logarithms, or pass them as " +
    '"exposure".',
  ];
}

/** Compares two fits of an intercept alone: with means in proportion to x, and to exp x. */
function areExposures(
  counts: Float64Array,
  offsets: Float64Array,
  most: number,
  weights: Float64Array = new Float64Array(counts.length).fill(1),
): boolean {
  let [total, plain, raised, gain, logs, squaredLogs, countedLogs] = [0, 0, 0, 0, 0, 0, 0];
  for (let i = 0; i < counts.length; i++) {
    const x = offsets[i];
    const weight = weights[i];
    raised += weight * Math.exp(x - most);
    if (x === 0 && counts[i] > 0) return false;
    if (x === 0) continue;
    const log = Math.log(x / most);
    total += weight * counts[i];
    plain += weight * x / most;
    gain += weight * counts[i] * (log - (x - most));
    logs += weight * x / most * log;
    squaredLogs += weight * x / most * log * log;
    countedLogs += weight * counts[i] * log;
  }
  const pearson = counts.map((count, i) => {
    const mean = total / plain * offsets[i] / most;
    return mean && weights[i] * (count - mean) ** 2 / mean;
  });
  const dispersion = sum(pearson) / counts.length;
  // One Newton step from 1 for the power b in a mean of x^b, and its standard error.
  const information = total * (squaredLogs / plain - (logs / plain) ** 2);
  const step = (countedLogs - total * logs / plain) / information;
  const error = Math.sqrt(dispersion / information);
  return 2 * (gain - total * Math.log(plain / raised)) > CLEAR_GAIN * dispersion &&
    Math.abs(step) < POWER_RANGE + 2 * error;
}
