import type { NewtonPoint } from "../../objectives/problem.ts";
import type { Vertices } from "../../polytopes/vertices.ts";
import { least } from "./least.ts";

/** The fewest vertices without weight that a working set takes in. */
const FEWEST = 64;

/**
 * A working set takes in this many vertices for each that is likely to enter the support, and this
 * share of the support besides. A spare vertex costs a few steps; a missing one, a full pass.
 */
const OVERSUPPLY = 1.5;
const SPARE = 1 / 8;

/** It grows by at most this multiple of the support, or with a forecast by this share of all. */
const MOST_GROWTH = 2;
const MOST_SHARE = 1 / 8;

/** The standard deviations by which the signs of a gradient must be lopsided to show a factor. */
const LOPSIDED = 6;

/** The share of a working set that is then added from the other sign. */
const RESERVE = 1 / 4;

/** The forecast is final once a round of it rules out less than this share of its vertices. */
const FORECAST_CHANGE = 0.02;

/** The vertices to work on, and a measure of how much the support is still changing. */
export interface WorkingSet {
  /** In ascending order. */
  readonly vertices: Int32Array;
  /** The vertices that may enter the support, as a multiple of those in it. */
  readonly turnover: number;
}

/** The support, the origin if it is listed, and the other vertices with the least slopes. */
export function workingSet(
  polytope: Vertices,
  point: NewtonPoint,
  slopes: Float64Array,
): WorkingSet {
  const { origin } = polytope;
  const { weights } = point;
  const support: number[] = [];
  let entering = 0;
  for (let i = 0; i < weights.length; i++) {
    if (weights[i] > 0 || i === origin) support.push(i);
    else entering += Number(slopes[i] < 0);
  }
  const spare = SPARE * support.length;
  let most = MOST_GROWTH * support.length;
  if (point.hessianEstimate && entering > Math.max(FEWEST, spare)) {
    // The origin takes any weight that is left over, at its own slope.
    const lowest = origin === undefined ? -Infinity : -slopes[origin];
    const { rank, diagonal } = point.hessianEstimate();
    entering = forecast(weights, slopes, diagonal, lowest);
    most = Math.max(most, Math.min(MOST_SHARE * weights.length, rank));
  }
  const room = Math.ceil(Math.max(FEWEST, Math.min(most, OVERSUPPLY * entering + spare)));
  const isCandidate = (i: number) => weights[i] === 0 && i !== origin;
  const others = least(slopes, room, isCandidate);
  const hidden = entering > support.length / 2 ? hiddenSign(polytope, slopes) : undefined;
  const reserve = hidden === undefined
    ? []
    : least(slopes, Math.floor(RESERVE * room), (i) => i % 2 === hidden && isCandidate(i));
  return {
    vertices: Int32Array.from(new Set([...support, ...others, ...reserve])).sort(),
    turnover: entering / support.length,
  };
}

/**
 * The sign, 0 for + and 1 for −, that a factor shared by the columns is hiding, if any. Such a factor
 * tilts the whole gradient one way, and once it is fitted the other sign's best vertices attract too.
 */
function hiddenSign({ signed, dimension }: Vertices, slopes: Float64Array): number | undefined {
  if (!signed) return undefined;
  let lead = 0;
  for (let i = 0; i < 2 * dimension; i += 2) lead += Math.sign(slopes[i + 1] - slopes[i]);
  return Math.abs(lead) > LOPSIDED * Math.sqrt(dimension) ? Number(lead > 0) : undefined;
}

/**
 * How many vertices would enter the support if the Hessian were diagonal. Each weight would then be
 * max(0, λ − (slope + τ) / diagonal), with τ ≥ `lowest` such that they sum to 1. Each round raises
 * τ to the value that would suit the weights that are still positive (Michelot, 1986).
 */
function forecast(
  weights: Float64Array,
  slopes: Float64Array,
  diagonal: (vertex: number) => number,
  lowest: number,
): number {
  const remaining = new Int32Array(weights.length);
  let size = 0;
  for (let i = 0; i < weights.length; i++) {
    if (weights[i] > 0 || slopes[i] < 0) remaining[size++] = i;
  }
  for (let threshold = lowest;;) {
    const before = size;
    let entering = 0;
    let excess = -1;
    let sensitivity = 0;
    size = 0;
    for (let k = 0; k < before; k++) {
      const i = remaining[k];
      const curvature = diagonal(i);
      if (!(curvature > 0 && weights[i] * curvature > slopes[i] + threshold)) continue;
      remaining[size++] = i;
      entering += Number(weights[i] === 0);
      excess += weights[i] - slopes[i] / curvature;
      sensitivity += 1 / curvature;
    }
    const isFinal = threshold !== lowest && size >= (1 - FORECAST_CHANGE) * before;
    if (isFinal || !(excess / sensitivity > threshold)) return entering;
    threshold = excess / sensitivity;
  }
}
