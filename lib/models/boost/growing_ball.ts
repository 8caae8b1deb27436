import { sum } from "../../common/vectors.ts";
import { type BoostPoint, BoostProblem } from "../../objectives/boost_problem.ts";
import { pointOf } from "../../polytopes/vertices.ts";
import { newtonLoop } from "../../solvers/auto/newton_loop.ts";
import { least } from "../../solvers/auto/working_set.ts";
import { gapOf } from "../../solvers/certificate.ts";
import type { Iteration } from "../../solvers/method.ts";

const FIRST_RADIUS = 4, GROWTH = 3;

/** The gap at which a ball is solved well enough to grow. */
const SOLVED = 3;

/**
 * The iteration of `"auto"`. The quadratic model of an exponential holds only while the margins
 * change by about 1, and at a large radius they are far apart. So it follows the optimum through a
 * series of growing balls, as an interior-point method follows its central path.
 */
export function growingBall(problem: BoostProblem): Iteration<BoostPoint> {
  let ball: BoostProblem | undefined;
  const within = (radius: number) =>
    new BoostProblem(problem.examples, Math.min(radius, problem.radius), true);
  return function* (point) {
    const x = pointOf(problem.vertices, point.weights), norm = sum(x.map(Math.abs));
    ball ??= within(Math.max(FIRST_RADIUS, norm));
    let here = ball.at(ball.vertices.weightsOf(x));
    if (ball.radius < problem.radius && norm > ball.radius / 2 && gapOf(here.slopes()) <= SOLVED) {
      ball = within(GROWTH * ball.radius);
      here = ball.at(ball.vertices.weightsOf(x));
    }
    const weights = yield* newtonLoop(ball, here, workingSet(ball, here), gapOf(here.slopes()) / 2);
    return problem.vertices.weightsOf(pointOf(ball.vertices, weights));
  };
}

/**
 * The support, and the best vertex of each sign between every two thresholds in use. The vertices
 * with the least slopes would all be neighbours, and nearly the same stump.
 */
function workingSet({ examples, vertices }: BoostProblem, point: BoostPoint): Int32Array {
  const { weights } = point, slopes = point.slopes(), chosen = [vertices.origin!];
  // A newcomer must beat the mean slope of the stumps in use, which slack in the ball lowers.
  const slack = weights[vertices.origin!];
  const par = slack < 1 ? Math.min(0, -slack * slopes[vertices.origin!] / (1 - slack)) : 0;
  const isCandidate = new Uint8Array(vertices.count);
  for (const { first, thresholds } of examples.stumps.families) {
    let best = [-1, -1];
    for (let i = 2 * first; i < 2 * (first + thresholds.length); i++) {
      const rival = best[i & 1];
      if (weights[i] > 0) {
        chosen.push(i);
        best = [-1, -1];
      } else if (slopes[i] < (rival < 0 ? par : slopes[rival])) {
        if (rival >= 0) isCandidate[rival] = 0;
        isCandidate[best[i & 1] = i] = 1;
      }
    }
  }
  const room = Math.ceil(32 + chosen.length / 2);
  return Int32Array.from(chosen.concat(least(slopes, room, (i) => isCandidate[i] === 1))).sort();
}
