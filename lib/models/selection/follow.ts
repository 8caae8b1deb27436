import type { LinearPoint } from "../../objectives/linear/linear_point.ts";
import type { Outcome } from "../../solvers/driver.ts";
import type { Regression } from "../regression/regression.ts";
import type { Solver } from "../shared/solver.ts";
import type { Planner } from "./radii.ts";

/** A solution on a path. */
export interface Waypoint extends Outcome<LinearPoint> {
  readonly radius: number;
}

/** What the next start is predicted from. */
interface Landmark {
  readonly radius: number;
  readonly norm: number;
  readonly x: LinearPoint["x"];
}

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
  let last: Landmark | undefined, before: Landmark | undefined;
  for (let radius = nextRadius(), count = 1; radius !== undefined; count++) {
    const problem = regression.at(radius);
    const x = last?.norm || !start ? predict(regression, radius, last, before) : start;
    const { point, run } = await solver.solve(problem, problem.axes.weightsOf(x), {
      stage: `${stage}radius ${count}`,
    });
    yield { radius, point, run };
    if (run.status === "interrupted" || run.status === "time-limit") return;
    [before, last] = [last, { radius, norm: regression.normAt(point), x: point.x }];
    radius = nextRadius({ radius, point });
  }
}

/**
 * The lasso's path is piecewise linear, and the logistic one smooth: continue the last stretch, up
 * to three times its length, and stop a coefficient that reaches 0.
 */
function predict(
  { reach }: Regression,
  radius: number,
  last?: Landmark,
  before?: Landmark,
): Float64Array {
  const x = new Float64Array(reach.length), earlier = new Float64Array(reach.length);
  if (!last) return x;
  const binds = last.norm >= (1 - 1e-6) * last.radius;
  const stretch = binds && before && before.radius < last.radius
    ? Math.min(3, (radius - last.radius) / (last.radius - before.radius))
    : 0;
  before?.x.columns.forEach((j, k) => earlier[j] = before.x.values[k]);
  last.x.columns.forEach((j, k) => {
    const value = last.x.values[k], next = value + stretch * (value - earlier[j]);
    x[j] = next > 0 === value > 0 ? next : 0;
  });
  return x;
}
