// One regression by the general solver: at a radius, at a lambda, or free on chosen features.
import type { Run } from "../../common/run.ts";
import type { Solver } from "../../fitting/solver.ts";
import { SelectedColumns } from "../../matrix/selection.ts";
import type { LinearProblem } from "../../objectives/linear/linear_problem.ts";
import { Regression } from "./regression.ts";
import type { Model, Solution } from "./solution.ts";

/** The largest loss at a warm start. Beyond it the squares of the slopes may overflow. */
const LARGEST_LOSS = 1e150;

/** A constraint on the norm, or a penalty on it. */
export type Bound = { readonly radius: number } | { readonly lambda: number };

/** A solution, and how its solve went. */
export interface Solved {
  readonly run: Run;
  readonly solution: Solution;
}

interface Extras {
  /** A warm start. */
  readonly start?: Pick<Model, "places" | "values">;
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
  const multiplier = "lambda" in bound ? bound.lambda * regression.lambdaUnit : 0;
  const problem = "lambda" in bound
    ? regression.penalized(multiplier)
    : regression.at(bound.radius);
  const outcome = await solver.solve(problem, startingWeights(problem, start), { stage });
  const { point, run } = outcome;
  if ("radius" in bound) return { run, solution: regression.solution(outcome, bound.radius) };

  const model = regression.modelAt(point);
  const radius = regression.norm(model);
  // Weight on opposite vertices is paid for, and yet cancels in the coefficients.
  const overpaid = radius > 0 ? point.paid - multiplier * radius : point.paid;
  return {
    run: { ...run, objective: run.objective - overpaid, gap: Math.max(0, run.gap - overpaid) },
    solution: { ...model, radius, multiplier, lambda: bound.lambda },
  };
}

/** The warm start, unless the loss all but overflows there, as the exponential of a score can. */
function startingWeights(problem: LinearProblem, start: Extras["start"]): Float64Array {
  const { axes } = problem;
  if (!start) return axes.weightsOf();
  const x = new Float64Array(axes.dimension);
  for (let k = 0; k < start.places.length; k++) x[start.places[k]] = start.values[k];
  const weights = axes.weightsOf(x);
  return problem.at(weights).objective < LARGEST_LOSS ? weights : axes.weightsOf();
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
