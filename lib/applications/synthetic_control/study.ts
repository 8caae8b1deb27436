// One study from end to end: the estimate, and what its reader must be told.
import type { Task } from "../../common/task.ts";
import { argMax, centered, dot, gather, rootMeanSquare } from "../../common/vectors.ts";
import { count, describe, quoteSome } from "../../common/wording.ts";
import type { SimplexSolver } from "../../solvers/simplex_least_squares/solver.ts";
import { residualOf } from "../../solvers/simplex_least_squares/ties.ts";
import { areUnique } from "../../solvers/simplex_least_squares/uniqueness.ts";
import { byAugmenting, ridgeOf } from "./augmented.ts";
import type { Design } from "./design.ts";
import {
  byOutcomes,
  type Estimate,
  type Estimator,
  outcomesBefore,
  type Tools,
} from "./estimate.ts";
import { meanOf, nameOf, type Panel } from "./panel.ts";
import { byPredictors, underWeights } from "./predictor_match.ts";
import { type Predictors, predictorsOf } from "./predictors.ts";
import { byDifferences } from "./sdid.ts";

/** A design with its estimate. */
export interface Fitted extends Design {
  /** For "augmented", the ridge that was given or chosen. */
  readonly ridge: number | undefined;
  readonly predictors: Predictors | undefined;
  /** The estimator, ready for other assignments. */
  readonly estimateAll: Estimator;
  readonly estimate: Estimate;
}

export interface Study extends Fitted {
  /** With predictors, a proven lower bound on the RMSE before the treatment of any weights. */
  readonly rmseBound: number | undefined;
  readonly warnings: readonly string[];
}

export function* fitDesign(design: Design, tools: Tools): Task<Fitted> {
  const { panel, estimator, windows } = design;
  const predictors = windows.length > 0
    ? predictorsOf(tools.solver.limits.action, panel, windows)
    : undefined;
  const ridge = estimator === "augmented" ? yield* ridgeOf(design, tools) : undefined;
  let estimateAll: Estimator;
  if (predictors) estimateAll = byPredictors(panel, predictors);
  else if (ridge !== undefined) estimateAll = byAugmenting(panel, ridge);
  else estimateAll = estimator === "sdid" ? byDifferences(panel) : byOutcomes(panel);

  const estimates: Estimate[] = [];
  const keep = (_: number, one: Estimate) =>
    estimates.push({ ...one, weights: one.weights.slice() });
  yield* estimateAll([{ treated: panel.treated, excluded: panel.treated }], keep, tools);
  return { ...design, ridge, predictors, estimateAll, estimate: estimates[0] };
}

export function* runStudy(design: Design, tools: Tools): Task<Study> {
  const { panel, estimator, windows } = design;
  const { solver } = tools;
  let rmseBound: number | undefined;
  if (windows.length > 0) {
    const before = outcomesBefore(panel);
    const target = meanOf(before, panel.treated);
    const best = yield* solver.solveOne(panel.donors.map((u) => before[u]), target);
    rmseBound = Math.sqrt(Math.max(0, best.objective - best.gap) / target.length);
  }
  const fitted = yield* fitDesign(design, tools);
  const { predictors, estimate } = fitted;
  const warnings = [
    ...panel.warnings,
    ...estimator === "augmented" ? [] : rangeWarnings(design),
    ...predictors ? predictorWarnings(design, predictors) : [],
    ...predictors ? yield* searchWarnings(solver, panel, predictors, estimate) : [],
    ...estimator === "sdid" ? [] : yield* tieWarnings(solver, panel, predictors, estimate),
  ];
  return { ...fitted, rmseBound, warnings };
}

/**
 * The weight at which a predictor is alone, and the imbalance that then matters, in standard
 * deviations and beyond what equal weights would leave.
 */
const LONE = { weight: 0.99, imbalance: 0.1 };

/** A difference of this share of a series' size may be rounding. */
const ROUNDING = 1e-12;

