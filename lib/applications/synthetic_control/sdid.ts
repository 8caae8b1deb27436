// Synthetic difference-in-differences: Arkhangelsky, Athey, Hirshberg, Imbens and Wager (2021).
// Both sets of weights have an intercept, which is profiled out by centring.
import type { Task } from "../../common/task.ts";
import { centered, dot, sum } from "../../common/vectors.ts";
import type { SimplexSolver } from "../../solvers/simplex_least_squares/solver.ts";
import type { SimplexFit } from "../../solvers/simplex_least_squares/tally.ts";
import { breakTie } from "../../solvers/simplex_least_squares/ties.ts";
import { areUnique } from "../../solvers/simplex_least_squares/uniqueness.ts";
import { donorsOf, effectsOf, type Estimator, matching, outcomesBefore } from "./estimate.ts";
import type { Group, Panel } from "./panel.ts";

/** The assignments whose unit weights are fitted together. More share threads; a stop loses them. */
const CHUNK = 16;

export function byDifferences(panel: Panel): Estimator {
  const columns = outcomesBefore(panel).map(centered);
  const ridge = ridgeOf(panel);
  return function* (assignments, receive, { solver, tally }) {
    for (let first = 0; first < assignments.length; first += CHUNK) {
      const chunk = assignments.slice(first, first + CHUNK);
      const unitFits: SimplexFit[] = [];
      yield* solver.solve({
        ...matching(columns, chunk),
        ridge,
        receive: (_, fit) => unitFits.push({ ...fit, weights: fit.weights.slice() }),
      }, tally);
      for (const [k, { weights, status }] of unitFits.entries()) {
        const timeFit = yield* timeWeightsOf(solver, panel, donorsOf(panel, chunk[k]));
        tally?.addFinished(timeFit);
        const differences = effectsOf(panel, chunk[k], weights);
        const level = dot(timeFit.weights, differences);
        receive(first + k, {
          weights,
          effects: differences.map((difference) => difference - level),
          status: status === "converged" ? timeFit.status : status,
          timeWeights: timeFit.weights,
        });
        if (yield) return;
      }
    }
  };
}

/**
 * The penalty on the unit weights: ζ² × the times before, where ζ² = √(treated units × times under
 * treatment) × the variance of the donors' changes from one time to the next. Placebos keep it.
 */
function ridgeOf({ outcomes, donors, treated, timeline, before }: Panel): number {
  const changes = new Float64Array(donors.length * (before - 1));
  donors.forEach((u, k) => {
    for (let t = 1; t < before; t++) {
      changes[k * (before - 1) + t - 1] = outcomes[u][t] - outcomes[u][t - 1];
    }
  });
  const deviations = centered(changes);
  const variance = dot(deviations, deviations) / Math.max(1, changes.length - 1);
  return before * Math.sqrt(treated.length * (timeline.length - before)) * variance;
}

/**
 * The mixture of the times before that best predicts each donor's mean under treatment. Where that
 * is not unique, the authors' vanishing penalty picks the weights of least norm.
 */
function* timeWeightsOf(
  solver: SimplexSolver,
  { outcomes, before, timeline }: Panel,
  donors: Group,
): Task<SimplexFit> {
  const acrossDonors = (valueOf: (series: Float64Array) => number) => {
    const values = new Float64Array(donors.length);
    for (let k = 0; k < donors.length; k++) values[k] = valueOf(outcomes[donors[k]]);
    return centered(values);
  };
  const columns = Array.from({ length: before }, (_, t) => acrossDonors((series) => series[t]));
  const target = acrossDonors((series) =>
    sum(series.subarray(before)) / (timeline.length - before)
  );
  const fit = yield* solver.solveOne(columns, target);
  if (yield* areUnique(solver, columns, fit.weights)) return fit;
  return yield* breakTie(solver, { columns, target }, fit);
}
