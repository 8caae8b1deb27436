import type { Point } from "../../objectives/problem.ts";
import { Axes } from "../../polytopes/axes.ts";
import type { Vertices } from "../../polytopes/vertices.ts";

/** The fewest vertices without weight that a working set takes in. */
const FEWEST = 64;

/** The vertices to work on, and a measure of how much the support is still changing. */
export interface WorkingSet {
  /** In ascending order. */
  readonly vertices: Int32Array;
  /** The vertices that attract but have no weight, as a multiple of those that have some. */
  readonly turnover: number;
}

/** The support, and about as many again of the other vertices: those with the least slopes. */
export function workingSet(polytope: Vertices, point: Point): WorkingSet {
  const { weights } = point, slopes = point.slopes();
  const origin = polytope instanceof Axes ? polytope.origin : undefined;
  const chosen: number[] = [];
  let attracting = 0;
  for (let i = 0; i < weights.length; i++) {
    if (weights[i] > 0 || i === origin) chosen.push(i);
    else if (slopes[i] < 0) attracting++;
  }
  const support = chosen.length;
  const room = Math.max(FEWEST, Math.min(2 * support, 2 * attracting + support / 16));
  const isCandidate = (i: number) => weights[i] === 0 && i !== origin;
  const vertices = Int32Array.from(chosen.concat(least(slopes, Math.ceil(room), isCandidate)));
  return { vertices: vertices.sort(), turnover: attracting / support };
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
