import type { RiskSets } from "../objectives/linear/cox/risk_sets.ts";
import { countBelow } from "./measures.ts";

/**
 * Harrell's C: of the pairs in which one row is known to outlast the other, the share in which it has
 * the lower score, a tie counting half. It is NaN without such a pair. A Fenwick tree holds the weight
 * of the rows at risk by the rank of their score, so it costs O(n log n).
 */
export function concordance(
  { order, isEvent, ties }: RiskSets,
  scores: Float64Array,
  weights: Float64Array,
): number {
  const sorted = scores.slice().sort();
  const ranks = order.map((row) => countBelow(sorted, scores[row]));
  const tree = new Float64Array(order.length + 1);
  const level = new Float64Array(order.length);
  const unit = weights.reduce((most, weight) => Math.max(most, weight));
  let [atRisk, pairs, agreeing] = [0, 0, 0];
  for (let from = 0, tie = 0; from < order.length;) {
    const to = from === ties[tie] ? ties[(tie += 2) - 1] : from + 1;
    for (let k = from; k < to && isEvent[from]; k++) {
      let lower = level[ranks[k]] / 2;
      for (let node = ranks[k]; node > 0; node &= node - 1) lower += tree[node];
      agreeing += weights[order[k]] / unit * lower;
      pairs += weights[order[k]] / unit * atRisk;
    }
    for (; from < to; from++) {
      const weight = weights[order[from]] / unit;
      atRisk += weight;
      level[ranks[from]] += weight;
      for (let node = ranks[from] + 1; node < tree.length; node += node & -node) {
        tree[node] += weight;
      }
    }
  }
  return Math.min(1, agreeing / pairs);
}
