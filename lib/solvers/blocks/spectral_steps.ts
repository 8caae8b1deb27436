// For faces too large for a Hessian: projected gradient steps with Barzilai and Borwein's lengths,
// as in Birgin, Martínez and Raydan's SPG (2000). Each costs one full pass, and moves every weight.
import type { Task } from "../../common/task.ts";
import { addScaled, difference, dot, maxAbs } from "../../common/vectors.ts";
import type { BlockPoint, BlockProblem } from "./problem.ts";

/** The steps in one iteration. They cost about as much as the Newton step that they come before. */
const STEPS = 200;

/** A step must fall below the highest of this many last values. Rising at times makes it faster. */
const MEMORY = 10;

/** A step that is refused is shortened by this factor. */
const SHORTENING = 4;

/** The best point of a series of steps, which ends early at a gap of `enough`. */
export function* spectralSteps(
  problem: BlockProblem,
  start: BlockPoint,
  enough: number,
): Task<BlockPoint> {
  const { blocks } = problem;
  const values = [start.objective];
  let point = start;
  let best = start;
  // The first step moves the steepest weight by about the mean weight.
  const steepest = maxAbs(start.reduced);
  let length = blocks.list.length / start.weights.length / steepest;
  for (let step = 0; step < STEPS && length < Infinity && !(yield); step++) {
    const next = problem.at(
      blocks.nearest(addScaled(point.weights.slice(), -length, point.reduced)),
    );
    if (!(next.objective <= Math.max(...values.slice(-MEMORY)) && next.gap() < Infinity)) {
      length /= SHORTENING;
      continue;
    }
    if (next.gap() <= enough) return next;
    if (next.objective <= best.objective) best = next;
    const move = difference(next.weights, point.weights);
    const bend = dot(move, difference(next.reduced, point.reduced));
    length = bend > 0 ? dot(move, move) / bend : length * SHORTENING;
    values.push(next.objective);
    point = next;
  }
  return best;
}
