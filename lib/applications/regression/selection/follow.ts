import type { LinearPoint } from "../../../objectives/linear/linear_point.ts";
import type { Axes } from "../../../polytopes/axes.ts";
import { improve } from "../../../solvers/auto/auto.ts";
import type { Outcome } from "../../../solvers/driver.ts";
import type { Iteration } from "../../../solvers/method.ts";
import type { Regression } from "../regression.ts";
import type { Solver } from "../../../fitting/solver.ts";
import { type Landmark, predict } from "./prediction.ts";
import type { Planner } from "./radii.ts";

/** A solution on a path. */
export interface Waypoint extends Outcome<LinearPoint> {
  readonly radius: number;
}

/** The columns from which a full pass at each predicted start is worth saving. */
const MANY = 256;

/**
 * Solves at one radius after another, each from a prediction. It ends early, after the solve in
 * hand, when the clock stops. `stage` names the path for the progress display.
 */
export async function* follow(
  regression: Regression,
  solver: Solver,
  nextRadius: Planner,
  stage: string,
  start?: Float64Array,
): AsyncGenerator<Waypoint> {
  const { tolerance } = solver.settings;
  let last: Landmark | undefined, before: Landmark | undefined;
  for (let radius = nextRadius(), count = 1; radius !== undefined; count++) {
    const problem = regression.at(radius), { axes } = problem;
    const guess = last && (last.radius > 0 || !start) ? predict(radius, last, before) : undefined;
    const firstIteration: Iteration<LinearPoint> | undefined = guess && axes.dimension >= MANY
      ? (point) => improve(problem, point, slopesAt(axes, point.weights, guess.gradient), tolerance)
      : undefined;
    const { point, run } = await solver.solve(problem, axes.weightsOf(guess?.x ?? start), {
      stage: `${stage}radius ${count}`,
      firstIteration,
    });
    yield { radius, point, run };
    if (run.status === "interrupted" || run.status === "time-limit") return;
    // Products of columns that one radius computes will serve the next ones.
    if (problem.isQuadratic) point.metric.gram.sharers = 5;
    const binds = regression.normAt(point) >= (1 - 1e-6) * radius;
    [before, last] = [last, { radius, binds, x: point.x, gradient: point.gradientEstimate() }];
    radius = nextRadius({ radius, point });
  }
}

function slopesAt(axes: Axes, weights: Float64Array, gradient: Float64Array): Float64Array {
  let level = 0;
  for (let i = 0; i < weights.length; i++) {
    if (weights[i] !== 0) level += weights[i] * axes.dot(i, gradient);
  }
  return axes.slopes(gradient, level);
}
