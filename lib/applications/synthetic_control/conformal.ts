// Conformal inference: Chernozhukov, Wüthrich and Zhu (2021). Without its effect, a time under
// treatment is like any other, so its residual should not be among the largest.
import { isStopped, type Run } from "../../common/run.ts";
import type { Task } from "../../common/task.ts";
import { dot, gather, rescale } from "../../common/vectors.ts";
import { count } from "../../common/wording.ts";
import { DEFAULT_LEVEL } from "../../fitting/options.ts";
import { residualOf } from "../../solvers/simplex_least_squares/ties.ts";
import { runCheck } from "./check.ts";
import { outermost, type Test } from "./conformal_search.ts";
import type { Tools } from "./estimate.ts";
import {
  type ConformalOptions,
  conformalRules,
  type PanelTime,
  type StudyCheckOptions,
} from "./options.ts";
import { meanOf } from "./panel.ts";
import { remainderRow, RidgeRegression } from "./ridge.ts";
import type { Fitted } from "./study.ts";

const ACTION = "find conformal intervals";

/** Residuals that differ by this share of the distance to the furthest donor are a tie. */
const TIED = 1e-12;

/** Added to 1 − level. As doubles 1 − 0.9 is below 0.1, so a p-value of 0.1 would exceed it. */
const LEVEL_ROUNDING = 1e-12;

/** The effect at one time under treatment. */
export interface ConformalRecord {
  /** The time, as the panel has it. */
  readonly time: PanelTime;
  /** Observed less synthetic. */
  readonly effect: number;
  /** The least effect that is not rejected. It may be −∞. */
  readonly lower: number;
  /** The greatest. It may be ∞. */
  readonly upper: number;
  /** The p-value of no effect at this time. */
  readonly pValue: number;
}

export interface Conformal {
  readonly run: Run;
  readonly study: Fitted;
  readonly level: number;
  /** The times that were finished, from the first under treatment. */
  readonly records: readonly ConformalRecord[];
  /** The p-value of no effect at any time, unless a stop came first. */
  readonly pValue: number | undefined;
  /** The number of fits, and of those that did not converge. */
  readonly fits: { all: number; open: number };
}

/** `inherited` are the options of the study. */
export function runConformal(
  study: Fitted,
  inherited: StudyCheckOptions,
  given: ConformalOptions,
): Promise<Conformal> {
  if (study.estimator === "sdid" || study.predictors) {
    const [cause, fix] = study.predictors
      ? ['weights that match "predictors" do not', 'fit without "predictors"']
      : ['the time weights of "sdid" do not', 'fit with estimator: "sc" or "augmented"'];
    throw new TypeError(
      `Cannot ${ACTION}: they need a fit that treats all times alike, and ${cause}. Use ` +
        `fit.placebo(), or ${fix}`,
    );
  }
  const { timeline, first, before } = study.panel;
  const times = [...timeline.times.keys()];
  const [earlier, later] = [times.slice(first, before), times.slice(before)];
  const check = { action: ACTION, title: "Conformal intervals", rules: conformalRules };
  return runCheck(check, inherited, given, function* ({ level = DEFAULT_LEVEL }, checker) {
    const records: ConformalRecord[] = [];
    const tools = checker.toolsOf(() => `${records.length} of ${count(later.length, "time")}`);
    const fits = { all: 0, open: 0 };
    const refitOn = (rows: number[]) => refitOf(study, rows, tools, fits);
    const whole = yield* refitOn([...earlier, ...later]);
    const noEffect = yield* whole.probe(0, whole.start);
    const needed = neededAt(level, earlier.length);
    for (const t of noEffect ? later : []) {
      const effect = study.estimate.effects[t];
      const ends = yield* intervalOf(yield* refitOn([...earlier, t]), effect, needed);
      if (!ends) break;
      records.push({ time: timeline.times[t], effect, ...ends });
    }
    const pValue = noEffect && blockPValue(noEffect.residuals, later.length, whole.rounding);
    const run = checker.runOf(tools, records.length === later.length);
    return { run, study, level, records, pValue, fits };
  });
}

/** How many of the earlier residuals must be as large as the last, for a p-value above 1 − level. */
export function neededAt(level: number, earlier: number): number {
  return Math.min(earlier, Math.floor((1 - level + LEVEL_ROUNDING) * (earlier + 1)));
}

/** The least number of earlier times with which anything can be rejected at this level. */
export function leastTimesAt(level: number): number {
  return Math.ceil(1 / (1 - level + LEVEL_ROUNDING)) - 1;
}

