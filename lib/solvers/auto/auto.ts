// "auto" on a polytope whose vertices are listed.
import type { Task } from "../../common/task.ts";
import { gather, range, sum, supportOf } from "../../common/vectors.ts";
import { gapOf } from "../../objectives/gap.ts";
import type { NewtonPoint, NewtonProblem } from "../../objectives/problem.ts";
import { isNoHigher } from "../certificate.ts";
import type { Iteration, Settings } from "../method.ts";
import { sweep } from "../sweep.ts";
import { Weights } from "../weights.ts";
import { WeightsSolver } from "./on_weights.ts";
import type { Aim } from "./proximal_newton.ts";
import { MOST_DENSE } from "./working_hessian.ts";
import { MOST_SHARE, targetOn, workingSet } from "./working_set.ts";

/** The most Newton steps on one working set. More would polish a set that lacks some vertices. */
const MOST_STEPS = 8;

/** The most multiply-adds for a sweep on f itself, beyond those of so many products with its Hessian. */
const FALLBACK = { work: 1e9, products: 100 };

/**
 * An iteration picks a working set from the slopes that the last certificate computed anyway, and
 * has the engine minimise over those vertices alone.
 */
export function auto(problem: NewtonProblem, { tolerance }: Settings): Iteration<NewtonPoint> {
  const descend = descentOn(problem);
  const { origin, count } = problem.vertices;
  return function* (point) {
    const slopes = point.slopes();
    const support = [...supportOf(point.weights)];
    if (origin !== undefined && point.weights[origin] === 0) support.push(origin);
    const estimate = point.hessianEstimate && (() => {
      const { rank, diagonal } = point.hessianEstimate!();
      const weights = support.map((i) => point.weights[i]);
      // The origin takes any weight that is left over, at its own slope.
      const multiplier = origin === undefined ? Infinity : slopes[origin];
      return { total: 1, weights, multiplier, diagonal, most: Math.min(rank, MOST_SHARE * count) };
    });
    const most = point.hessian().operator ? Infinity : Math.max(MOST_DENSE, support.length);
    const set = workingSet({ slopes, support, estimate }, most);
    const enough = Math.max(tolerance * Math.abs(point.objective), problem.absoluteTolerance);
    const target = targetOn(set, count, gapOf(slopes), enough);
    const reached = yield* descend(point, set.ids, { target, steps: MOST_STEPS });
    const weights = problem.vertices.cancel?.(reached) ?? reached;
    return problem.tidy?.(weights) ?? weights;
  };
}

/**
 * Minimises over some vertices, in ascending order, which include all that have weight. Where the
 * quadratic models mislead, a sweep on f itself takes over.
 */
export function descentOn(
  problem: NewtonProblem,
): (start: NewtonPoint, vertices: Int32Array, aim: Aim) => Task<Float64Array> {
  const solver = new WeightsSolver(problem);
  return function* (start, vertices, aim) {
    const hessian = start.hessian().operator;
    const { point, isSound } = hessian || vertices.length <= MOST_DENSE || aim.faces
      ? yield* solver.descend(start, vertices, aim)
      : { point: start, isSound: false };
    if (isSound || (yield)) return point.weights;

    const walker = point.walker(vertices);
    const affordable = FALLBACK.work +
      FALLBACK.products * (hessian?.costs(vertices).product ?? Infinity);
    if (walker.cost * vertices.length > affordable) return point.weights;
    const moving = new Weights(gather(point.weights, vertices));
    yield* sweep(walker, moving, range(vertices.length), true);
    const local = moving.values();
    const total = sum(local);
    const weights = new Float64Array(point.weights.length);
    vertices.forEach((i, k) => weights[i] = local[k] / total);
    return isNoHigher(problem.at(weights), point) ? weights : point.weights;
  };
}
