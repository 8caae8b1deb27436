// What counts as one independent observation: a row, each copy of a row, or a cluster.
import { dot, sum } from "../../common/vectors.ts";
import { describe } from "../../common/wording.ts";
import type { Dataset } from "../../data/dataset.ts";
import type { Label } from "../../data/inputs.ts";
import { rowsUsed } from "../../fitting/used_rows.ts";
import type { ConfidenceIntervalsOptions } from "./options.ts";

export class Sample {
  /** The number of rows, with their copies. */
  readonly size: number;
  /** The number of clusters, if there are any. */
  readonly clusters: number | undefined;
  /** How many rows each one stands for, if the weights are frequencies. */
  readonly copies: Float64Array | undefined;
  readonly #clusterOf: Int32Array | undefined;

  constructor(action: string, dataset: Dataset, options: ConfidenceIntervalsOptions) {
    const { rowWeights, trials, clusterLabels } = dataset;
    // A row's weight includes its trials, which are no copies of it.
    const given = options.rowWeights === undefined
      ? undefined
      : trials?.map((count, i) => count && rowWeights![i] / count) ?? rowWeights;
    const { weighting = given?.every(Number.isInteger) ? "frequency" : "relative" } = options;
    this.copies = weighting === "frequency" ? given : undefined;
    this.size = this.copies ? sum(this.copies) : rowsUsed(dataset);
    if (!clusterLabels) return;

    const numbers = new Map<Label, number>();
    this.#clusterOf = new Int32Array(clusterLabels.length);
    for (let i = 0; i < clusterLabels.length; i++) {
      if (rowWeights?.[i] === 0) continue;
      let number = numbers.get(clusterLabels[i]);
      if (number === undefined) numbers.set(clusterLabels[i], number = numbers.size);
      this.#clusterOf[i] = number;
    }
    this.clusters = numbers.size;
    if (this.clusters > 1) return;
    const [only] = numbers.keys();
    throw new RangeError(
      `Cannot ${action}: every row is in the one cluster ${describe(only)}, and clustered errors ` +
        'come from the differences between clusters. Give "cluster" a column with many groups, ' +
        "or leave it out",
    );
  }

  /**
   * Sums one term for each row within each observation, and returns the sum of the squares. That
   * estimates the variance of the terms' total, if they have mean 0.
   */
  sumOfSquares(terms: Float64Array): number {
    const { copies } = this;
    const clusterOf = this.#clusterOf;
    if (clusterOf) {
      const totals = new Float64Array(this.clusters!);
      for (let i = 0; i < terms.length; i++) totals[clusterOf[i]] += terms[i];
      return dot(totals, totals);
    }
    if (!copies) return dot(terms, terms);
    let total = 0;
    for (let i = 0; i < terms.length; i++) if (copies[i] > 0) total += terms[i] ** 2 / copies[i];
    return total;
  }

  /** Whether the rows of each level all lie in one cluster. There must be clusters. */
  isNested(levelOf: Float64Array, rowWeights: Float64Array | undefined): boolean {
    const homes = new Map<number, number>();
    return this.#clusterOf!.every((cluster, i) => {
      if (rowWeights?.[i] === 0) return true;
      if (!homes.has(levelOf[i])) homes.set(levelOf[i], cluster);
      return homes.get(levelOf[i]) === cluster;
    });
  }

  /** What such a variance is multiplied by for so many fitted coefficients: HC1, or its CR1. */
  correction(coefficients: number): number {
    const { size, clusters } = this;
    const left = size - coefficients;
    return clusters ? clusters / (clusters - 1) * (size - 1) / left : size / left;
  }
}
