// Solving on a simplex with bounds, a box or a product of polytopes, with or without linear rows.
import { type Task, taskOf } from "../common/task.ts";
import { countNonzero } from "../common/vectors.ts";
import type { Responder } from "../objectives/separable.ts";
import { Axes } from "../polytopes/axes.ts";
import { Rows } from "../polytopes/rows.ts";
import { autoOnBlocks, type Pieces } from "../solvers/auto/on_blocks.ts";
import {
  factorSweeps,
  randomPairs,
  towardBestVertex,
  withinDomain,
} from "../solvers/blocks/first_order.ts";
import type { BlockPoint, BlockProblem } from "../solvers/blocks/problem.ts";
import type { Outcome } from "../solvers/driver.ts";
import { UnsuitedMethod } from "../solvers/methods.ts";
import { boundsAsRows } from "../solvers/multipliers/bounds_as_rows.ts";
import { onMultipliers } from "../solvers/multipliers/dual.ts";
import {
  type Improver,
  MultiplierMethod,
  onWeights,
  type Plan,
} from "../solvers/multipliers/method.ts";
import { DUAL_PACE, FIRST_ORDER_PACE, NEWTON_PACE } from "../solvers/multipliers/pace.ts";
import {
  type ConstrainedPoint,
  ConstrainedProblem,
  type Cut,
} from "../solvers/multipliers/problem.ts";
import type { Bounded, Evaluation } from "../objectives/problem.ts";
import { ENGINE, type Solver } from "./solver.ts";

/** Runs the chosen method from `start`, or refuses one that does not apply. */
export function solveOnBlocks(
  solver: Solver,
  problem: BlockProblem,
  start: Float64Array,
): Promise<Outcome<Evaluation>> {
  if (takesVertexSteps(solver) && problem.blocks.isBounded) {
    const cut = { rows: new Rows(start.length, []), vertices: Axes.simplex(start.length) };
    return solveWithRows(solver, problem, cut, start);
  }
  const improve = improverOf(solver, problem);
  const iterate = (point: BlockPoint) => improve(point, enoughFor(solver, problem, point));
  return solver.run(problem, start, iterate, { name: ENGINE.onBlocks });
}

/** What may speed up a solve with rows. */
export interface RowExtras {
  /** The multipliers to start from, as a `ConstrainedPoint` has them. */
  readonly multipliers?: Float64Array;
  /** The best point for any multipliers, if the objective is separable. */
  readonly responder?: Responder;
  /** How many times stiffer than usual the first penalty is. */
  readonly stiffness?: number;
  /** Where to measure the objective's scale, if the start may be next to a barrier. */
  readonly typical?: Float64Array;
}

/** The same with linear rows, which `start` need not meet. It throws a `Conflict` if no point does. */
export function solveWithRows(
  solver: Solver,
  base: BlockProblem,
  cut: Cut,
  start: Float64Array,
  extras: RowExtras = {},
): Promise<Outcome<ConstrainedPoint>> {
  const problem = new ConstrainedProblem(base, cut);
  let method: MultiplierMethod;
  const first = taskOf(() => (method = multiplierMethod(solver, problem, start, extras)).start);
  const next = (point: ConstrainedPoint) => method.improve(enoughFor(solver, problem, point));
  const name = extras.responder ? ENGINE.onDual : ENGINE.onRows;
  return solver.follow(problem, first, next, ({ weights }) => countNonzero(weights), { name });
}

/** The method of multipliers around the chosen method, for whoever runs its iterations. */
export function multiplierMethod(
  solver: Solver,
  problem: ConstrainedProblem,
  start: Float64Array,
  { multipliers, responder, stiffness = 1, typical }: RowExtras = {},
): MultiplierMethod {
  const { base, cut } = problem;
  const held = takesVertexSteps(solver)
    ? boundsAsRows(cut, base.blocks)
    : { cut, blocks: base.blocks };
  const isAuto = solver.method === "auto";
  const pace = responder ? DUAL_PACE : isAuto ? NEWTON_PACE : FIRST_ORDER_PACE;
  const plan: Plan = {
    ...held,
    typical,
    pace: { ...pace, first: stiffness * pace.first },
    subsolver: responder
      ? onMultipliers(responder)
      : onWeights(base, held, (penalised) =>
        improverOf(solver, penalised, base.isQuadratic ? "quadratic" : "smooth")),
  };
  return new MultiplierMethod(solver.action, problem, plan, start, multipliers);
}

function takesVertexSteps({ method }: Solver): boolean {
  return method === "polycd" || method === "polycdwa";
}

function enoughFor(
  { settings }: Solver,
  { absoluteTolerance }: Bounded,
  { objective }: Evaluation,
): number {
  return Math.max(settings.tolerance * Math.abs(objective), absoluteTolerance);
}

function improverOf(solver: Solver, problem: BlockProblem, pieces?: Pieces): Improver {
  const improve = methodOn(solver, problem, pieces);
  return function* (point, enough) {
    const weights = yield* improve(point, enough);
    return problem.f.cancel?.(weights) ?? weights;
  };
}

function methodOn(solver: Solver, problem: BlockProblem, pieces?: Pieces): Improver {
  const { action, method, settings } = solver;
  const refusal = (what: string, remedy: string) =>
    `Cannot ${action}: ${what} does not apply to bounds, products or linear constraints, whose ` +
    `vertices are not listed. ${remedy}`;
  if (settings.step === "gradient") {
    throw new RangeError(refusal('step "gradient"', "Leave that option out"));
  }
  if (method === "auto") {
    const improve = autoOnBlocks(problem, problem.isQuadratic ? undefined : pieces);
    return function* (point, enough): Task<Float64Array> {
      return (yield* improve(point, enough)).weights;
    };
  }
  if (method === "fw") return withinDomain(problem, towardBestVertex(problem));
  if (method === "2cd") return randomPairs(problem, settings.seed);
  if (takesVertexSteps(solver)) {
    return withinDomain(problem, factorSweeps(problem, method === "polycdwa"));
  }
  throw new UnsuitedMethod(
    refusal(`method "${method}"`, 'Use "auto", "polycd", "polycdwa", "fw" or "2cd"'),
  );
}

/** The best vertex as seen from the weights `from`. It has few free weights, so steps are cheap. */
export function vertexStart(
  problem: BlockProblem,
  from: Float64Array = problem.blocks.center(),
): Float64Array {
  return problem.blocks.bestVertex(problem.at(from).f.slopes()).vertex;
}