/** The entries at which the treated units' mean lies beyond all the donors. */
function outsideRange({ treated, donors }: Panel, vectors: readonly Float64Array[]): number[] {
  const own = meanOf(vectors, treated);
  const margin = ROUNDING * rootMeanSquare(own);
  return [...own.keys()].filter((i) =>
    donors.every((u) => vectors[u][i] < own[i] - margin) ||
    donors.every((u) => vectors[u][i] > own[i] + margin)
  );
}

function subjectOf(panel: Panel): string {
  return panel.treated.length > 1 ? "The treated units' mean" : nameOf(panel, panel.treated);
}

function rangeWarnings({ panel, estimator }: Design): string[] {
  const before = outcomesBefore(panel);
  const outside = outsideRange(panel, estimator === "sdid" ? before.map(centered) : before).length;
  const fitted = panel.before - panel.first;
  // With its level set aside, a unit leaves the range now and then by noise alone.
  if (outside <= (estimator === "sdid" ? fitted / 2 : 0)) return [];
  const fix = estimator === "sdid"
    ? "That holds even with its level set aside. Add donors with more similar trends."
    : 'Add donors that are more like it, or try estimator: "sdid", which allows another level, or ' +
      '"augmented", which extrapolates.';
  return [
    `${subjectOf(panel)} lies outside the donors' range at ${outside} of the ` +
    `${count(fitted, "time")} before the treatment, where no mixture can match it. ${fix}`,
  ];
}

function predictorWarnings({ panel, windows }: Design, { names, scaled }: Predictors): string[] {
  const outside = outsideRange(panel, scaled).map((k) => names[k]);
  const late = names.filter((_, k) => windows[k].end > panel.before);
  const warnings: string[] = [];
  if (outside.length > 0) {
    warnings.push(
      `${subjectOf(panel)} lies outside the donors' range in ` +
        `${quoteSome(outside, 3)}. Add donors that are more like it.`,
    );
  }
  if (late.length > 0) {
    warnings.push(
      `The treatment may have changed ${quoteSome(late, 3)}, and matching that hides its effect. ` +
        `End each predictor by ${panel.timeline.label(panel.before - 1)}.`,
    );
  }
  return warnings;
}

/** A search may put all the weight on one predictor, and leave the others needlessly unbalanced. */
function* searchWarnings(
  solver: SimplexSolver,
  { treated, donors }: Panel,
  { names, scaled, weights: given }: Predictors,
  { weights, predictorWeights, status }: Estimate,
): Task<string[]> {
  const heaviest = argMax(predictorWeights!);
  if (given || status !== "converged" || predictorWeights![heaviest] < LONE.weight) return [];
  const target = meanOf(scaled, treated);
  const found = residualOf({ columns: scaled, target }, weights);
  const even = yield* solver.solveOne(donors.map((u) => scaled[u]), target);
  if (dot(found, found) - even.objective <= names.length * LONE.imbalance ** 2) return [];
  return [
    `The search gave nearly all the weight to ${describe(names[heaviest])}, so the other ` +
    'predictors are hardly matched. See balance(), and to make them count, give "predictorWeights".',
  ];
}

function* tieWarnings(
  solver: SimplexSolver,
  panel: Panel,
  predictors: Predictors | undefined,
  estimate: Estimate,
): Task<string[]> {
  const { uncorrected: weights = estimate.weights, predictorWeights, status } = estimate;
  if (status !== "converged") return [];
  const matched = predictors
    ? underWeights(predictors.scaled, predictorWeights!)
    : outcomesBefore(panel);
  const columns = panel.donors.map((u) => matched[u]);
  if (yield* areUnique(solver, columns, gather(weights, Int32Array.from(panel.donors)))) return [];
  return [
    predictors
      ? "The weights are not unique: others match the predictors equally well, so the outcomes " +
        'broke the tie. Add predictors, or choose fewer "donors".'
      : "The weights are not unique: others fit equally well before the treatment, and may give " +
        'another effect. Use more times, fewer "donors", or estimator: "sdid".',
  ];
}
