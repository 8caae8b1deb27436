// `"auto"` for AdaBoost. The quadratic model of an exponential holds only while the margins change
// by about 1, and at a large radius they are far apart. So it uses continuation: it follows the
// optimum through a series of larger balls, as an interior-point method follows its central path.
//
// That path tends to the maximum-margin vote. For a huge radius, the last ball with an accurate gap
// is solved in full to supply the lower bound, and the last with accurate steps is scaled up.
import { rescale, sum } from "../../common/vectors.ts";
import { count } from "../../common/wording.ts";
import { formatNumber } from "../../display/format.ts";
import { gapOf } from "../../objectives/gap.ts";
import { pointOf } from "../../polytopes/vertices.ts";
import { descentOn } from "../../solvers/auto/auto.ts";
import { least } from "../../solvers/auto/least.ts";
import type { Iteration, Settings } from "../../solvers/method.ts";
import { type BoostPoint, BoostProblem } from "./problem.ts";

/** The first ball, and the factor to the next. Larger ones mean fewer balls, with more steps each. */
const FIRST_RADIUS = 4;
const GROWTH = 3;

/** A ball is solved well enough to grow at this gap; past `ACCURATE_GAP`, also at this share of f. */
const ROUGH = { absolute: 3, relative: 1e-3 };

/** The share of the tolerance that each error of the scaled-up answer may take. */
const TOLERANCE_SHARE = 1 / 16;

/** The steps without a gain after which a ball is solved as well as it can be. */
const PATIENCE = 3;

/** The rounding error of the objective, for each unit of radius. */
const NOISE = 1e-15;

/**
 * The margins carry an error in proportion to the radius, and the gap one in proportion to its
 * square. Past the first of these radii the gap is mostly that error; past the second, so is a step.
 */
const ACCURATE_GAP = 1e6;
const ACCURATE_STEP = 1e12;

/** The stumps that may enter in one step: a fixed number and a share of those in use. */
const ENTERING = { fixed: 32, share: 1 / 5 };

/** The most stumps in a Newton step, whose Hessian then takes 300 MB. */
const MOST_STUMPS = 6000;

/** The model changes too fast for a second step on one working set, or a second factorisation. */
const EFFORT = { target: 0, steps: 1, faces: 1 };

/** One iteration is one proximal Newton step in the current ball. */
export function continuation(
  problem: BoostProblem,
  { action, tolerance }: Settings,
): Iteration<BoostPoint> {
  const isStuck = stallTest();
  let ball: BoostProblem | undefined;
  const ballOf = (radius: number) =>
    radius >= problem.radius ? problem : new BoostProblem(problem.examples, radius, true);
  const isSolved = ({ radius }: BoostProblem, here: BoostPoint) => {
    const gap = gapOf(here.slopes());
    const fall = Math.abs(here.objective);
    if (isStuck(here.objective, gap, NOISE * radius)) return true;
    if (radius > ACCURATE_GAP) return gap <= Math.max(ROUGH.absolute, ROUGH.relative * fall);
    const suppliesBound = GROWTH * radius > ACCURATE_GAP;
    return gap <= (suppliesBound ? TOLERANCE_SHARE * tolerance * fall : ROUGH.absolute);
  };

  return function* (point) {
    const x = pointOf(problem.vertices, point.weights);
    // A start that does worse than no vote at all lies far from the path.
    if (!ball && point.objective > 0) x.fill(0);
    const norm = sum(x.map(Math.abs));
    const isSameBall = ball === problem;
    ball ??= ballOf(Math.max(FIRST_RADIUS, norm));
    let here = isSameBall ? point : ball.at(ball.vertices.weightsOf(x));
    if (ball !== problem) problem.raiseBound(here);

    if (ball !== problem && norm > ball.radius / 2 && isSolved(ball, here)) {
      // The loss is within log n of minus the least margin, which scales with the vote.
      const isLinear =
        -TOLERANCE_SHARE * tolerance * here.objective > Math.log(here.margins.length);
      if (isLinear || ball.radius > ACCURATE_STEP) {
        ball = problem;
        return problem.vertices.weightsOf(rescale(x, problem.radius / norm));
      }
      ball = ballOf(GROWTH * ball.radius);
      here = ball.at(ball.vertices.weightsOf(x));
    }

    const vertices = workingSet(ball, here);
    if (vertices.length > MOST_STUMPS) throw tooManyStumps(action, norm);
    const weights = yield* descentOn(ball)(here, vertices, EFFORT);
    return ball === problem ? weights : problem.vertices.weightsOf(pointOf(ball.vertices, weights));
  };
}

/** A test that is told of each step, and says when neither the objective nor the gap improves. */
function stallTest(): (objective: number, gap: number, noise: number) => boolean {
  let leastObjective = Infinity;
  let leastGap = Infinity;
  let idle = 0;
  return (objective, gap, noise) => {
    const isBetter = objective < leastObjective - noise;
    idle = isBetter || gap < leastGap / 2 ? 0 : idle + 1;
    leastObjective = Math.min(leastObjective, objective);
    leastGap = isBetter ? gap : Math.min(leastGap, gap);
    return idle >= PATIENCE;
  };
}

/**
 * The support, and the best vertex of each sign between every two thresholds in use. The vertices
 * with the least slopes would all be neighbours, and nearly the same stump.
 */
function workingSet({ examples, vertices }: BoostProblem, point: BoostPoint): Int32Array {
  const { weights } = point;
  const slopes = point.slopes();
  const origin = vertices.origin!;
  // A newcomer must beat the mean slope of the stumps in use, which slack in the ball lowers.
  const slack = weights[origin];
  const bar = slack < 1 ? Math.min(0, -slack * slopes[origin] / (1 - slack)) : 0;

  const support = [origin];
  const isCandidate = new Uint8Array(vertices.count);
  for (const { first, thresholds } of examples.stumps.families) {
    const bestOfSign = [-1, -1];
    for (let i = 2 * first; i < 2 * (first + thresholds.length); i++) {
      const rival = bestOfSign[i & 1];
      if (weights[i] > 0) {
        support.push(i);
        bestOfSign.fill(-1);
      } else if (slopes[i] < (rival < 0 ? bar : slopes[rival])) {
        if (rival >= 0) isCandidate[rival] = 0;
        isCandidate[i] = 1;
        bestOfSign[i & 1] = i;
      }
    }
  }
  const room = Math.ceil(ENTERING.fixed + ENTERING.share * support.length);
  return Int32Array.from(support.concat(least(slopes, room, (i) => isCandidate[i] === 1))).sort();
}

function tooManyStumps(action: string, radius: number): RangeError {
  return new RangeError(
    `Cannot ${action}: at radius ${formatNumber(radius, 3)} it needs more than ` +
      `${count(MOST_STUMPS, "stump")}, which is the limit. Choose a smaller radius, or round the ` +
      "features to fewer values",
  );
}
