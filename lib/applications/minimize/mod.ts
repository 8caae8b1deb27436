import { callback, checkOptions, type Rules } from "../../common/options.ts";
import type { Run } from "../../common/run.ts";
import { card } from "../../display/card.ts";
import { sparsityTable } from "../../display/sparsity_table.ts";
import type { View } from "../../display/view.ts";
import { type ObjectiveFunction, UndefinedValue } from "../../objectives/custom/objective.ts";
import { problemOf } from "../../objectives/structure.ts";
import type { Problem } from "../../objectives/problem.ts";
import { Axes } from "../../polytopes/axes.ts";
import { Factored, type Polytope } from "../../polytopes/polytope.ts";
import { pointOf } from "../../polytopes/vertices.ts";
import { type SolveOptions, solveRules } from "../../fitting/options.ts";
import { Result } from "../../fitting/result.ts";
import { withSolver } from "../../fitting/solver.ts";
import { startingWeights, weightsStart } from "../../fitting/start.ts";
import { minimizeOnBlocks } from "./on_blocks.ts";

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

/** The options of {@linkcode minimize}. */
export interface MinimizeOptions extends SolveOptions {
  /** An earlier result, or any weights of the vertices that are ≥ 0 and sum to 1. */
  readonly start?: { readonly weights: ArrayLike<number> };
  /** Sees each step of `"polycd"` or `"polycdwa"`. With it, `"auto"` runs as `"polycdwa"`. */
  readonly onStep?: (step: VertexStep) => void;
}

/** The result of {@linkcode minimize}. */
export class Minimum extends Result {
  /** The best point. */
  readonly x: Float64Array;
  /**
   * The weight of each vertex in `x`. On a simplex with bounds it equals `x`, and on a product it
   * holds the weights of each factor in turn.
   */
  readonly weights: Float64Array;

  /** Made by {@linkcode minimize}. */
  constructor(run: Run, x: Float64Array, weights: Float64Array) {
    super(run);
    this.x = x;
    this.weights = weights;
  }

  /** One record for each coordinate of `x`. */
  toRecords(): { index: number; value: number }[] {
    return Array.from(this.x, (value, index) => ({ index, value }));
  }

  /** The card: the certificate, the convergence and the nonzero coordinates. */
  view(): View {
    const used = this.weights.reduce((count, weight) => count + Number(weight > 0), 0);
    const facts = [["weights", this.weights.length], ["nonzero", used]] as const;
    return card({ title: TITLE, run: this, facts, views: [sparsityTable(this)] });
  }
}

const ACTION = "minimize";
const TITLE = "Minimum on a polytope";
const RULES: Rules<MinimizeOptions> = { ...solveRules, start: weightsStart, onStep: callback };

/**
 * Minimises a smooth convex function over a polytope, and proves how near the optimum it came.
 *
 * @example
 * ```ts
 * import { l1Ball, minimize } from "@polycd/polycd";
 * import { assertAlmostEquals } from "@std/assert";
 *
 * const { objective } = await minimize({
 *   value: ([a, b]) => (a - 2) ** 2 + (b - 2) ** 2,
 *   gradient: ([a, b]) => [2 * (a - 2), 2 * (b - 2)],
 * }, l1Ball(2, 1));
 * assertAlmostEquals(objective, 4.5);
 * ```
 */
export async function minimize(
  objective: ObjectiveFunction,
  polytope: Polytope,
  options: MinimizeOptions = {},
): Promise<Minimum> {
  checkOptions(ACTION, options, RULES);
  const { start, onStep, method = "auto" } = options;
  const factors = Factored.factorsOf(polytope, `Cannot ${ACTION}: the polytope`);
  const [{ vertices: listed, bounds }] = factors;
  if (bounds || factors.length > 1) {
    if (onStep) {
      throw new RangeError(
        `Cannot ${ACTION}: "onStep" sees steps toward listed vertices, which a product or a ` +
          'simplex with bounds lacks. Use "onProgress"',
      );
    }
    return await withSolver(ACTION, TITLE, options, async (solver) => {
      const { run, x, weights } = await minimizeOnBlocks(
        solver,
        objective,
        factors,
        start?.weights,
      );
      return new Minimum(run, x, weights);
    });
  }
  if (onStep && !["auto", "polycd", "polycdwa"].includes(method)) {
    throw new RangeError(
      `Cannot ${ACTION}: "onStep" sees the steps of a sweep, and method "${method}" has none. ` +
        'Use "polycd" or "polycdwa", or "onProgress"',
    );
  }
  const chosen = onStep && method === "auto"
    ? { ...options, method: "polycdwa" } as const
    : options;

  return await withSolver(ACTION, TITLE, chosen, async (solver) => {
    const isAuto = solver.method === "auto";
    const ball = listed instanceof Axes && listed.signed ? listed : undefined;
    const centred = isAuto && ball ? new Axes(ball.reach, true, true) : undefined;
    const problem = problemOf(ACTION, objective, centred ?? listed, isAuto);
    let weights = start ? startingWeights(ACTION, start, listed.count) : defaultStart(problem);
    if (start && centred) weights = centred.cancel(withOrigin(weights));

    let steps = 0;
    const { point, run } = await solver.solve(problem, weights, {
      onStep: onStep && ((vertex, alpha, weights) => {
        const iteration = 1 + Math.floor(steps++ / listed.count);
        onStep({ iteration, vertex, alpha, x: pointOf(listed, weights) });
      }),
    });
    const final = centred
      ? ball!.complete(centred.cancel(point.weights).slice(0, -1))
      : point.weights;
    return new Minimum(run, pointOf(problem.vertices, point.weights), final);
  });
}

function withOrigin(weights: Float64Array): Float64Array {
  const extended = new Float64Array(weights.length + 1);
  extended.set(weights);
  return extended;
}

/** The first of a few simple points at which f is defined, or else the last of them. */
function defaultStart(problem: Problem): Float64Array {
  const { vertices } = problem, { count, dimension } = vertices;
  const zeros = () => new Float64Array(count), firstVertex = () => zeros().fill(1, 0, 1);
  const candidates = vertices instanceof Axes && vertices.signed
    ? [0, 1, -1].map((sign) => () =>
      vertices.weightsOf(vertices.reach.map((r) => sign * r / dimension))
    )
    : [firstVertex, () => zeros().fill(1 / count)];
  for (const candidate of candidates.slice(0, -1)) {
    const weights = candidate();
    try {
      const point = problem.at(weights);
      if (!Number.isFinite(point.objective)) continue;
      if (problem.isDefinedEverywhere || point.slopes().every(Number.isFinite)) return weights;
    } catch (error) {
      if (!(error instanceof UndefinedValue)) throw error;
    }
  }
  return candidates.at(-1)!();
}
