import { countBelow, sum } from "../common/vectors.ts";
import type { RiskSets } from "../objectives/linear/cox/risk_sets.ts";

/**
 * The two parts of Harrell's C: the pairs in which one row is known to outlast the other, and those
 * in which it also has the lower score, a tie counting half. A pair weighs the product of its
 * weights over the total weight. A Fenwick tree holds the rows at risk by the rank of their score,
 * for O(n log n).
 */
export function rankedPairs(
  { order, isEvent, ties }: RiskSets,
  scores: Float64Array,
  weights: Float64Array,
): { agreeing: number; pairs: number } {
  const sorted = scores.slice().sort();
  const ranks = order.map((row) => countBelow(sorted, scores[row]));
  const tree = new Float64Array(order.length + 1);
  const level = new Float64Array(order.length);
  const unit = sum(weights);
  let [atRisk, pairs, agreeing] = [0, 0, 0];
  for (let from = 0, tie = 0; from < order.length;) {
    const to = from === ties[tie] ? ties[(tie += 2) - 1] : from + 1;
    for (let k = from; k < to && isEvent[from]; k++) {
      let lower = level[ranks[k]] / 2;
      for (let node = ranks[k]; node > 0; node &= node - 1) lower += tree[node];
      agreeing += weights[order[k]] * lower;
      pairs += weights[order[k]] * atRisk;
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
  return { agreeing: Math.min(agreeing, pairs), pairs };
}
