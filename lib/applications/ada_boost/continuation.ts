import { rescale, sum } from "../../common/vectors.ts";
import { type BoostPoint, BoostProblem } from "./problem.ts";
import { pointOf } from "../../polytopes/vertices.ts";
import { least } from "../../solvers/auto/least.ts";
import { gapOf } from "../../solvers/certificate.ts";
import type { Iteration, Settings } from "../../solvers/method.ts";
import { newtonStep } from "./newton_step.ts";

const FIRST_RADIUS = 4, GROWTH = 3;

/** The gap at which a ball is solved well enough to grow. */
const SOLVED = 3;

/**
 * The margins carry an error in proportion to the radius, and the gap one in proportion to its
 * square. Past the first of these radii the gap is mostly that error; past the second, so is a step.
 */
const LAST_SHARP = 1e6, LAST_USEFUL = 1e12;

/** The most stumps in a Newton step, whose Hessian then takes 300 MB. */
const MOST_STUMPS = 6000;

/**
 * The iteration of `"auto"`. The quadratic model of an exponential holds only while the margins
 * change by about 1, and at a large radius they are far apart. So it follows the optimum through a
 * series of growing balls, as an interior-point method follows its central path.
 *
 * The path tends to the vote of the largest least margin. For a huge radius, the last sharp ball is
 * solved in full to supply the lower bound, and the last useful one is scaled up to be the answer.
 */
export function growingBall(
  problem: BoostProblem,
  { action, tolerance }: Settings,
): Iteration<BoostPoint> {
  let radius = 0, leastObjective = Infinity, leastGap = Infinity, idle = 0;
  const within = (x: Float64Array) => {
    const ball = new BoostProblem(
      problem.examples,
      radius = Math.min(radius, problem.radius),
      true,
    );
    return { ball, here: ball.at(ball.vertices.weightsOf(x)) };
  };
  const isSolved = (here: BoostPoint) => {
    const { objective } = here, gap = gapOf(here.slopes()), fall = Math.abs(objective);
    const isBetter = objective < leastObjective - 1e-15 * radius;
    idle = isBetter || gap < leastGap / 2 ? 0 : idle + 1;
    [leastObjective, leastGap] = [
      Math.min(leastObjective, objective),
      isBetter ? gap : Math.min(leastGap, gap),
    ];
    const isStuck = idle >= 3;
    if (radius > LAST_SHARP) return isStuck || gap <= Math.max(SOLVED, 1e-3 * fall);
    return isStuck || gap <= (GROWTH * radius > LAST_SHARP ? tolerance * fall / 16 : SOLVED);
  };

  return function* (point) {
    const x = pointOf(problem.vertices, point.weights);
    // A start that does worse than no vote at all lies far from the path.
    if (radius === 0 && point.objective > 0) x.fill(0);
    const norm = sum(x.map(Math.abs));
    radius ||= Math.max(FIRST_RADIUS, norm);
    let { ball, here } = within(x);
    problem.learnFrom(here);
    if (radius < problem.radius && norm > radius / 2 && isSolved(here)) {
      // The loss is within log n of minus the least margin, which scales with the vote.
      const isLinear = -tolerance * here.objective > 16 * Math.log(here.margins.length);
      if (isLinear || radius > LAST_USEFUL) {
        radius = problem.radius;
        return problem.vertices.weightsOf(rescale(x, radius / norm));
      }
      radius *= GROWTH;
      ({ ball, here } = within(x));
    }
    const vertices = workingSet(ball, here);
    if (vertices.length > MOST_STUMPS) {
      throw new RangeError(
        `Cannot ${action}: at radius ${
          Math.round(norm)
        } it needs more than ${MOST_STUMPS} stumps, ` +
          "which is the limit. Choose a smaller radius, or round the features to fewer values",
      );
    }
    return problem.vertices.weightsOf(pointOf(ball.vertices, yield* newtonStep(here, vertices)));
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
  const room = Math.ceil(32 + chosen.length / 5);
  return Int32Array.from(chosen.concat(least(slopes, room, (i) => isCandidate[i] === 1))).sort();
}
