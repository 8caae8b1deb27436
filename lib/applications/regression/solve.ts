// One regression: at a radius, at a lambda, or free on chosen features.
import { clamp, gather } from "../../common/vectors.ts";
import { solveOnBlocks, vertexStart } from "../../fitting/blocks.ts";
import type { Solver } from "../../fitting/solver.ts";
import { SelectedColumns } from "../../matrix/selection.ts";
import { gapAfter } from "../../objectives/gap.ts";
import type { LinearPoint } from "../../objectives/linear/linear_point.ts";
import type { LinearProblem } from "../../objectives/linear/linear_problem.ts";
import { Blocks } from "../../polytopes/blocks.ts";
import type { Bounds } from "../../polytopes/bounds.ts";
import { boundsOnWeights } from "../../polytopes/box.ts";
import { onBlocks } from "../../solvers/blocks/problem.ts";
import type { Outcome } from "../../solvers/driver.ts";
import { withinLimits } from "./at_limits.ts";
import { solutionAt } from "./in_data_units.ts";
import { PathData } from "./path/path_data.ts";
import { WarmSolver } from "./path/warm_solver.ts";
import { Regression } from "./regression.ts";
import { withRoundedIntercept } from "./rounded_intercept.ts";
import { type Bound, LARGEST_LOSS, type Model, type Solution, type Solved } from "./solution.ts";

type Start = Pick<Model, "places" | "values">;

interface Extras {
  /** A warm start. */
  readonly start?: Start;
  /** The part of the whole, for the progress display. */
  readonly stage?: string;
}

/** With a lambda, the run's objective and gap are those of the penalised problem. */
export async function solveRegression(
  regression: Regression,
  solver: Solver,
  bound: Bound,
  { start, stage }: Extras = {},
): Promise<Solved> {
  const { tolerance } = solver.settings;
  if (solver.method === "auto") {
    // This refuses a ball that would overflow.
    if ("radius" in bound) regression.at(bound.radius);
    const training = { heldOut: [], measures: [], ridge: regression.spec.ridge };
    const options = { regression: () => regression, isExact: true, start };
    const warm = new WarmSolver(new PathData(regression), training, solver, options);
    return withRoundedIntercept(regression, await warm.solve(bound, stage), tolerance);
  }

  const problem = regression.within(bound);
  const { limits } = regression.spec;
  const given = start && regression.weightsOf(problem, limits ? clamped(start, limits) : start);
  // The loss may all but overflow at a warm start, as the exponential of a score can.
  const weights = given && problem.at(given).objective < LARGEST_LOSS
    ? given
    : problem.axes.weightsOf();
  const { point, run } = limits
    ? await solveWithin(solver, problem, boundsOnWeights(problem.axes, limits), weights)
    : await solver.solve(problem, weights, { stage });
  const found = solutionAt(regression, point, bound, run.status);
  const solution = limits ? withinLimits(regression, point, found) : found;
  // Weight on opposite vertices is paid for, and yet cancels in the coefficients.
  const overpaid = point.paid &&
    point.paid - (solution.radius && solution.multiplier * solution.radius);
  const net = { ...run, objective: run.objective - overpaid, gap: gapAfter(run.gap, -overpaid) };
  return withRoundedIntercept(regression, { run: net, solution }, tolerance);
}

function clamped({ places, values }: Start, { lower, upper }: Bounds): Start {
  return {
    places,
    values: Array.from(values, (own, k) => clamp(own, lower[places[k]], upper[places[k]])),
  };
}

/** Solves on the part of a simplex or a ball whose weights are within bounds. A start is moved inside. */
export async function solveWithin(
  solver: Solver,
  inner: LinearProblem,
  bounds: Bounds,
  start?: Float64Array,
): Promise<Outcome<LinearPoint>> {
  const blocks = Blocks.of([{ size: bounds.lower.length, bounds }]);
  const problem = onBlocks(inner, blocks);
  const weights = start ? blocks.movedInside(start) : vertexStart(problem);
  const { point, run } = await solveOnBlocks(solver, problem, weights);
  return { point: inner.at(point.weights), run };
}

/**
 * The fit without radius or penalties on the columns that a solution uses, in any class. Signs stay
 * constrained. It is always found by `"auto"`: without a ball, only Newton's method has a proof.
 */
export async function refit(
  { action, spec }: Regression,
  solver: Solver,
  chosen: Solution,
  stage?: string,
): Promise<Solved> {
  const { columns } = spec.matrix;
  const places = Array.from(chosen.places);
  const used = new Set(places.map((place) => place % columns));
  // A matrix needs a column, so with none chosen the first is taken and left out.
  const kept = used.size > 0 ? Int32Array.from(used).sort() : Int32Array.of(0);
  const reduced = new Regression(action, {
    ...spec,
    matrix: new SelectedColumns(spec.matrix, kept),
    standardize: spec.intercept,
    ridge: 0,
    limits: spec.limits &&
      { lower: gather(spec.limits.lower, kept), upper: gather(spec.limits.upper, kept) },
    penaltyFactors: used.size > 0 ? undefined : Float64Array.of(Infinity),
  }, true);
  const positions = new Map(Array.from(kept, (j, k) => [j, k]));
  const inward = (place: number) =>
    Math.floor(place / columns) * kept.length + positions.get(place % columns)!;
  const outward = (place: number) =>
    Math.floor(place / kept.length) * columns + kept[place % kept.length];

  const newton = solver.with({ method: "auto", step: "exact" });
  const start = { places: places.map(inward), values: chosen.values };
  const { run, solution } = await solveRegression(reduced, newton, { lambda: 0 }, { start, stage });
  const { radius, multiplier, lambda } = chosen;
  const model = { ...solution, places: Array.from(solution.places, outward) };
  return { run, solution: { ...model, radius, multiplier, lambda, isRefit: true } };
}
