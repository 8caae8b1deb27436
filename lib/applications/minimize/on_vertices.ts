// `minimize` on a polytope whose vertices are listed.
import type { Run } from "../../common/run.ts";
import { binds } from "../../fitting/binding.ts";
import type { Solver } from "../../fitting/solver.ts";
import { startingWeights } from "../../fitting/start.ts";
import { Audit } from "../../objectives/custom/audit.ts";
import { type ObjectiveFunction, unlessUndefined } from "../../objectives/custom/objective.ts";
import type { Problem } from "../../objectives/problem.ts";
import { problemOf } from "../../objectives/structure.ts";
import { Axes } from "../../polytopes/axes.ts";
import { pointOf, type Vertices } from "../../polytopes/vertices.ts";
import { listedSampler } from "./samplers.ts";

/** One visit to a vertex in a sweep. */
export interface VertexStep {
  /** The sweep, from 1. */
  readonly iteration: number;
  /** The vertex, from 0. */
  readonly vertex: number;
  /** The paper's α: 1 lands on the vertex, 0 stays, and a negative one moves away. */
  readonly alpha: number;
  /** The point after the step. */
  readonly x: Float64Array;
}

/** What a solve has found. */
export interface Found {
  readonly run: Run;
  readonly x: Float64Array;
  readonly weights: Float64Array;
  /** Whether the polytope is a ball that does not bind. */
  readonly isSlack?: boolean;
}

export async function minimizeOnVertices(
  solver: Solver,
  objective: ObjectiveFunction,
  listed: Vertices,
  start?: { readonly weights: ArrayLike<number> },
  onStep?: (step: VertexStep) => void,
): Promise<Found> {
  const { action } = solver;
  const isAuto = solver.method === "auto";
  const ball = listed instanceof Axes && listed.signed ? listed : undefined;
  // "auto" also lists the centre of a ball, which the user's weights do not have.
  const centred = isAuto && ball ? new Axes(ball.reach, true, true) : undefined;
  const problem = problemOf(action, objective, centred ?? listed);
  let first = start
    ? startingWeights(action, start, listed.count)
    : defaultStart(problem, centred ?? ball);
  if (start && centred) first = centred.cancel(withOrigin(first));

  const audit = Audit.of(action, objective, problem);
  audit?.checkStart(pointOf(problem.vertices, first), listedSampler(listed));
  let steps = 0;
  const { point, run } = await solver.solve(problem, first, {
    onStep: onStep && ((vertex, alpha, weights) => {
      const iteration = 1 + Math.floor(steps++ / listed.count);
      onStep({ iteration, vertex, alpha, x: pointOf(listed, weights) });
    }),
  });
  const x = pointOf(problem.vertices, point.weights);
  audit?.checkAnswer(x, listedSampler(listed));
  return {
    run,
    x,
    weights: centred ? ball!.complete(centred.cancel(point.weights).slice(0, -1)) : point.weights,
    isSlack: ball && run.status === "converged" &&
      unlessUndefined(() => !binds(centred ?? ball, point)),
  };
}

function withOrigin(weights: Float64Array): Float64Array {
  const extended = new Float64Array(weights.length + 1);
  extended.set(weights);
  return extended;
}

/** The first of a few simple points at which f is defined, or else the last of them. */
function defaultStart(problem: Problem, ball: Axes | undefined): Float64Array {
  const { count, dimension } = problem.vertices;
  const candidates = ball
    ? [0, 1, -1].map((sign) => () => ball.weightsOf(ball.reach.map((r) => sign * r / dimension)))
    : [() => new Float64Array(count).fill(1, 0, 1), () => new Float64Array(count).fill(1 / count)];
  for (const candidate of candidates.slice(0, -1)) {
    const weights = candidate();
    const isDefined = unlessUndefined(() => {
      const point = problem.at(weights);
      return Number.isFinite(point.objective) &&
        (problem.isDefinedEverywhere || point.slopes().every(Number.isFinite));
    });
    if (isDefined) return weights;
  }
  return candidates.at(-1)!();
}
