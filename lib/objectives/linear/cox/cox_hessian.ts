// The Hessian W of the partial likelihood in the scores, factored in O(rows).
//
// vᵀWv sums the variance of v over each event's risk set, under the rows' risks. The sets are
// nested, so Welford's update of a variance gives vᵀWv = Σ dₖ(vₖ − mₖ)², where mₖ is the mean of v
// before position k. That is W = BᵀDB with a triangular B, and unlike diag(c) − Σ ppᵀ it has no
// terms that cancel. Tied events take one step, at their first position and with their mean, and
// add the variance among them.
import { EPSILON } from "../../../common/vectors.ts";
import type { Coupling } from "../loss.ts";
import { byPosition, byRow, type RiskSets } from "./risk_sets.ts";

/** The error of a sum of derivatives, as a share of its terms. */
const ROUNDING = 16 * EPSILON;

export class CoxHessian implements Coupling {
  /** For each step: its share of the risk so far, and dₖ. Both are 0 at the later positions of a tie. */
  readonly shares: Float64Array;
  readonly pivots: Float64Array;
  /** For each tied event its share of the tie's risk, and for each tie its expected events. */
  readonly tiedShares: Float64Array;
  readonly tiedCurvatures: Float64Array;

  /** `scratch` holds one vector, and is overwritten by each use. */
  constructor(private readonly sets: RiskSets, private readonly scratch: Float64Array) {
    const { order: { length }, ties } = sets;
    this.shares = new Float64Array(length);
    this.pivots = new Float64Array(length);
    this.tiedShares = new Float64Array(ties.length && length);
    this.tiedCurvatures = new Float64Array(ties.length / 2);
  }

  copy(into: CoxHessian = new CoxHessian(this.sets, this.scratch)): CoxHessian {
    into.shares.set(this.shares);
    into.pivots.set(this.pivots);
    into.tiedShares.set(this.tiedShares);
    into.tiedCurvatures.set(this.tiedCurvatures);
    return into;
  }

  weigh(v: Float64Array): Float64Array {
    const { sets, sets: { ties }, shares, pivots, tiedShares, tiedCurvatures } = this;
    const { length } = v;
    const steps = byPosition(sets, v, this.scratch);
    // From here on, v holds each tied row's distance from the mean of its tie, by position.
    let mean = 0;
    for (let tie = 0, k = 0; k < length; tie += 2) {
      const from = tie < ties.length ? ties[tie] : length;
      for (; k < from; k++) {
        const distance = steps[k] - mean;
        steps[k] = pivots[k] * distance;
        mean += shares[k] * distance;
      }
      if (k === length) break;
      // Measured from one of its values, a constant has exactly itself as its mean.
      const to = ties[tie + 1];
      let own = 0;
      for (; k < to; k++) own += tiedShares[k] * (steps[k] - steps[from]);
      own += steps[from];
      for (k = from; k < to; k++) v[k] = steps[k] - own;
      steps[from] = pivots[from] * (own - mean);
      mean += shares[from] * (own - mean);
    }

    let later = 0;
    for (let tie = ties.length - 2, k = length - 1; k >= 0; tie -= 2) {
      const to = tie >= 0 ? ties[tie + 1] : 0;
      for (; k >= to; k--) later += steps[k] -= shares[k] * later;
      if (k < 0) break;
      const from = ties[tie];
      const entry = steps[from] - shares[from] * later;
      const curvature = tiedCurvatures[tie / 2];
      for (; k >= from; k--) steps[k] = tiedShares[k] * (entry + curvature * v[k]);
      later += entry;
    }
    return byRow(sets, steps, v);
  }

  diagonal(out: Float64Array): Float64Array {
    const { sets, sets: { ties }, scratch, tiedShares, tiedCurvatures } = this;
    scratch.set(this.pivots);
    for (let tie = 0; tie < ties.length; tie += 2) {
      const curvature = tiedCurvatures[tie / 2];
      for (let k = ties[tie]; k < ties[tie + 1]; k++) scratch[k] = tiedShares[k] * curvature;
    }
    return byRow(sets, scratch, out);
  }

  /**
   * With Wu = δ, the dual point turns each risk set's probabilities p into p(1 + u − pᵀu), which
   * are valid while u spans less than 1. Its slack is their Kullback-Leibler divergence from p.
   * That is at most uᵀWu, and at most uᵀWu / 2(1 − span).
   */
  slack(delta: Float64Array): number {
    const { sets, sets: { ties }, shares, pivots, tiedShares, tiedCurvatures } = this;
    const { length } = delta;
    const scratch = byPosition(sets, delta, this.scratch);
    delta.set(scratch);
    for (let tie = 0; tie < ties.length; tie += 2) {
      for (let k = ties[tie] + 1; k < ties[tie + 1]; k++) {
        scratch[ties[tie]] += scratch[k];
        scratch[k] = 0;
      }
    }
    for (let k = length - 1, later = 0, terms = 0; k >= 0; k--) {
      const own = scratch[k];
      const entry = own + shares[k] * later;
      // An event that is all but certain has so small a pivot that the later rows' rounding would dwarf it.
      scratch[k] = Math.abs(entry) <= ROUNDING * shares[k] * terms ? 0 : entry;
      later += own;
      terms += Math.abs(delta[k]) + pivots[k];
    }
    // The first step has no pivot, and its entry is Σδ, which is 0 but for rounding.
    scratch[shares.findIndex((share) => share > 0)] = 0;

    let square = 0;
    let mean = 0;
    let least = 0;
    let most = 0;
    for (let k = 0, tie = 0; k < length; k++) {
      const distance = scratch[k] === 0 ? 0 : scratch[k] / pivots[k];
      const u = mean + distance;
      square += scratch[k] * distance;
      mean += shares[k] * distance;
      if (u < least) least = u;
      if (u > most) most = u;
      if (tie === ties.length || k !== ties[tie]) continue;
      const to = ties[tie + 1];
      const curvature = tiedCurvatures[tie / 2];
      let total = 0;
      for (let l = k; l < to; l++) total += delta[l];
      for (let l = k; l < to; l++) {
        const excess = delta[l] - tiedShares[l] * total;
        const apart = excess === 0 ? 0 : excess / (tiedShares[l] * curvature);
        square += excess * apart;
        if (u + apart < least) least = u + apart;
        if (u + apart > most) most = u + apart;
      }
      k = to - 1;
      tie += 2;
    }
    const span = most - least;
    return span < 1 ? square / Math.max(1, 2 * (1 - span)) : Infinity;
  }
}