/** The study's fit on some of the times, with x added to the treated units' outcome at the last. */
interface Refit extends Omit<Test, "needed"> {
  /** The study's own weights on the simplex. */
  readonly start: Float64Array;
  /** The distance from the treated units to the furthest donor, once x is added. */
  furthestDonor(x: number): number;
  /** What a unit of imbalance at the last time adds to the residuals. */
  readonly response: Float64Array;
}

function* refitOf(
  { panel, estimate, ridge }: Fitted,
  rows: readonly number[],
  { solver, tally }: Tools,
  fits: Conformal["fits"],
): Task<Refit> {
  const indices = Int32Array.from(rows);
  const observed = gather(meanOf(panel.outcomes, panel.treated), indices);
  const donors = panel.donors.map((u) => gather(panel.outcomes[u], indices));
  const columns = donors.map((own) => own.map((outcome, i) => outcome - observed[i]));
  const last = rows.length - 1;

  const regression = ridge === undefined ? undefined : yield* RidgeRegression.of(donors);
  const map = (regression && (yield* regression.correction(ridge!))) ??
    { remainder: (r: Float64Array) => r };
  // With more donors than times, a small ridge shrinks every residual.
  const gain = regression && donors.length > rows.length
    ? longest(rows.map((_, i) => remainderRow(map, rows.length, i)))
    : 1;
  const furthestDonor = (x: number) =>
    longest(columns.map((column) => column.with(last, column[last] - x)));
  return {
    start: gather(estimate.uncorrected ?? estimate.weights, Int32Array.from(panel.donors)),
    furthestDonor,
    gain,
    rounding: TIED * gain * furthestDonor(0),
    response: remainderRow(map, rows.length, last),
    *probe(x, start) {
      const target = new Float64Array(rows.length).fill(x, last);
      const { weights, status } = yield* solver.solveOne(columns, target, { start, tally });
      const isCutShort = isStopped(status) || (yield);
      fits.all++;
      if (isCutShort || status !== "converged") fits.open++;
      if (isCutShort) return undefined;
      const imbalance = rescale(residualOf({ columns, target }, weights), -1);
      return { x, weights, imbalance, residuals: map.remainder(imbalance) };
    },
  };
}

/** The interval and the p-value of the last time of a refit. It gives nothing after a stop. */
function* intervalOf(
  refit: Refit,
  effect: number,
  needed: number,
): Task<Pick<ConformalRecord, "lower" | "upper" | "pValue"> | undefined> {
  const noEffect = yield* refit.probe(0, refit.start);
  if (!noEffect) return undefined;
  const pValue = blockPValue(noEffect.residuals, 1, refit.rounding);
  const radius = radiusOf(refit, -effect, needed);
  if (radius === Infinity) return { lower: -Infinity, upper: Infinity, pValue };

  const probes = [];
  for (const x of [-effect - radius, -effect, -effect + radius]) {
    const probe = yield* refit.probe(x, refit.start);
    if (!probe) return undefined;
    probes.push(probe);
  }
  const test = { ...refit, needed };
  const ends: number[] = [];
  for (const [near, centre, far] of [probes, probes.toReversed()]) {
    let x = yield* outermost(test, centre, far);
    // The refit of "augmented" need not accept its own estimate.
    if (x === "none") x = yield* outermost(test, near, centre);
    if (x === "stopped") return undefined;
    ends.push(x === "none" ? effect : 0 - x);
  }
  return { lower: ends[0], upper: ends[1], pValue };
}

/**
 * A distance from `centre` beyond which every x is rejected. Far out, the residuals are the
 * response times that distance, give or take what the donors' hull can absorb.
 */
function radiusOf(
  { response, gain, furthestDonor, rounding }: Refit,
  centre: number,
  needed: number,
): number {
  if (needed === 0) return Infinity;
  const rivals = response.subarray(0, -1).map(Math.abs).sort();
  const lead = response.at(-1)! - rivals.at(-needed)!;
  return lead > TIED * gain ? 2 * (gain * furthestDonor(centre) + rounding) / lead : Infinity;
}

/** The share of the cyclic blocks of residuals whose sizes add up to as much as the last block's. */
function blockPValue(residuals: Float64Array, length: number, rounding: number): number {
  const totals = residuals.map((_, start) => {
    let total = 0;
    for (let k = 0; k < length; k++) total += Math.abs(residuals[(start + k) % residuals.length]);
    return total;
  });
  const own = totals.at(-length)!;
  return totals.filter((total) => total + length * rounding >= own).length / totals.length;
}

function longest(vectors: readonly Float64Array[]): number {
  return Math.sqrt(vectors.reduce((most, vector) => Math.max(most, dot(vector, vector)), 0));
}
