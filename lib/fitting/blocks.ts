// Solving on a simplex with bounds, or on a product of polytopes.
import { autoOnBlocks } from "../solvers/auto/on_blocks.ts";
import { factorSweeps, randomPairs, towardBestVertex } from "../solvers/blocks/first_order.ts";
import type { BlockPoint, BlockProblem } from "../solvers/blocks/problem.ts";
import type { Outcome } from "../solvers/driver.ts";
import type { Iteration } from "../solvers/method.ts";
import { ENGINE, type Solver } from "./solver.ts";

/** Runs the chosen method from `start`, or refuses one that does not apply. */
export function solveOnBlocks(
  solver: Solver,
  problem: BlockProblem,
  start: Float64Array,
): Promise<Outcome<BlockPoint>> {
  return solver.run(problem, start, iterationOf(solver, problem), { name: ENGINE.onBlocks });
}

function iterationOf(
  { action, method, settings }: Solver,
  problem: BlockProblem,
): Iteration<BlockPoint> {
  const { isBounded } = problem.blocks;
  const polytope = isBounded ? "a simplex with bounds" : "a product of polytopes";
  if (settings.step === "gradient") {
    throw new RangeError(
      `Cannot ${action}: step "gradient" does not apply to ${polytope}. Leave that option out`,
    );
  }
  if (method === "auto") {
    const improve = autoOnBlocks(problem);
    return function* (point) {
      const relative = settings.tolerance * Math.abs(point.objective);
      return (yield* improve(point, Math.max(relative, problem.absoluteTolerance)))
        .weights;
    };
  }
  if (method === "fw") return towardBestVertex(problem);
  if (method === "2cd") return randomPairs(problem, settings.seed);
  if (!isBounded && (method === "polycd" || method === "polycdwa")) {
    return factorSweeps(problem, method === "polycdwa");
  }
  throw new RangeError(
    `Cannot ${action}: method "${method}" does not apply to ${polytope}, whose vertices are not ` +
      `listed. Use "auto", ${isBounded ? "" : '"polycd", "polycdwa", '}"fw" or "2cd"`,
  );
}

/** The best vertex as seen from the weights `from`. It has few free weights, so steps are cheap. */
export function vertexStart(
  problem: BlockProblem,
  from: Float64Array = problem.blocks.center(),
): Float64Array {
  return problem.blocks.bestVertex(problem.at(from).f.slopes()).vertex;
}
