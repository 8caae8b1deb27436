// Which variables the engine works on, and how far, until the next full pass.
import { zeroIndices } from "../../common/allocation.ts";
import { range, select } from "../../common/vectors.ts";
import { least } from "./least.ts";

/** The fewest variables at a bound that a working set takes in. */
export const FEWEST = 64;

/**
 * A working set takes in this many variables for each that is likely to enter the support, and this
 * share of the support besides. A spare variable costs a few steps; a missing one, a full pass.
 */
const OVERSUPPLY = 1.5;
const SPARE = 1 / 8;

/** It grows by at most this multiple of the support, or with a forecast by this share of all. */
const MOST_GROWTH = 2;
export const MOST_SHARE = 1 / 8;

/** The standard deviations by which the signs of a gradient must be lopsided to show a factor. */
const LOPSIDED = 6;

/** The share of a working set that is then added from the other sign. */
const RESERVE = 1 / 4;

/** The forecast is final once a round of it rules out less than this share of its variables. */
const FORECAST_CHANGE = 0.02;

/** The share of the gap that suffices to aim for. Less costs a sweep; more risks another full pass. */
const AIM = 0.5;

/** The turnover below which a working set is taken to hold the final support. */
const FINAL_TURNOVER = 0.15;

/** The share of all variables below which solving a set in full costs less than another pass. */
const SMALL_SET = 0.01;

/** The largest share of the gap that is left on a set that will change, and on any set. */
const ROUGHEST = 0.1;
const LEAST_FALL = 1 / 4;

/** What a full pass says of all variables. */
export interface Survey {
  /** How the Lagrangian changes as each leaves its bound: negative if it would fall, ∞ if it cannot. */
  readonly slopes: Float64Array;
  /** The variables that are in use, and any others that must be in the set. */
  readonly support: readonly number[];
  /** The gradient, where the variables have either sign and its signs are known. */
  readonly gradient?: Float64Array;
  readonly estimate?: () => Estimate;
  /** The fewest others to take in, where the slopes say well which will enter. */
  readonly fewest?: number;
}

/** A rough picture of a problem with one budget, in the units of the slopes. */
export interface Estimate {
  /** The budget, and how much of it each variable of the support uses. */
  readonly total: number;
  readonly weights: ArrayLike<number>;
  /** How far the budget's multiplier may fall. */
  readonly multiplier: number;
  /** The most variables that may enter at once. */
  readonly most: number;
  diagonal(id: number): number;
}

/** The variables to work on, and a measure of how much the support is still changing. */
export interface WorkingSet {
  /** In ascending order. */
  readonly ids: Int32Array;
  /** The variables that may enter the support, as a multiple of those in it. */
  readonly turnover: number;
}

/** The support and the other variables of least slope: at most `most` in all, and `growth` times the usual. */
export function workingSet(survey: Survey, most = Infinity, growth = 1): WorkingSet {
  const { slopes, support, gradient, estimate, fewest = FEWEST } = survey;
  const isTaken = zeroIndices(slopes.length);
  let entering = 0;
  for (const id of support) isTaken[id] = 1;
  for (let id = 0; id < slopes.length; id++) if (slopes[id] < 0 && !isTaken[id]) entering++;
  const spare = SPARE * support.length;
  let largest = MOST_GROWTH * support.length;
  if (estimate && entering > Math.max(FEWEST, spare)) {
    const known = estimate();
    entering = forecast(survey, isTaken, known);
    largest = Math.max(largest, known.most);
  }
  const usual = Math.max(fewest, Math.min(largest, OVERSUPPLY * entering + spare));
  const room = Math.ceil(Math.min(growth * (usual + support.length), most)) - support.length;
  for (const id of least(slopes, room, (id) => !isTaken[id])) isTaken[id] = 1;
  const hidden = gradient && entering > support.length / 2 ? hiddenSign(gradient) : 0;
  if (hidden !== 0) {
    const isHidden = (id: number) => !isTaken[id] && hidden * gradient![id] > 0;
    for (const id of least(slopes, Math.floor(RESERVE * room), isHidden)) isTaken[id] = 1;
  }
  return {
    ids: select(range(slopes.length), (id) => isTaken[id] === 1),
    turnover: entering / Math.max(1, support.length),
  };
}

/** The gap to aim for on a set, given the gap now and the one that suffices, among `count` variables. */
export function targetOn(set: WorkingSet, count: number, gap: number, enough: number): number {
  const { ids, turnover } = set;
  // Accuracy on a set that is about to change is wasted.
  const isFinal = turnover < FINAL_TURNOVER || ids.length < SMALL_SET * count ||
    ids.length === count;
  const rough = isFinal ? 0 : gap * Math.min(ROUGHEST, (turnover / 2) ** 2);
  return Math.min(Math.max(AIM * enough, rough), LEAST_FALL * gap || AIM * enough);
}

/**
 * The sign of the gradient that a factor shared by the columns is hiding, or 0. Such a factor tilts
 * the whole gradient one way, and once it is fitted the other sign's best variables attract too.
 */
function hiddenSign(gradient: Float64Array): number {
  const lead = gradient.reduce((lead, slope) => lead + Math.sign(slope), 0);
  return Math.abs(lead) > LOPSIDED * Math.sqrt(gradient.length) ? -Math.sign(lead) : 0;
}

/**
 * How many variables would enter the support if the Hessian were diagonal. Each weight would then be
 * max(0, λ − (slope + τ) / diagonal), with τ such that they use up the budget. Each round raises τ to
 * the value that would suit the weights that are still positive (Michelot, 1986).
 */
function forecast({ slopes, support }: Survey, isTaken: Int32Array, estimate: Estimate): number {
  const weights = new Float64Array(slopes.length);
  support.forEach((id, k) => weights[id] = estimate.weights[k]);
  const remaining = new Int32Array(slopes.length);
  let size = 0;
  for (let id = 0; id < slopes.length; id++) {
    if (weights[id] > 0 || slopes[id] < 0) remaining[size++] = id;
  }
  const lowest = -estimate.multiplier;
  for (let threshold = lowest;;) {
    const before = size;
    let entering = 0;
    let excess = -estimate.total;
    let sensitivity = 0;
    size = 0;
    for (let k = 0; k < before; k++) {
      const id = remaining[k];
      const curvature = estimate.diagonal(id);
      if (!(curvature > 0 && weights[id] * curvature > slopes[id] + threshold)) continue;
      remaining[size++] = id;
      entering += 1 - isTaken[id];
      excess += weights[id] - slopes[id] / curvature;
      sensitivity += 1 / curvature;
    }
    const isFinal = threshold !== lowest && size >= (1 - FORECAST_CHANGE) * before;
    if (isFinal || !(excess / sensitivity > threshold)) return entering;
    threshold = excess / sensitivity;
  }
}
