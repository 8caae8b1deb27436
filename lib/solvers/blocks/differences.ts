// Lines and Hessians of a user's function, from its gradients at points of the blocks alone. It may
// be undefined anywhere else.
import type { Task } from "../../common/task.ts";
import { dot, gather, range } from "../../common/vectors.ts";
import type { Line } from "../../objectives/line_search.ts";
import type { Point, Problem } from "../../objectives/problem.ts";
import type { Blocks } from "../../polytopes/blocks.ts";
import { pointOf } from "../../polytopes/vertices.ts";
import { advanced, type Pair, room } from "./moves.ts";

/** The weight moved for a difference. More blurs a changing curvature, and less is lost in rounding. */
const STEP = 1e-6;

/** Near a bound, where a barrier's curvature soars, the step is this share of the distance. */
const NEAR_STEP = 1e-3;

/** Along an edge that is far longer than x, as in a wide box, the step moves x by this share of its length. */
const LONG_EDGE_STEP = 1e-5;

/** The least relative change of a slope that has digits enough. */
const RESOLVED = 1e-9;

/** The line along a direction over the weights `which`. */
export function lineByEvaluations(
  problem: Problem,
  blocks: Blocks,
  weights: Float64Array,
  which: Int32Array,
  direction: Float64Array,
): Line {
  return (t) => {
    const point = problem.at(advanced(blocks, weights, which, direction, t));
    return point.objective < Infinity ? dot(gather(point.slopes(), which), direction) : Infinity;
  };
}

/** The change of the slopes for each unit of weight moved, and the weight that was moved. */
interface Difference {
  readonly rates: Float64Array;
  readonly step: number;
}

/**
 * The Hessian on `which`, with each block's best donor as its origin: entry (k, l) is the curvature
 * between the edges from their donors to k and to l.
 */
export function* hessianByDifferences(
  problem: Problem,
  blocks: Blocks,
  point: Point,
  which: Int32Array,
): Task<Float64Array[] | undefined> {
  const { weights } = point;
  const slopes = point.slopes();
  const lengthOf = (shares: Float64Array, of?: Int32Array) => {
    const vector = pointOf(problem.vertices, shares, of);
    return Math.sqrt(dot(vector, vector));
  };
  const reach = LONG_EDGE_STEP * lengthOf(weights);
  const below = (i: number) => weights[i] - blocks.lower[i];
  const above = (i: number) => blocks.upper[i] - weights[i];

  function differenceAlong(pair: Pair, distance: number): Difference {
    const { donor, receiver } = pair;
    const ends = Int32Array.of(donor, receiver);
    const longest = donor === receiver ? 0 : Math.min(STEP, room(blocks, weights, pair) / 2);
    const direction = Float64Array.of(-1, 1);
    const short = reach / lengthOf(direction, ends) || Infinity;
    let step = Math.min(longest, short, NEAR_STEP * distance || Infinity);
    for (; step > 0; step = longest) {
      const moved = advanced(blocks, weights, ends, direction, step);
      const changes = problem.at(moved).slopes().map((slope, i) => slope - slopes[i]);
      const size = Math.abs(slopes[donor]) + Math.abs(slopes[receiver]) + Math.abs(point.objective);
      if (step === longest || changes[receiver] - changes[donor] > RESOLVED * size) {
        return { rates: gather(changes, which).map((change) => change / step), step };
      }
    }
    return { rates: new Float64Array(which.length), step: Infinity };
  }

  const edges: Difference[] = [];
  const origins: number[] = [];
  for (const { from, to } of blocks.restrictedTo(which).list) {
    const positions = range(to).subarray(from);
    const origin = positions.reduce((k, l) => below(which[l]) > below(which[k]) ? l : k);
    const donor = which[origin];
    const receiver = which.subarray(from, to).reduce((i, j) => above(j) > above(i) ? j : i);
    const across = differenceAlong({ donor, receiver }, Infinity);
    for (const i of which.subarray(from, to)) {
      origins.push(origin);
      if (i === donor || above(i) >= below(i)) {
        edges.push(differenceAlong({ donor, receiver: i }, below(i)));
      } else {
        // There is little room to raise this weight, so its edge is the difference of two others.
        const { rates, step } = differenceAlong({ donor: i, receiver }, above(i));
        edges.push({ rates: rates.map((rate, l) => across.rates[l] - rate), step });
      }
      if (yield) return undefined;
    }
  }

  // Each entry was measured twice, and the longer step has the smaller rounding error.
  const entry = (k: number, l: number) => edges[k].rates[l] - edges[k].rates[origins[l]];
  const isLonger = (k: number, l: number) => (edges[k].step - edges[l].step || k - l) > 0;
  const rows = edges.map(({ rates }, k) =>
    rates.map((_, l) => isLonger(k, l) ? entry(k, l) : entry(l, k))
  );
  return rows.every((row) => row.every(Number.isFinite)) ? rows : undefined;
}
