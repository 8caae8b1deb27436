// The paper's kernel has the peak (2πσ²)^(−d/2). The solver's has the peak 1, so squared distances
// and the objective are the solver's times the peak. Under `standardize` each column has its own σ.
import { formatNumber } from "../../display/format.ts";
import type { ColumnUnits } from "../../fitting/column_units.ts";

/** Peaks from 1e-200 to 1e200 leave room for what multiplies them. */
const LOG_RANGE = 200 * Math.LN10;

/** The least threshold for a kernel of peak 1. Its square must not vanish in any units. */
const LEAST_THRESHOLD = 1e-30;

/** The units in which a fit reports its objective, its gap and its threshold. */
export class KernelUnits {
  /** The logarithm of the paper's peak. */
  readonly logPeak: number;
  /** Whether these are the paper's units. They are unless its peak is out of range. */
  readonly isNormalized: boolean;
  /** The peak of the kernel in these units. */
  readonly peak: number;

  constructor(bandwidth: number, dimension: number, { standardization }: ColumnUnits) {
    const logScale = standardization?.scales.reduce((sum, scale) => sum + Math.log(scale), 0) ?? 0;
    this.logPeak = -dimension * (Math.log(2 * Math.PI) / 2 + Math.log(bandwidth)) - logScale;
    this.isNormalized = Math.abs(this.logPeak) <= LOG_RANGE;
    this.peak = this.isNormalized ? Math.exp(this.logPeak) : 1;
  }

  /** Says that the paper's peak is out of range. */
  get excess(): string {
    const power = Math.round(this.logPeak / Math.LN10);
    return `the kernel's peak (2πσ²)^(−d/2) is about 1e${power}, beyond 1e±200`;
  }

  /** The share of a full weight that each point keeps: min(1, `huber` / its distance). */
  huberWeights(distances: Float64Array, huber = Infinity): Float64Array {
    const threshold = Math.max(huber / Math.sqrt(this.peak), LEAST_THRESHOLD);
    return distances.map((t) => t > threshold ? threshold / t : 1);
  }

  /** The solver's threshold for the user's `huber`. */
  threshold(action: string, huber: number): number {
    if (!this.isNormalized) {
      throw new RangeError(
        `Cannot ${action}: "huber" has no usable units, as ${this.excess}. Leave that option out, ` +
          "or rescale the points so that the bandwidth is near 0.4",
      );
    }
    const root = Math.sqrt(this.peak);
    if (huber / root >= LEAST_THRESHOLD) return huber / root;
    throw new RangeError(
      `Cannot ${action}: "huber" is ${huber}, which vanishes beside distances of about ` +
        `${formatNumber(root, 2)}. Choose it near those, or leave it out`,
    );
  }
}
