import type { Point } from "../../objectives/problem.ts";
import { Axes } from "../../polytopes/axes.ts";
import type { Vertices } from "../../polytopes/vertices.ts";

/** The fewest vertices without weight that a working set takes in. */
const FEWEST = 64;

/** The vertices to work on, and a measure of how much the support is still changing. */
export interface WorkingSet {
  /** In ascending order. */
  readonly vertices: Int32Array;
  /** The vertices that may enter the support, as a multiple of those in it. */
  readonly turnover: number;
}

/** The support, and those other vertices that have the least slopes. */
export function workingSet(polytope: Vertices, point: Point): WorkingSet {
  const { weights } = point, slopes = point.slopes();
  const origin = polytope instanceof Axes ? polytope.origin : undefined;
  const support: number[] = [], attracting: number[] = [];
  for (let i = 0; i < weights.length; i++) {
    if (weights[i] > 0 || i === origin) support.push(i);
    else if (slopes[i] < 0) attracting.push(i);
  }
  let entering = attracting.length;
  let room = Math.min(2 * support.length, 2 * attracting.length + support.length / 16);
  if (point.stiffness && attracting.length > Math.max(FEWEST, support.length / 8)) {
    entering = forecast(point, point.stiffness(), support, attracting, origin);
    room = Math.min(2 * entering + support.length / 8, Math.max(room, weights.length / 8));
  }
  const isCandidate = (i: number) => weights[i] === 0 && i !== origin;
  const others = least(slopes, Math.ceil(Math.max(FEWEST, room)), isCandidate);
  const vertices = Int32Array.from(support.concat(others)).sort();
  return { vertices, turnover: entering / support.length };
}

/**
 * How many vertices would enter the support if the Hessian were diagonal. Each weight would then be
 * max(0, λ − (slope + τ) / stiffness), with τ such that they sum to 1. Each round raises τ to the
 * value that would suit the weights that are still positive.
 */
function forecast(
  point: Point,
  stiffness: (vertex: number) => number,
  support: readonly number[],
  attracting: readonly number[],
  origin: number | undefined,
): number {
  const { weights } = point, slopes = point.slopes();
  let remaining = support.concat(attracting).filter((i) => stiffness(i) > 0);
  // The origin takes any weight that is left over at its own slope.
  let threshold = origin === undefined ? -Infinity : -slopes[origin];
  for (let size = Infinity; remaining.length < size;) {
    size = remaining.length;
    let excess = -1, give = 0;
    for (const i of remaining) {
      excess += weights[i] - slopes[i] / stiffness(i);
      give += 1 / stiffness(i);
    }
    threshold = Math.max(threshold, excess / give);
    remaining = remaining.filter((i) => weights[i] * stiffness(i) > slopes[i] + threshold);
  }
  return remaining.filter((i) => weights[i] === 0).length;
}

/** The indices of the `count` least values among the candidates, in linear time for a fixed count. */
export function least(
  values: Float64Array,
  count: number,
  isCandidate: (i: number) => boolean,
): number[] {
  let kept: number[] = [], threshold = Infinity;
  const prune = () => {
    if (kept.length <= count) return;
    const sorted = new Float64Array(kept.length);
    kept.forEach((i, k) => sorted[k] = values[i]);
    threshold = sorted.sort()[count - 1];
    let ties = count - sorted.indexOf(threshold);
    kept = kept.filter((i) => values[i] < threshold || (values[i] === threshold && ties-- > 0));
  };
  for (let i = 0; i < values.length; i++) {
    if (values[i] < threshold && isCandidate(i) && kept.push(i) >= 3 * count) prune();
  }
  prune();
  return kept;
}
