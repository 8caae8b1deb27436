import { EPSILON, sum, weighted } from "../../common/vectors.ts";
import { NO_CHANGE } from "../../solvers/certificate.ts";
import type { Regression } from "./regression.ts";
import type { Solved } from "./solution.ts";

/**
 * A solve works with centred columns, and the user gets an intercept that takes their means back.
 * Where those dwarf their spreads, its last digit moves the loss, and the gap must cover that.
 */
export function withRoundedIntercept(
  regression: Regression,
  { run, solution }: Solved,
  tolerance: number,
): Solved {
  const { design: { shifts, totalWeight, hasIntercept }, objective: { loss }, spec } = regression;
  let size = Math.abs(regression.center);
  for (let k = 0; k < solution.places.length; k++) {
    size += Math.abs(solution.values[k] * shifts[solution.places[k] % shifts.length]);
  }
  const shift = hasIntercept ? EPSILON * size : 0;
  // The curvature of Poisson's loss is the mean, which sums to the counts.
  const curvature = loss.maxCurvature < Infinity
    ? loss.maxCurvature * totalWeight
    : Math.exp(shift) * sum(weighted(spec.target, spec.rowWeights));
  const { power: p = 2 } = spec;
  const residual = (run.objective / totalWeight) ** (1 / p) + shift;
  const rise = p === 2
    ? curvature * shift * shift
    : p * p * totalWeight * (p < 2 ? shift ** p : residual ** (p - 2) * shift * shift);
  const error = Math.min(rise, Number.MAX_VALUE / 4);
  if (!(error > NO_CHANGE * run.objective)) {
    return { run, solution };
  }
  const gap = run.gap + error;
  const isExcused = run.status === "converged" &&
    gap > Math.max(tolerance * run.objective, regression.objective.negligible);
  return {
    solution,
    run: { ...run, gap, allowance: Math.max(run.allowance ?? 0, isExcused ? error : 0) },
  };
}
