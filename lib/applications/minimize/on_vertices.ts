// `minimize` on a polytope whose vertices are listed.
import { binds } from "../../fitting/binding.ts";
import type { Solver } from "../../fitting/solver.ts";
import { Audit } from "../../objectives/custom/audit.ts";
import { unlessUndefined } from "../../objectives/custom/objective.ts";
import { listedSampler } from "../../objectives/custom/samplers.ts";
import { Axes } from "../../polytopes/axes.ts";
import { type Setup, type Solved, suggestedStart } from "./setup.ts";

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

export async function minimizeOnVertices(
  solver: Solver,
  setup: Setup,
  onStep?: (step: VertexStep) => void,
): Promise<Solved> {
  const { objective, problem, layout, layout: { vertices } } = setup;
  const ball = vertices instanceof Axes && vertices.signed ? vertices : undefined;
  const first = setup.start ?? defaultStart(setup, ball);
  const sampler = listedSampler(ball ? new Axes(ball.semiAxes, true, false) : vertices);
  const audit = Audit.of(solver.action, objective, problem);
  audit?.checkStart(layout.pointAt(first), sampler);
  let steps = 0;
  const { point, run } = await solver.solve(problem, first, {
    onStep: onStep && ((vertex, alpha, weights) => {
      const iteration = 1 + Math.floor(steps++ / vertices.count);
      onStep({ iteration, vertex, alpha, x: layout.pointAt(weights) });
    }),
  });
  const x = layout.pointAt(point.weights);
  audit?.checkAnswer(x, sampler);
  const isSlack = ball && run.status === "converged" && unlessUndefined(() => !binds(ball, point));
  return { run, x, weights: layout.shown(point.weights), isSlack };
}

/** The first of a few simple points at which f is defined, or else the last of them. */
function defaultStart(setup: Setup, ball?: Axes): Float64Array {
  const { problem, layout } = setup;
  const { count, dimension } = problem.vertices;
  const candidates = ball
    ? [0, 1, -1].map((sign) => () => ball.weightsOf(ball.semiAxes.map((r) => sign * r / dimension)))
    : [
      () => suggestedStart(setup) ?? new Float64Array(count).fill(1, 0, 1),
      () => new Float64Array(count).fill(1 / count),
      ...[1, -1].map((sign) => () => layout.middle(sign)),
    ];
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
