// `minimize` on a simplex with bounds, or on a product. The variables are the weights of each
// factor's vertices, side by side.
import type { Run } from "../../common/run.ts";
import { sum } from "../../common/vectors.ts";
import { count } from "../../common/wording.ts";
import { solveOnBlocks, vertexStart } from "../../fitting/blocks.ts";
import type { Solver } from "../../fitting/solver.ts";
import { Audit } from "../../objectives/custom/audit.ts";
import { type ObjectiveFunction, unlessUndefined } from "../../objectives/custom/objective.ts";
import { problemOf } from "../../objectives/structure.ts";
import { Axes } from "../../polytopes/axes.ts";
import { Blocks } from "../../polytopes/blocks.ts";
import type { Factor } from "../../polytopes/polytope.ts";
import { sideBySide } from "../../polytopes/product.ts";
import { pointOf, type Vertices } from "../../polytopes/vertices.ts";
import { type BlockProblem, onBlocks } from "../../solvers/blocks/problem.ts";
import { blockSampler } from "./samplers.ts";

/** How far a user's start may lie outside the polytope, and be moved in rather than refused. */
const START_ERROR = 1e-6;

/** Solves from the weights `start`, if there are any. */
export async function minimizeOnBlocks(
  solver: Solver,
  objective: ObjectiveFunction,
  factors: readonly Factor[],
  start?: ArrayLike<number>,
): Promise<{ run: Run; x: Float64Array; weights: Float64Array }> {
  const { action } = solver;
  // A ball also lists its centre, so that a small x is no difference of large numbers.
  const balls = factors.map(({ vertices }) =>
    vertices instanceof Axes && vertices.signed ? vertices : undefined
  );
  const centred = balls.map((ball) => ball && new Axes(ball.reach, true, true));
  const lists = factors.map(({ vertices }, b): Vertices => centred[b] ?? vertices);
  const blocks = Blocks.of(factors.map(({ bounds }, b) => ({ size: lists[b].count, bounds })));
  const inner = problemOf(action, objective, sideBySide(lists));
  const problem = onBlocks(inner, blocks);

  /** `weights`, with each ball's part replaced by the point whose coordinates have this sign. */
  function withBalls(weights: Float64Array, sign: number): Float64Array {
    centred.forEach((ball, b) => {
      const x = ball?.reach.map((reach) => sign * reach / (ball.dimension + 1));
      weights.set(ball?.weightsOf(x) ?? [], blocks.list[b].from);
    });
    return weights;
  }

  function defaultStart(): Float64Array {
    const centers = [0, 1, -1].map((sign) => withBalls(blocks.center(), sign));
    if (inner.isDefinedEverywhere) return withBalls(vertexStart(problem, centers[0]), 0);
    return centers.find((weights) => isDefinedAt(problem, weights)) ?? centers[0];
  }

  const first = start ? checkedStart(action, start, factors, blocks) : defaultStart();
  const audit = Audit.of(action, objective, inner);
  audit?.checkStart(pointOf(inner.vertices, first), blockSampler(inner.vertices, blocks));
  const { point, run } = await solveOnBlocks(solver, problem, first);
  const x = pointOf(inner.vertices, point.weights);
  audit?.checkAnswer(x, blockSampler(inner.vertices, blocks));
  const weights = blocks.list.flatMap(({ from, to }, b) => {
    const own = point.weights.subarray(from, to);
    return [...balls[b]?.complete(centred[b]!.cancel(own).slice(0, -1)) ?? own];
  });
  return { run, x, weights: Float64Array.from(weights) };
}

function isDefinedAt(problem: BlockProblem, weights: Float64Array): boolean | undefined {
  return unlessUndefined(() => {
    const point = problem.at(weights);
    return Number.isFinite(point.objective) && Number.isFinite(point.gap());
  });
}

/** The weights of a start in their blocks, where a ball's centre gets none. */
function checkedStart(
  action: string,
  start: ArrayLike<number>,
  factors: readonly Factor[],
  blocks: Blocks,
): Float64Array {
  const given = Float64Array.from(start);
  const size = factors.reduce((total, { vertices }) => total + vertices.count, 0);
  if (given.length !== size) {
    throw new TypeError(
      `Cannot ${action}: "start" has ${count(given.length, "weight")}, but needs ${size}: one ` +
        "for each coordinate of a simplex, and one for each vertex of any other factor",
    );
  }
  const infeasible = (cause: string) =>
    new RangeError(`Cannot ${action}: "start" is infeasible: ${cause}`);
  const weights = new Float64Array(blocks.lower.length);
  let first = 0;
  factors.forEach(({ vertices, bounds }, b) => {
    const own = given.subarray(first, first + vertices.count);
    if (Math.abs(sum(own) - 1) > START_ERROR) {
      const whose = factors.length > 1 ? `the weights of the factor at index ${b}` : "its weights";
      throw infeasible(`${whose} must sum to 1, but sum to ${sum(own)}`);
    }
    bounds?.lower.forEach((lower, j) => {
      const upper = bounds.upper[j];
      if (own[j] >= lower - START_ERROR && own[j] <= upper + START_ERROR) return;
      throw infeasible(`the weight at index ${first + j} is ${own[j]}, not ${lower} to ${upper}`);
    });
    weights.set(own, blocks.list[b].from);
    first += vertices.count;
  });
  return blocks.movedInside(weights);
}
