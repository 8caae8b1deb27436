// "auto" on a simplex with bounds, or on a product of polytopes.
import type { Task } from "../../common/task.ts";
import { argMax } from "../../common/vectors.ts";
import type { Block, Blocks } from "../../polytopes/blocks.ts";
import { exchange } from "../blocks/first_order.ts";
import { type Pair, room, steepestPair } from "../blocks/moves.ts";
import type { BlockPoint, BlockProblem } from "../blocks/problem.ts";
import { spectralSteps } from "../blocks/spectral_steps.ts";
import { isNoHigher } from "../certificate.ts";
import { least } from "./least.ts";
import { WeightsSolver } from "./on_weights.ts";
import { MOST_DENSE } from "./working_hessian.ts";
import { FEWEST, targetOn, workingSet } from "./working_set.ts";

/** Where the Hessian has no operator, gradient steps come first on a larger face. They often suffice. */
const LARGE_FACE = 1000;

/** The most weights that a working set takes in for those at their caps. Storing it costs their square. */
const MOST_ENTERING = 1000;

/** The weights that a step takes from a face too large for a Hessian that has no operator. */
const PARTIAL_FACE = 800;

/** The most Newton steps on one working set, and the most pair steps on f itself. Each is a full pass. */
const MOST_STEPS = 4;
const MOST_EXCHANGES = 100;

/** The most Newton steps on one working set of a smooth function plus a penalty. */
const MOST_PENALISED_STEPS = 12;

/** What a function is between the places at which a penalty's curvature jumps. */
export type Pieces = "quadratic" | "smooth";

const AIMS = {
  whole: { steps: MOST_STEPS },
  quadratic: { hasFallback: false },
  smooth: { hasFallback: false, steps: MOST_PENALISED_STEPS },
};

/**
 * One iteration after another, each toward a gap of at most `enough`. A function of several `pieces`
 * takes short steps as it passes from piece to piece, which is no fault of its models.
 */
export function autoOnBlocks(
  problem: BlockProblem,
  pieces?: Pieces,
): (point: BlockPoint, enough: number) => Task<BlockPoint> {
  const { blocks } = problem;
  const { lower, upper } = blocks;
  const solver = new WeightsSolver(problem, blocks);
  return function* (given, enough) {
    const hasOperator = given.hessian().operator !== undefined;
    const insideOf = ({ weights }: BlockPoint) =>
      [...weights.keys()].filter((i) => blocks.isFree(weights, i));
    const isLarge = !hasOperator && insideOf(given).length > LARGE_FACE;
    const start = isLarge ? yield* spectralSteps(problem, given, enough) : given;
    if (isLarge && start.gap() <= enough) return start;

    const { weights, reduced } = start;
    const slopes = reduced.map((slope, i) => {
      if (lower[i] === upper[i]) return Infinity;
      return weights[i] === lower[i] ? slope : weights[i] === upper[i] ? -slope : -Math.abs(slope);
    });
    let inside = insideOf(start);
    if (!hasOperator && inside.length > MOST_DENSE) {
      inside = least(slopes, PARTIAL_FACE, () => true);
    }
    // A weight can move only against another of its block.
    const pairs = blocks.list.map((block) => steepestPair(blocks, block, weights, reduced))
      .flatMap(({ donor, receiver, violation }) => violation > 0 ? [donor, receiver] : []);
    const support = [...new Set([...inside, ...pairs])];
    // Weights at their upper bounds leave as readily as others enter, so they count toward the room,
    // as far as any want to move.
    const raised = weights.reduce((count, weight, i) => count + Number(weight > lower[i]), 0);
    const violators = slopes.reduce((count, slope) => count + Number(slope < 0), 0) - inside.length;
    const fewest = FEWEST + Math.min(raised, 2 * Math.max(0, violators), MOST_ENTERING);
    // Pair steps find a face between bounds, and they need the Hessian to be stored.
    const isStored = !hasOperator || support.length + FEWEST <= MOST_DENSE;
    const set = workingSet({ slopes, support, fewest }, isStored ? MOST_DENSE : Infinity);
    const target = targetOn(set, weights.length, start.gap(), enough);
    const aim = { target, ...AIMS[pieces ?? "whole"] };
    const { point, isSound } = yield* solver.descend(start, set.ids, aim);

    const isFit = (other: BlockPoint) => isNoHigher(other, start) && Number.isFinite(other.gap());
    // Where short steps are no sign of a misleading model, a gap that stays open is.
    const isStuck = pieces === "smooth" && !(point.gap() <= Math.max(enough, start.gap() / 2));
    const isIdle = pieces && point.objective === start.objective && point.gap() > enough;
    if (isSound && isFit(point) && !isStuck && !isIdle) return point;
    const exchanged = yield* exchanges(problem, isFit(point) ? point : start, set.ids.length);
    return isFit(exchanged) ? exchanged : start;
  };
}

/** Steps between the steepest pairs on f itself, block after block, for where its models mislead. */
function* exchanges(problem: BlockProblem, start: BlockPoint, count: number): Task<BlockPoint> {
  const { blocks } = problem;
  let point = start;
  for (let steps = 0; steps < Math.min(count, MOST_EXCHANGES); steps += blocks.list.length) {
    for (const block of blocks.list) {
      const pair = steepestPair(blocks, block, point.weights, point.f.slopes());
      if (pair.violation > 0) point = exchange(problem, point, richest(blocks, block, point, pair));
      if (yield) return point;
    }
  }
  return point;
}

/** The same receiver with the donor that has most to gain. The steepest may have next to no weight. */
function richest(blocks: Blocks, { from, to }: Block, point: BlockPoint, { receiver }: Pair): Pair {
  const slopes = point.f.slopes();
  const gains = slopes.subarray(from, to).map((slope, k) =>
    (slope - slopes[receiver]) * room(blocks, point.weights, { donor: from + k, receiver })
  );
  return { donor: from + argMax(gains), receiver };
}
