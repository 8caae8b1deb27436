import type { NewtonPoint, NewtonProblem } from "../../objectives/problem.ts";
import { least } from "./least.ts";

/** The fewest vertices without weight that a working set takes in. */
const FEWEST = 64;

/** The vertices to work on, and a measure of how much the support is still changing. */
export interface WorkingSet {
  /** In ascending order. */
  readonly vertices: Int32Array;
  /** The vertices that may enter the support, as a multiple of those in it. */
  readonly turnover: number;
}

/** The support, and twice as many others as are likely to join it: those with the least slopes. */
export function workingSet(
  { vertices: polytope, isLarge }: NewtonProblem,
  point: NewtonPoint,
  slopes: Float64Array,
): WorkingSet {
  const { weights } = point, origin = polytope.origin;
  const support: number[] = [];
  let entering = 0;
  for (let i = 0; i < weights.length; i++) {
    if (weights[i] > 0 || i === origin) support.push(i);
    else entering += Number(slopes[i] < 0);
  }
  let most = 2 * support.length;
  if (point.hessianEstimate && entering > Math.max(FEWEST, support.length / 8)) {
    // The origin takes any weight that is left over, at its own slope.
    const lowest = origin === undefined ? -Infinity : -slopes[origin];
    const { rank, diagonal } = point.hessianEstimate();
    entering = forecast(weights, slopes, diagonal, lowest);
    most = Math.max(most, Math.min(weights.length / 8, rank));
  }
  const room = Math.ceil(Math.max(FEWEST, Math.min(most, 2 * entering + support.length / 8)));
  const isCandidate = (i: number) => weights[i] === 0 && i !== origin;
  const others = least(slopes, room, isCandidate);
  // A factor that the columns share still tilts all slopes toward one sign. When it has been fitted,
  // the best vertices of the other sign will attract too.
  const isTilted = isLarge && polytope.count > 2 * polytope.dimension &&
    entering > support.length / 2;
  const rareSign = Number(others.filter((i) => i % 2 === 1).length < room / 2);
  const rare = isTilted
    ? least(slopes, room >> 2, (i) => i % 2 === rareSign && isCandidate(i))
    : [];
  const vertices = Int32Array.from(new Set([...support, ...others, ...rare])).sort();
  return { vertices, turnover: entering / support.length };
}

/**
 * How many vertices would enter the support if the Hessian were diagonal. Each weight would then be
 * max(0, λ − (slope + τ) / diagonal), with τ ≥ `lowest` such that they sum to 1. Each round raises
 * τ to the value that would suit the weights that are still positive.
 */
function forecast(
  weights: Float64Array,
  slopes: Float64Array,
  diagonal: (vertex: number) => number,
  lowest: number,
): number {
  let threshold = lowest, entering = 0, size = 0;
  for (let i = 0; i < weights.length; i++) size += Number(weights[i] > 0 || slopes[i] < 0);
  const remaining = new Int32Array(size);
  for (let i = 0, k = 0; k < size; i++) if (weights[i] > 0 || slopes[i] < 0) remaining[k++] = i;

  for (let before = Infinity; size < 0.98 * before;) {
    let excess = -1, give = 0;
    [before, size, entering] = [size, 0, 0];
    for (let k = 0; k < before; k++) {
      const i = remaining[k], own = diagonal(i);
      if (!(own > 0 && weights[i] * own > slopes[i] + threshold)) continue;
      remaining[size++] = i;
      entering += Number(weights[i] === 0);
      excess += weights[i] - slopes[i] / own;
      give += 1 / own;
    }
    if (!(excess / give > threshold)) break;
    if (threshold === lowest) before = Infinity;
    threshold = excess / give;
  }
  return entering;
}
