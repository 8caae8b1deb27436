// The ridge regression behind the augmented estimator. X has a row for each donor: its outcomes
// less the donors' mean. For an imbalance r, the weights change by X (XᵀX + λI)⁻¹ r = (XXᵀ + λI)⁻¹
// X r, and the smaller of the two systems is the one that is solved.
import { Random } from "../../common/random.ts";
import type { Task } from "../../common/task.ts";
import { addScaled, centered, dot, EPSILON, maxAbs, rescale, sum } from "../../common/vectors.ts";
import { Cholesky } from "../../matrix/cholesky.ts";

/** Donors that differ by this share of their size differ by rounding, which is nothing to fit. */
const ROUNDING = 4 * EPSILON;

/** The least ridge, as a share of ‖X‖² summed over all entries. Below it, few digits are left. */
const LEAST_RIDGE = 1e-13;

/** Power iteration ends after these rounds, or once one raises its estimate by less than a share. */
const POWER = { rounds: 1000, rise: 1e-13 };

/** What one ridge does to an imbalance r. */
export interface Correction {
  /** The changes of the donors' weights. They sum to 0. */
  changes(imbalance: Float64Array): Float64Array;
  /** The imbalance that is then left: Mr, where M = λ (XᵀX + λI)⁻¹ is symmetric with norm <= 1. */
  remainder(imbalance: Float64Array): Float64Array;
}

export class RidgeRegression {
  private constructor(
    private readonly byDonor: readonly Float64Array[],
    /** The lower triangle of XᵀX if there are more donors than times, and else of XXᵀ. */
    private readonly gram: readonly Float64Array[],
  ) {}

  /** From the donors' outcomes at the times that are fitted. It gives nothing after a stop. */
  static *of(donors: readonly Float64Array[]): Task<RidgeRegression | undefined> {
    const byTime = transposed(donors).map((outcomes) => {
      const deviations = centered(centered(outcomes));
      return maxAbs(deviations) > ROUNDING * maxAbs(outcomes) ? deviations : deviations.fill(0);
    });
    const byDonor = transposed(byTime);
    const vectors = byDonor.length > byTime.length ? byTime : byDonor;
    const gram: Float64Array[] = [];
    for (const [k, vector] of vectors.entries()) {
      gram.push(new Float64Array(k + 1).map((_, l) => dot(vector, vectors[l])));
      if (yield) return undefined;
    }
    return new RidgeRegression(byDonor, gram);
  }

  /** The least ridge that can be solved for. It is 0 if the donors are all alike. */
  get leastRidge(): number {
    return LEAST_RIDGE * sum(Float64Array.from(this.gram, (row, k) => row[k]));
  }

  /** The largest eigenvalue of XᵀX. */
  *largestEigenvalue(): Task<number> {
    const random = new Random(0);
    let vector = Float64Array.from(this.gram, () => random.normal());
    let estimate = 0;
    for (let round = 0; round < POWER.rounds && maxAbs(vector) > 0; round++) {
      rescale(vector, 1 / maxAbs(vector));
      const product = Float64Array.from(this.gram, (row) => dot(row, vector));
      this.gram.forEach((row, k) => addScaled(product.subarray(0, k), vector[k], row));
      const previous = estimate;
      estimate = dot(vector, product) / dot(vector, vector);
      vector = product;
      if (estimate - previous <= POWER.rise * estimate || (yield)) break;
    }
    return estimate;
  }

  /** The correction under a ridge, or under the least if that is larger. Nothing after a stop. */
  *correction(ridge: number): Task<Correction | undefined> {
    const { byDonor, gram } = this;
    const times = byDonor[0].length;
    const shift = Math.max(ridge, this.leastRidge) || 1;
    // Divided by the ridge, the system has no solution longer than its right side, so none overflows.
    const factor = yield* Cholesky.of(gram.length, (k, l) => gram[k][l] / shift + Number(k === l));
    if (typeof factor === "string") return undefined;
    const timesX = (v: Float64Array) => Float64Array.from(byDonor, (row) => dot(row, v));
    const perRidge = (v: Float64Array) => centered(v).map((entry) => entry / shift);
    if (byDonor.length > times) {
      const remainder = (imbalance: Float64Array) => factor.solve(imbalance.slice());
      return { changes: (imbalance) => perRidge(timesX(remainder(imbalance))), remainder };
    }
    const changes = (imbalance: Float64Array) => perRidge(factor.solve(timesX(imbalance)));
    const remainder = (imbalance: Float64Array) => {
      const left = imbalance.slice();
      changes(imbalance).forEach((change, j) => addScaled(left, -change, byDonor[j]));
      return left;
    };
    return { changes, remainder };
  }
}

/** Row and column `index` of M. */
export function remainderRow(
  { remainder }: Pick<Correction, "remainder">,
  times: number,
  index: number,
): Float64Array {
  return remainder(new Float64Array(times).fill(1, index, index + 1));
}

function transposed(vectors: readonly Float64Array[]): Float64Array[] {
  return Array.from(vectors[0], (_, i) => {
    const entries = new Float64Array(vectors.length);
    for (let k = 0; k < vectors.length; k++) entries[k] = vectors[k][i];
    return entries;
  });
}
