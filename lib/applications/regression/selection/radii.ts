// Which radii a path visits.
import { clamp } from "../../../common/vectors.ts";
import type { LinearPoint } from "../../../objectives/linear/linear_point.ts";
import type { Regression } from "../regression.ts";

/** Gives the next radius from the solution at the last one, or nothing at the end of the path. */
export type Planner = (last?: { radius: number; point: LinearPoint }) => number | undefined;

/** These radii, which ascend. */
export function givenRadii(radii: ArrayLike<number>): Planner {
  let next = 0;
  return () => radii[next++];
}

const MOST_RADII = 100;

/**
 * Radii from 0 on, at which the penalty falls by a constant ratio, as on glmnet's grid. The radius
 * is piecewise linear in the penalty, so each is aimed by the secant through the last two.
 *
 * With more rows than columns the path runs to the unconstrained fit. Otherwise it ends when no
 * column has more than 1% of the first one's correlation with the residual. It also ends when 99.9%
 * of the deviance is explained by interpolating the data or by separating the classes.
 */
export function marchingRadii(regression: Regression): Planner {
  const { design, reach, rows, spec: { matrix, family } } = regression;
  const inverseNorms = design.norms.map((norm) => 1 / norm);
  const isWide = rows <= matrix.columns + 1, ratio = (isWide ? 1e-2 : 1e-4) ** (1 / 49);
  let first: { correlation: number; objective: number } | undefined;
  let before: { radius: number; rate: number } | undefined, visited = 0;

  return (last) => {
    if (!last) return 0;
    const { radius, point } = last, { objective } = point;
    const { column, rate } = regression.steepest(point, reach);
    const correlation = regression.steepest(point, inverseNorms).rate;
    first ??= { correlation, objective };
    const isSpent = correlation <= (isWide ? 1e-2 : 1e-5) * first.correlation ||
      correlation ** 2 <= 1e-24 * objective * point.metric.factor * (family === "binomial" ? 1 : 2);
    const explained = isWide || family === "binomial" ? 1e-3 * first.objective : 0;
    const isExplained = objective <= Math.max(explained, regression.objective.negligible);
    // A fit that stopped far short of its radius says nothing about the next one.
    const isIdle = regression.normAt(point) < radius / 10;
    if (isIdle || isSpent || isExplained || ++visited === MOST_RADII) return undefined;

    const previous = before, fall = (1 - ratio) * rate;
    before = { radius, rate };
    if (!previous) {
      // Until a second column enters, the penalty falls with the first one's curvature.
      const { metric } = point, [norm] = metric.profile(Int32Array.of(column), point.image).norms;
      return fall / reach[column] / (metric.factor * norm) / reach[column];
    }
    const step = fall / Math.max(0, previous.rate - rate) * (radius - previous.radius);
    return clamp(radius + step, 1.02 * radius, 3 * radius);
  };
}
