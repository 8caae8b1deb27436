import type { Task } from "../common/task.ts";
import { parabolaStep } from "../objectives/line_search.ts";
import type { Point, Problem, Walker } from "../objectives/problem.ts";
import { pointOf, toward, vertexOf } from "../polytopes/vertices.ts";
import type { Settings } from "./method.ts";

/** Starts a walk from a point over the listed vertices. */
export type StepRule = (point: Point, vertices: Int32Array) => Task<Walker>;

/**
 * The paper's two rules for the length of a step: exact line search, or the minimum of the upper
 * bound α × slope + Lα²‖v − x‖² / 2.
 */
export function stepRule(problem: Problem, settings: Settings): StepRule {
  let { smoothness } = settings;
  if (settings.step === "gradient" && smoothness === undefined && !problem.smoothness) {
    throw new TypeError(
      `Cannot ${settings.action}: step "gradient" needs the option "smoothness", a Lipschitz ` +
        `constant of this objective's gradient. Give one, or use step "exact"`,
    );
  }
  return function* (point, vertices) {
    const walker = point.walker(vertices);
    if (settings.step === "exact") return walker;
    smoothness ??= yield* problem.smoothness!();
    const constant = smoothness;
    let x = pointOf(problem.vertices, point.weights);
    return {
      cost: walker.cost + 4 * x.length,
      slope: (k) => walker.slope(k),
      bestStep(k, slope, lowest) {
        const vertex = vertexOf(problem.vertices, vertices[k]);
        let squaredDistance = 0;
        for (let j = 0; j < x.length; j++) squaredDistance += (vertex[j] - x[j]) ** 2;
        return parabolaStep(slope, constant * squaredDistance, lowest);
      },
      move(k, alpha) {
        walker.move(k, alpha);
        x = toward(problem.vertices, x, vertices[k], alpha);
      },
    };
  };
}
