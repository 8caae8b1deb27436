import { argMin } from "../../common/vectors.ts";
import type { Problem } from "../../objectives/problem.ts";
import type { Iteration, Settings } from "../method.ts";
import { stepRule } from "../step_rule.ts";
import { singleStep } from "./frank_wolfe.ts";

/**
 * Away-step Frank-Wolfe (Lacoste-Julien and Jaggi, 2015): toward the best vertex, or away from the
 * worst one that has weight, whichever is steeper.
 */
export function awayFrankWolfe(problem: Problem, settings: Settings): Iteration {
  const walkFrom = stepRule(problem, settings);
  return (point) => {
    const slopes = point.slopes();
    let vertex = argMin(slopes);
    for (let i = 0; i < slopes.length; i++) {
      if (point.weights[i] > 0 && slopes[i] > Math.abs(slopes[vertex])) vertex = i;
    }
    return singleStep(walkFrom, point, vertex);
  };
}
