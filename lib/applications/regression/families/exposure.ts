// Whether an offset holds exposures or ratios, where their logarithms belong.
import { gather, range, select, sum } from "../../../common/vectors.ts";
import type { Dataset } from "../../../data/dataset.ts";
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

/** They follow its exponential if that power is above this, which other features seldom explain. */
const STEEP_POWER = 3;

/**
 * A warning if the offset is implausibly wide, or if some `counts` follow it and not its
 * exponential. It is added to the `score`, and `fix` completes "If it holds …".
 */
export function offsetWarnings(
  { offset, rowWeights }: Dataset,
  score: string,
  fix: string,
  counts?: Float64Array,
): string[] {
  if (!offset) return [];
  const { least, most, compare } = sampleOf(offset, rowWeights);
  const isSuspect = most - least > WIDEST || (counts && least >= 0 && least < most &&
    compare(counts) === "exposures");
  if (!isSuspect) return [];
  return [
    `The offset runs from ${formatNumber(least, 3)} to ${formatNumber(most, 3)}, and is added to ` +
    `${score}. If it holds ${fix}.`,
  ];
}

/** The opposite slip: a warning if the exposures, whose logarithms are the offset, were logged already. */
export function exposureWarnings({ offset, rowWeights }: Dataset, counts: Float64Array): string[] {
  const { least, most, compare } = sampleOf(offset!.map(Math.exp), rowWeights);
  if (least === most || compare(counts) !== "logarithms") return [];
  return [
    'The target grows as the exponential of the "exposure", and not in proportion to it. If that ' +
    'holds logarithms, pass it as "offset".',
  ];
}

function sampleOf(values: Float64Array, rowWeights: Float64Array | undefined) {
  const rows = select(range(values.length), (i) => rowWeights?.[i] !== 0);
  const [least, most] = extent(gather(values, rows));
  const sample = sampleRows(rows.length, SAMPLE).map((k) => rows[k]);
  const some = (all: Float64Array) => gather(all, sample);
  const compare = (counts: Float64Array) =>
    clearKind(some(counts), some(values), most, rowWeights && some(rowWeights));
  return { least, most, compare };
}

/** Compares two fits of an intercept alone: with means in proportion to x, and to exp x. */
function clearKind(
  counts: Float64Array,
  offsets: Float64Array,
  most: number,
  weights: Float64Array = new Float64Array(counts.length).fill(1),
): "exposures" | "logarithms" | undefined {
  let [total, plain, raised, gain, logs, squaredLogs, countedLogs] = [0, 0, 0, 0, 0, 0, 0];
  for (let i = 0; i < counts.length; i++) {
    const x = offsets[i];
    const weight = weights[i];
    raised += weight * Math.exp(x - most);
    if (x === 0 && counts[i] > 0) return undefined;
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
  const lead = 2 * (gain - total * Math.log(plain / raised)) / dispersion;
  if (lead > CLEAR_GAIN && Math.abs(step) < POWER_RANGE + 2 * error) return "exposures";
  return lead < -CLEAR_GAIN && 1 + step > STEEP_POWER ? "logarithms" : undefined;
}
