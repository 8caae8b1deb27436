// The estimator that matches predictors: w(v) minimises Σₖ vₖ (treated − Σⱼ wⱼ donorⱼ)ₖ² over the
// simplex. Unless v is given, it is chosen so that w(v) follows the outcomes before the treatment.
import { Random } from "../../common/random.ts";
import type { Task } from "../../common/task.ts";
import { dot, rescale, sum, weighted } from "../../common/vectors.ts";
import type { SimplexSolver } from "../../solvers/simplex_least_squares/solver.ts";
import type { SimplexFit } from "../../solvers/simplex_least_squares/tally.ts";
import {
  breakTie,
  type LeastSquares,
  residualOf,
} from "../../solvers/simplex_least_squares/ties.ts";
import { areUnique } from "../../solvers/simplex_least_squares/uniqueness.ts";
import { donorsOf, effectsOf, type Estimator, outcomesBefore } from "./estimate.ts";
import { evolve } from "./evolution.ts";
import { meanOf, type Panel } from "./panel.ts";
import type { Predictors } from "./predictors.ts";

/** The weights of two predictors differ by at most this many powers of ten. */
const DECADES = 8;

/** A mean squared error of the scaled predictors that only rounding leaves. */
export const PERFECT = 1e-20;

interface Match {
  readonly predictorWeights: Float64Array;
  readonly fit: SimplexFit;
}

export function byPredictors(panel: Panel, predictors: Predictors): Estimator {
  const before = outcomesBefore(panel);
  return function* (assignments, receive, { solver, tally, seed }) {
    for (const [k, assignment] of assignments.entries()) {
      const donors = donorsOf(panel, assignment);
      const [traits, outcomes] = [predictors.scaled, before].map((vectors) => ({
        columns: donors.map((u) => vectors[u]),
        target: meanOf(vectors, assignment.treated),
      }));
      const { predictorWeights, fit } = predictors.weights
        ? yield* matchWith(solver, traits, outcomes, predictors.weights)
        : yield* search(solver, traits, outcomes, new Random(seed));
      tally?.addFinished(fit);
      const weights = new Float64Array(panel.units.length);
      donors.forEach((u, j) => weights[u] = fit.weights[j]);
      const effects = effectsOf(panel, assignment, weights);
      receive(k, { weights, effects, status: fit.status, predictorWeights });
      if (yield) return;
    }
  };
}

/** The vectors as they count under these weights of their entries. */
export function underWeights(vectors: readonly Float64Array[], v: Float64Array): Float64Array[] {
  const roots = v.map(Math.sqrt);
  return vectors.map((vector) => weighted(vector, roots));
}

/** w(v). Among weights that match the predictors equally well, the outcomes decide. */
function* matchWith(
  solver: SimplexSolver,
  traits: LeastSquares,
  outcomes: LeastSquares,
  predictorWeights: Float64Array,
): Task<Match> {
  const [target, ...columns] = underWeights([traits.target, ...traits.columns], predictorWeights);
  const fit = yield* solver.solveOne(columns, target);
  const isUnique = yield* areUnique(solver, columns, fit.weights);
  const chosen = isUnique ? fit : yield* breakTie(solver, { columns, target }, fit, outcomes);
  // A stop may have cut the choice among equal fits short.
  return {
    predictorWeights,
    fit: { ...chosen, status: solver.limits.clock.stop ?? chosen.status },
  };
}

/** The best v that is found. The outcomes' error is not convex in v, so that is not proven. */
function* search(
  solver: SimplexSolver,
  traits: LeastSquares,
  outcomes: LeastSquares,
  random: Random,
): Task<Match> {
  const dimension = traits.target.length;
  const lossOf = ({ weights }: SimplexFit) => {
    const residual = residualOf(outcomes, weights);
    return dot(residual, residual);
  };
  const even = new Float64Array(dimension).fill(1 / dimension);
  let best = yield* matchWith(solver, traits, outcomes, even);
  let leastLoss = lossOf(best.fit);
  // Where the predictors can be matched exactly, every v has the same solutions.
  if (dimension === 1 || best.fit.objective <= PERFECT || best.fit.status !== "converged") {
    return best;
  }

  function* lossesAt(points: readonly Float64Array[]): Task<Float64Array> {
    const losses = new Float64Array(points.length).fill(Infinity);
    yield* solver.solve({
      columns: traits.columns,
      count: points.length,
      isWeighted: true,
      pose(k, input) {
        input.target.set(traits.target);
        writeWeights(points[k], input.rowWeights);
      },
      receive(k, fit) {
        if (fit.status === "converged") losses[k] = lossOf(fit);
        if (losses[k] >= leastLoss) return;
        leastLoss = losses[k];
        const predictorWeights = writeWeights(points[k], new Float64Array(dimension));
        best = { predictorWeights, fit: { ...fit, weights: fit.weights.slice() } };
      },
    });
    return losses;
  }
  const { objective: bound } = yield* solver.solveOne(outcomes.columns, outcomes.target);
  yield* evolve(dimension, lossesAt, bound * (1 + solver.limits.tolerance), random);

  // Solved once more as if v had been given, so that giving it reproduces the result.
  const final = yield* matchWith(solver, traits, outcomes, best.predictorWeights);
  const stop = solver.limits.clock.stop;
  return stop ? { ...best, fit: { ...best.fit, status: stop } } : final;
}

/** The v that a point of the unit cube stands for, on a logarithmic scale. It sums to 1. */
function writeWeights(point: Float64Array, out: Float64Array): Float64Array {
  for (let i = 0; i < point.length; i++) out[i] = Math.exp(DECADES * Math.LN10 * (point[i] - 1));
  return rescale(out, 1 / sum(out));
}
