// "auto" on blocks: a proximal Newton step on a working set, as on listed vertices.
import type { Task } from "../../common/task.ts";
import { dot, gather } from "../../common/vectors.ts";
import { dampedStep } from "../../objectives/line_search.ts";
import type { Blocks } from "../../polytopes/blocks.ts";
import { SUM_ERROR } from "../../polytopes/bounds.ts";
import { least } from "../auto/least.ts";
import { isNoHigher } from "../certificate.ts";
import { BlockModel } from "./block_model.ts";
import { exchange } from "./first_order.ts";
import { advanced, directionTo, steepestPair, violationOf } from "./moves.ts";
import type { BlockPoint, BlockProblem } from "./problem.ts";
import { spectralSteps } from "./spectral_steps.ts";

/** The weights at a bound that are taken in. More save full passes, but enlarge the Hessian. */
const ENTERING = { perViolator: 2, perFree: 1 / 8 };

/** The most weights whose Hessian is written out: 50 MB. */
const DENSE_LIMIT = 2500;

/** With more free weights than this, gradient steps come first: they often make a Hessian needless. */
const LARGE_FACE = 1000;

/** The weights that a Newton step takes from a face too large for it. Each may bring two more. */
const PARTIAL_FACE = 800;

/** The fewest weights at a bound that a working set takes in. Fewer would cost more full passes. */
const FEWEST = 64;

/** The share of the violation that a rough solve leaves, where accuracy would be wasted. */
const ROUGH = 0.02;

/** A Newton step that is damped to less than this shows that the model misleads. */
const SOUND_STEP = 0.3;

/** The most pair steps on f itself in one iteration. Each costs a full pass. */
const MOST_EXCHANGES = 100;

/** One iteration, toward a gap of at most `enough`. */
export function* improve(
  problem: BlockProblem,
  point: BlockPoint,
  enough: number,
): Task<BlockPoint> {
  const isLarge = freeCount(problem.blocks, point.weights) > LARGE_FACE;
  if (!isLarge) return yield* newtonStep(problem, point, enough);
  const next = yield* spectralSteps(problem, point, enough);
  return next.gap() <= enough ? next : yield* newtonStep(problem, next, enough);
}

function* newtonStep(problem: BlockProblem, point: BlockPoint, enough: number): Task<BlockPoint> {
  const { which, isComplete } = workingSet(problem.blocks, point);
  const blocks = problem.blocks.restrictedTo(which);
  const here = gather(point.weights, which);
  const slopes = gather(point.reduced, which);
  const violation = violationOf(blocks, here, slopes);
  const isFinal = isComplete && problem.f.isQuadratic;
  const target = isFinal ? Math.min(enough / 2, ROUGH * violation) : ROUGH * violation;

  const hessian = yield* point.f.hessian(which);
  if (yield) return point;
  let length = 0;
  let next = point;
  if (hessian) {
    const model = new BlockModel(blocks, hessian, here.slice(), slopes.slice());
    yield* model.minimize(target);
    // Near a perfect fit, steps that follow rounding errors leave dust on weights that should be 0.
    const isDust = (weight: number, k: number) =>
      weight < SUM_ERROR && blocks.upper[k] < 1 && (here[k] === 0 || problem.f.isQuadratic);
    const solved = model.weights.map((weight, k) => isDust(weight, k) ? blocks.lower[k] : weight);
    const direction = directionTo(blocks, solved, here);
    length = problem.f.isQuadratic
      ? 1
      : dampedStep(point.f.line(which, direction), dot(slopes, direction));
    const weights = advanced(problem.blocks, point.weights, which, direction, length);
    next = problem.at(problem.blocks.tidy(weights));
  }
  const isFit = (other: BlockPoint) => isNoHigher(other, point) && Number.isFinite(other.gap());
  if (length >= SOUND_STEP && isFit(next)) return next;
  const exchanged = yield* exchanges(problem, isFit(next) ? next : point, which.length);
  return isFit(exchanged) ? exchanged : point;
}

/** Steps between the steepest pairs on f itself, block after block. */
function* exchanges(problem: BlockProblem, start: BlockPoint, count: number): Task<BlockPoint> {
  const { blocks } = problem;
  let point = start;
  for (let steps = 0; steps < Math.min(count, MOST_EXCHANGES); steps += blocks.list.length) {
    for (const block of blocks.list) {
      const pair = steepestPair(blocks, block, point.weights, point.f.slopes());
      if (pair.violation > 0) point = exchange(problem, point, pair);
      if (yield) return point;
    }
  }
  return point;
}

/**
 * The free weights, and those at a bound that are likeliest to leave it, in ascending order. The
 * set `isComplete` if it holds every weight that violates the KKT conditions.
 */
function workingSet(blocks: Blocks, point: BlockPoint): { which: Int32Array; isComplete: boolean } {
  const { weights, reduced } = point;
  const { lower, upper } = blocks;
  // A weight's margin is negative if it should move.
  const margins = reduced.map((slope, i) =>
    weights[i] === lower[i] ? slope : weights[i] === upper[i] ? -slope : -Math.abs(slope)
  );
  const isFree = (i: number) => blocks.isFree(weights, i);
  const isAtBound = (i: number) => !isFree(i) && lower[i] < upper[i];
  const free = freeCount(blocks, weights);
  let raised = 0;
  let violators = 0;
  for (let i = 0; i < weights.length; i++) {
    raised += Number(weights[i] > lower[i]);
    violators += Number(isAtBound(i) && margins[i] < 0);
  }
  const wanted = Math.ceil(
    Math.max(FEWEST, Math.min(ENTERING.perViolator * violators + ENTERING.perFree * free, raised)),
  );
  const fits = free + FEWEST <= DENSE_LIMIT;
  const room = Math.min(wanted, DENSE_LIMIT - free);
  const chosen = new Set(
    fits
      ? [...least(margins, free, isFree), ...least(margins, room, isAtBound)]
      : least(margins, PARTIAL_FACE, (i) => lower[i] < upper[i]),
  );
  // A weight can move only against another of its block.
  for (const block of blocks.list) {
    const { donor, receiver, violation } = steepestPair(blocks, block, weights, reduced);
    if (violation > 0 && (chosen.has(donor) || chosen.has(receiver))) {
      chosen.add(donor).add(receiver);
    }
  }
  return { which: Int32Array.from(chosen).sort(), isComplete: fits && violators <= room };
}

function freeCount(blocks: Blocks, weights: Float64Array): number {
  return weights.reduce((count, _, i) => count + Number(blocks.isFree(weights, i)), 0);
}
