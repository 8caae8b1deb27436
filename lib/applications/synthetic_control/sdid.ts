// Synthetic difference-in-differences: Arkhangelsky, Athey, Hirshberg, Imbens and Wager (2021).
// Both sets of weights have an intercept, which is profiled out by centring.
import type { Task } from "../../common/task.ts";
import { centered, dot, sum } from "../../common/vectors.ts";
import type { SimplexSolver } from "../../solvers/simplex_least_squares/solver.ts";
import type { SimplexFit } from "../../solvers/simplex_least_squares/tally.ts";
import { breakTie } from "../../solvers/simplex_least_squares/ties.ts";
import { areUnique } from "../../solvers/simplex_least_squares/uniqueness.ts";
import { donorsOf, effectsOf, type Estimator, matchingThen, outcomesBefore } from "./estimate.ts";
import type { Group, Panel } from "./panel.ts";

export function byDifferences(panel: Panel): Estimator {
  const columns = outcomesBefore(panel).map(centered);
  return matchingThen(columns, ridgeOf(panel), function* (assignment, fit, { solver, tally }) {
    const timeFit = yield* timeWeightsOf(solver, panel, donorsOf(panel, assignment));
    tally?.addFinished(timeFit);
    const timeWeights = new Float64Array(panel.before);
    timeWeights.set(timeFit.weights, panel.first);
    const differences = effectsOf(panel, assignment, fit.weights);
    const level = dot(timeWeights, differences);
    return {
      weights: fit.weights,
      effects: differences.map((difference) => difference - level),
      status: fit.status === "converged" ? timeFit.status : fit.status,
      timeWeights,
    };
  });
}

/**
 * The penalty on the unit weights: ζ² × the times before, where ζ² = √(treated units × times under
 * treatment) × the variance of the donors' changes from one time to the next. Placebos keep it.
 */
function ridgeOf({ outcomes, donors, treated, timeline, first, before }: Panel): number {
  const fitted = before - first;
  const changes = new Float64Array(donors.length * (fitted - 1));
  let filled = 0;
  for (const u of donors) {
    for (let t = first + 1; t < before; t++) {
      changes[filled++] = outcomes[u][t] - outcomes[u][t - 1];
    }
  }
  const deviations = centered(changes);
  const variance = dot(deviations, deviations) / Math.max(1, changes.length - 1);
  return fitted * Math.sqrt(treated.length * (timeline.length - before)) * variance;
}

/**
 * The mixture of the times before that best predicts each donor's mean under treatment. Where that
 * is not unique, the authors' vanishing penalty picks the weights of least norm.
 */
function* timeWeightsOf(
  solver: SimplexSolver,
  { outcomes, first, before, timeline }: Panel,
  donors: Group,
): Task<SimplexFit> {
  const acrossDonors = (valueOf: (series: Float64Array) => number) => {
    const values = new Float64Array(donors.length);
    for (let k = 0; k < donors.length; k++) values[k] = valueOf(outcomes[donors[k]]);
    return centered(values);
  };
  const columns = Array.from(
    { length: before - first },
    (_, t) => acrossDonors((series) => series[first + t]),
  );
  const target = acrossDonors((series) =>
    sum(series.subarray(before)) / (timeline.length - before)
  );
  const fit = yield* solver.solveOne(columns, target);
  const isUnique = yield* areUnique(solver, columns, fit.weights);
  const chosen = isUnique ? fit : yield* breakTie(solver, { columns, target }, fit);
  // A stop may have cut the choice among equal fits short.
  return { ...chosen, status: solver.limits.clock.stop ?? chosen.status };
}
