// The least variance under a mandate. A target return is one more of its rows.
import { taskOf } from "../../common/task.ts";
import { countNonzero, maxAbs, sum } from "../../common/vectors.ts";
import type { Solver } from "../../fitting/solver.ts";
import { gapAfter } from "../../objectives/gap.ts";
import type { Outcome } from "../../solvers/driver.ts";
import { Conflict } from "../../solvers/multipliers/conflict.ts";
import type { ConstrainedPoint } from "../../solvers/multipliers/problem.ts";
import { type Constraint, cutOf } from "./constraints.ts";
import { Descent, engineFor, type Start } from "./descent.ts";
import { lagrangian } from "./lagrangian.ts";
import type { Market } from "./market.ts";
import { leewayOf, rangeOf, unreachable } from "./reach.ts";

/** The least variance under some constraints, by the user's method. */
export async function leastVariance(
  solver: Solver,
  market: Market,
  constraints: readonly Constraint[],
  start: Start,
  stage?: string,
): Promise<Outcome<ConstrainedPoint>> {
  const { pieces } = market;
  const base = lagrangian(market, 0);
  const cut = cutOf(pieces, constraints);
  const enoughAt = ({ objective }: ConstrainedPoint) =>
    Math.max(solver.settings.tolerance * objective, base.absoluteTolerance);
  let descent!: Descent;
  const { point: reached, run } = await solver.follow(
    base,
    taskOf(() => (descent = new Descent(solver, base, cut, start)).point),
    (point) => descent.improve(enoughAt(point)),
    ({ weights }) => countNonzero(pieces.weightsOf(weights)),
    { stage, name: engineFor(cut) },
  );
  const point = descent.rescued(reached);
  if (point === reached) return { point, run };
  const { objective } = point;
  const gap = Math.min(gapAfter(run.gap, objective - run.objective), objective - base.lowerBound);
  return { point, run: { ...run, objective, gap } };
}

/** The same at a target return. It refuses one that cannot be met, with the range that can. */
export async function atTarget(
  solver: Solver,
  market: Market,
  target: Constraint,
  start: Start,
): Promise<Outcome<ConstrainedPoint>> {
  const { clock } = solver;
  const { pieces, constraints } = market;
  const leeway = leewayOf(market);
  const isOutside = async (limits: readonly Constraint[]) => {
    const range = await clock.run(rangeOf(solver, pieces, limits, target));
    return range && (target.lower < range[0] - leeway || target.lower > range[1] + leeway);
  };
  try {
    if (!await isOutside([])) {
      const outcome = await leastVariance(solver, market, [...constraints, target], start);
      // A target that is only just out of reach stalls a solve, or outlasts it, before it is refuted.
      if (!outcome.point.isInfeasible || !await isOutside(constraints)) return outcome;
    }
  } catch (error) {
    if (!(error instanceof Conflict && error.rows.includes(constraints.length))) throw error;
  }
  throw await clock.run(unreachable(solver, market, target));
}

/** Fills to start from, with few of them free where the optimum is likely to have few. */
export function firstFills(market: Market): Float64Array {
  const { pieces, pieces: { blocks, mandate: { lower, gross, turnover, current } } } = market;
  if (turnover !== undefined && Math.abs(sum(current!.weights) - 1) <= turnover) {
    return pieces.fillsOf(current!.weights);
  }
  const equal = pieces.hasShorts
    ? pieces.fillsOf(lower.map(() => 1 / lower.length))
    : blocks.center();
  if (pieces.hasShorts && gross === undefined) return equal;
  // The best vertex as seen from equal weights, among those with the least short positions.
  const slopes = lagrangian(market, 0).at(equal).f.slopes();
  const lead = 3 * maxAbs(slopes) || 1;
  return blocks.bestVertex(slopes.map((slope, i) => pieces.isBelow(i, 0) ? slope - lead : slope))
    .vertex;
}
