// The weights sum to 1, so a sample in other units than the reference gets wrong ones.
import type { Task } from "../../common/task.ts";
import { addScaled, dot } from "../../common/vectors.ts";
import { count, quoteSome } from "../../common/wording.ts";
import { median } from "../../data/median.ts";
import { formatNumber } from "../../display/format.ts";
import type { Mixtures } from "./mixtures.ts";
import type { Unmixed } from "./solver.ts";

/** A sample is on another scale if its length and that of its fit differ by this factor. */
const FACTOR = 1.5;

/** A longer sample may only be noisier, unless it points this nearly the way of its fit. */
const LEAST_COSINE = 0.9;

/** A warning that names the samples that are far larger or smaller than their fits, if any are. */
export function* scaleWarnings(mixtures: Mixtures, unmixed: Unmixed): Task<string[]> {
  const { components, samples } = mixtures;
  const { weights, objectives, squares, statuses } = unmixed;
  const longest = components.reduce((most, own) => Math.max(most, dot(own, own)), 0);
  const [sample, fitted] = [0, 1].map(() => new Float64Array(components[0].length));
  const found: number[] = [];
  const ratios: number[] = [];
  for (let k = 0; k < samples; k++) {
    // By the triangle inequality, a sample that is fitted this well has about its fit's length.
    if (objectives[k] <= (1 - 1 / FACTOR) ** 2 * squares[k] || statuses[k] !== "converged") {
      continue;
    }
    mixtures.readSample(k, sample);
    fitted.fill(0);
    components.forEach((own, j) => {
      const weight = weights[k * components.length + j];
      if (weight > 0) addScaled(fitted, weight, own);
    });
    for (let i = 0; i < sample.length; i++) if (Number.isNaN(sample[i])) sample[i] = fitted[i] = 0;
    const [length, fit] = [squares[k], dot(fitted, fitted)].map(Math.sqrt);
    const isAligned = dot(sample, fitted) >= LEAST_COSINE * length * fit;
    const isLarger = length > FACTOR * (isAligned ? fit : Math.sqrt(longest));
    if (fit > 0 && (isLarger || fit > FACTOR * length)) {
      found.push(k);
      ratios.push(length / fit);
    }
    yield;
  }
  if (found.length === 0) return [];
  return [
    `The scale is not that of the reference in ${found.length.toLocaleString("en-US")} of ` +
    `${count(samples, "sample")} (${quoteSome(found.slice(0, 4).map(mixtures.sampleName), 3)}): ` +
    `typically ${formatNumber(median(Float64Array.from(ratios)), 2)} times the size of the fit. ` +
    "The weights sum to 1, so put both in the same units, such as shares of each column's total.",
  ];
}
