// The augmented synthetic control: Ben-Michael, Feller and Rothstein (2021). A ridge regression
// over the donors corrects for what the weights on the simplex leave unmatched.
import type { Task } from "../../common/task.ts";
import { addScaled, argMin, centered, dot, maxAbs, scatter, sum } from "../../common/vectors.ts";
import { bound } from "../../display/verdict.ts";
import { residualOf } from "../../solvers/simplex_least_squares/ties.ts";
import type { Design } from "./design.ts";
import {
  donorsOf,
  effectsOf,
  type Estimator,
  matchingThen,
  outcomesBefore,
  type Tools,
} from "./estimate.ts";
import { meanOf, type Panel } from "./panel.ts";
import { remainderRow, RidgeRegression } from "./ridge.ts";

/** The authors' grid: from the largest eigenvalue down to `fall` of it, in equal ratios. */
const GRID = { steps: 20, fall: 1e-8 };

export function byAugmenting(panel: Panel, ridge: number): Estimator {
  const { outcomes, first, before } = panel;
  const columns = outcomesBefore(panel);
  return matchingThen(columns, 0, function* (assignment, fit, { solver, tally }) {
    const donors = donorsOf(panel, assignment);
    const regression = yield* RidgeRegression.of(donors.map((u) => columns[u]));
    const correction = regression && (yield* regression.correction(ridge));
    const gaps = effectsOf(panel, assignment, fit.weights);
    const changes = new Float64Array(columns.length);
    if (correction) scatter(correction.changes(gaps.subarray(first, before)), donors, changes);
    // The changes sum to 0, so any donor will do as their origin, however far off the treated are.
    const shift = residualOf({ columns: outcomes, target: outcomes[donors[0]] }, changes);
    const status = correction ? fit.status : solver.limits.clock.stop ?? "stalled";
    tally?.end(status);
    const weights = addScaled(changes, 1, fit.weights);
    return { weights, effects: addScaled(gaps, -1, shift), status, uncorrected: fit.weights };
  });
}

/** The user's ridge, or else the cross-validated one. It is 0 if there is nothing to choose from. */
export function* ridgeOf({ panel, givenRidge }: Design, tools: Tools): Task<number> {
  const before = outcomesBefore(panel);
  const columns = panel.donors.map((u) => before[u]);
  const regression = yield* RidgeRegression.of(columns);
  if (!regression) return givenRidge ?? 0;
  const { leastRidge } = regression;
  if (givenRidge === undefined) {
    return leastRidge > 0
      ? yield* crossValidated(regression, columns, meanOf(before, panel.treated), tools)
      : 0;
  }
  if (givenRidge >= leastRidge || leastRidge === Infinity) return givenRidge;
  throw new RangeError(
    `Cannot ${tools.solver.limits.action}: a "ridge" of ${givenRidge} is lost in the rounding of ` +
      `these outcomes. Give at least ${bound(leastRidge)}, or leave it out to have it chosen`,
  );
}

/**
 * The largest ridge whose error at held-out times is within a standard error of the least. The
 * regression needs no refit: if the weights fitted without time t leave the imbalance r at all the
 * times, their correction without t leaves (Mr)ₜ / Mₜₜ there.
 */
function* crossValidated(
  regression: RidgeRegression,
  columns: readonly Float64Array[],
  target: Float64Array,
  { solver, tally }: Tools,
): Task<number> {
  const imbalances: Float64Array[] = [];
  yield* solver.solve({
    columns,
    count: target.length - 1,
    isWeighted: true,
    pose(t, input) {
      input.target.set(target);
      input.rowWeights.fill(1)[t] = 0;
    },
    receive(_, { weights, status }) {
      imbalances.push(residualOf({ columns, target }, weights));
      tally?.end(status);
    },
  });
  const largest = yield* regression.largestEigenvalue();
  // Errors are measured in this unit, so that their fourth powers stay in range.
  const unit = maxAbs(Float64Array.from(imbalances, maxAbs)) || 1;

  const trials: { ridge: number; error: number; standardError: number }[] = [];
  for (let step = 0; step <= GRID.steps; step++) {
    const ridge = largest * GRID.fall ** (step / GRID.steps);
    const correction = yield* regression.correction(ridge);
    const squares = new Float64Array(imbalances.length);
    for (const [t, imbalance] of imbalances.entries()) {
      if (!correction || (yield)) return largest;
      const row = remainderRow(correction, target.length, t);
      squares[t] = (dot(row, imbalance) / row[t] / unit) ** 2;
    }
    const [folds, deviations] = [squares.length, centered(squares)];
    const standardError = Math.sqrt(dot(deviations, deviations) / (folds - 1) / folds);
    trials.push({ ridge, error: sum(squares) / folds, standardError });
  }
  const best = trials[argMin(trials.map(({ error }) => error))];
  return (trials.find(({ error }) => error <= best.error + best.standardError) ?? best).ridge;
}
