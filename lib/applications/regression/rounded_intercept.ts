import { EPSILON, sum, weighted } from "../../common/vectors.ts";
import { NO_CHANGE } from "../../solvers/certificate.ts";
import type { Regression } from "./regression.ts";
import type { Solution, Solved } from "./solution.ts";

/** A row's loss below this may have been computed as 0. */
const UNDERFLOW = 1e-300;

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
  const center = Math.abs(regression.center);
  let size = center;
  for (let k = 0; k < solution.places.length; k++) {
    size += Math.abs(solution.values[k] * shifts[solution.places[k] % shifts.length]);
  }
  const shift = hasIntercept ? EPSILON * size : 0;
  const curvature = loss.maxCurvature < Infinity
    ? loss.maxCurvature * totalWeight
    : Math.exp(shift) * curvatureOfMeans(regression, solution.loss);
  const { power: p = 2 } = spec;
  const residual = (run.objective / totalWeight) ** (1 / p) + shift;
  const rise = p === 2
    ? curvature * shift * shift
    : p * p * totalWeight * (p < 2 ? shift ** p : residual ** (p - 2) * shift * shift);
  if (!(rise > NO_CHANGE * run.objective)) return { run, solution };
  const error = Math.min(
    rise,
    riseOfClasses(regression, solution.loss, shift),
    Number.MAX_VALUE / 4,
  );
  const gap = run.gap + error;
  const isWithinRounding = run.status === "converged" &&
    gap > Math.max(tolerance * run.objective, regression.objective.negligible);
  // Coefficients so large that rounding may make the model worse than none at all are no answer.
  const isOwnFault = size > 2 * center && spec.constraint !== "simplex";
  if (isWithinRounding && isOwnFault && error > regression.baselineLoss) {
    return {
      solution: { ...solution, isSpoiled: true },
      run: { ...run, gap, allowance: 0, status: "stalled" },
    };
  }
  return {
    solution,
    run: { ...run, gap, allowance: Math.max(run.allowance ?? 0, isWithinRounding ? error : 0) },
  };
}

/** What the card says of a solution that has been found spoiled. */
export function spoiledWarnings({ isSpoiled }: Solution): string[] {
  if (!isSpoiled) return [];
  return [
    "The rounding of the intercept spoils this fit, as some columns lie very far from 0 for their " +
    "spread. Subtract a typical value from such columns, or leave them out if they are serial numbers.",
  ];
}

/** The loss of a row with one class grows at most by the factor by which the odds against it do. */
function riseOfClasses({ spec, design }: Regression, loss: number, shift: number): number {
  const hasClasses = spec.classCount ||
    (spec.family === "binomial" && spec.target.every(Number.isInteger));
  return hasClasses
    ? (loss + UNDERFLOW * (1 + design.totalWeight)) * Math.expm1(2 * shift)
    : Infinity;
}

/**
 * Under the log link the curvatures sum to Σ wμᵃ, for a = 2 − the variance's power. For counts that
 * is their total. Otherwise μᵃ is at most twice yᵃ plus twice the row's loss, and yᵃ is concave.
 */
function curvatureOfMeans({ spec, design: { totalWeight } }: Regression, loss: number): number {
  const { target, rowWeights, variancePower = 1 } = spec;
  const total = sum(weighted(target, rowWeights));
  if (variancePower === 1) return total;
  return 2 * (totalWeight * (total / totalWeight) ** (2 - variancePower) + loss);
}
