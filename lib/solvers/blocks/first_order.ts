// The paper's methods and the baselines, as far as they carry over to blocks. They serve for
// comparison: with several blocks, every step that moves evaluates f afresh.
import { Random } from "../../common/random.ts";
import { addScaled, dot, partWay, range } from "../../common/vectors.ts";
import { descend, searchStep } from "../../objectives/line_search.ts";
import type { Walker } from "../../objectives/problem.ts";
import { NO_CHANGE } from "../certificate.ts";
import type { Iteration } from "../method.ts";
import { sweep } from "../sweep.ts";
import { Weights } from "../weights.ts";
import { advanced, type Pair, room, steepestPair } from "./moves.ts";
import type { BlockPoint, BlockProblem } from "./problem.ts";

/** The point after the best amount of weight, if any, has passed from a donor to a receiver. */
export function exchange(problem: BlockProblem, point: BlockPoint, pair: Pair): BlockPoint {
  const { blocks } = problem;
  const slopes = point.f.slopes();
  const slope = slopes[pair.receiver] - slopes[pair.donor];
  const most = room(blocks, point.weights, pair);
  if (!(slope < 0 && most > 0)) return point;
  const which = Int32Array.of(pair.donor, pair.receiver);
  const direction = Float64Array.of(-1, 1);
  const amount = descend(point.f.line(which, direction), slope, most);
  const next = problem.at(blocks.tidy(advanced(blocks, point.weights, which, direction, amount)));
  return isDefined(next) ? next : point;
}

/** Rounding may have put a weight on a bound where f or its gradient is infinite. */
function isDefined({ objective, f }: BlockPoint): boolean {
  return objective < Infinity && f.slopes().every(Number.isFinite);
}

/** An iteration that ends on the edge of f's domain goes half as far, which by convexity still gains. */
export function withinDomain(
  problem: BlockProblem,
  iterate: Iteration<BlockPoint>,
): Iteration<BlockPoint> {
  return function* (point, gap) {
    const weights = yield* iterate(point, gap);
    return isDefined(problem.at(weights)) ? weights : partWay(point.weights, weights, 1 / 2);
  };
}

/**
 * Randomised 2-coordinate descent: each weight in turn trades with a random one of its block. Where
 * bounds leave few pairs that gain, a round may draw none, and would pass for a minimum. Such a round
 * ends with the steepest pair.
 */
export function randomPairs(problem: BlockProblem, seed: number): Iteration<BlockPoint> {
  const random = new Random(seed);
  return function* (point) {
    for (const block of problem.blocks.list) {
      const { from, to } = block;
      const before = point.objective;
      for (let i = from; i < to; i++) {
        const j = from + random.below(to - from);
        const [donor, receiver] = point.f.slopes()[i] > point.f.slopes()[j] ? [i, j] : [j, i];
        point = exchange(problem, point, { donor, receiver });
        if (yield) return point.weights;
      }
      if (before - point.objective > NO_CHANGE * Math.abs(point.objective)) continue;
      const pair = steepestPair(problem.blocks, block, point.weights, point.f.slopes());
      if (pair.violation > 0) point = exchange(problem, point, pair);
    }
    return point.weights;
  };
}

/** Frank-Wolfe: an exact line search toward the best vertex. */
export function towardBestVertex(problem: BlockProblem): Iteration<BlockPoint> {
  const { blocks } = problem;
  const all = range(blocks.lower.length);
  return function* ({ weights, reduced, f }) {
    const direction = addScaled(blocks.bestVertex(reduced).vertex, -1, weights);
    const slope = dot(reduced, direction);
    if (!(slope < 0) || (yield)) return weights;
    const length = descend(f.line(all, direction), slope, 1);
    return blocks.tidy(advanced(blocks, weights, all, direction, length));
  };
}

/** PolyCD, or PolyCDwA if `away`, where only boxes have bounds: it sweeps the factors in turn. */
export function factorSweeps(problem: BlockProblem, away: boolean): Iteration<BlockPoint> {
  const { blocks } = problem;
  const all = range(blocks.lower.length);
  return function* (point) {
    for (const { from, to, isBox } of blocks.list) {
      // On each segment of a box, the steps toward its two ends come to one coordinate step.
      for (let i = from; isBox && i < to - 1; i++) {
        const isFalling = point.f.slopes()[i] > point.f.slopes()[to - 1];
        const [donor, receiver] = isFalling ? [i, to - 1] : [to - 1, i];
        point = exchange(problem, point, { donor, receiver });
        if (yield) return point.weights;
      }
      if (isBox) continue;
      const which = all.subarray(from, to);
      const own = (values: Float64Array) => values.subarray(from, to);
      const toward = (k: number) => own(point.weights).map((weight, l) => Number(l === k) - weight);
      const walker: Walker = (blocks.list.length === 1 && point.f.walker?.(which)) || {
        cost: Infinity,
        slope: (k) => dot(own(point.f.slopes()), toward(k)),
        bestStep: (k, slope, lowest) => searchStep(point.f.line(which, toward(k)), slope, lowest),
        move(k, alpha) {
          point = problem.at(advanced(blocks, point.weights, which, toward(k), alpha));
        },
      };
      const weights = new Weights(own(point.weights).slice());
      const isStopped = yield* sweep(walker, weights, range(to - from), away);
      const swept = point.weights.slice();
      swept.set(weights.values(), from);
      point = problem.at(swept);
      if (isStopped) break;
    }
    return point.weights;
  };
}
