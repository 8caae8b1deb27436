import { callback, type Rules, takeOptions } from "../../common/options.ts";
import type { Run } from "../../common/run.ts";
import { card } from "../../display/card.ts";
import { sparsityTable, type SparsityTableOptions } from "../../display/sparsity_table.ts";
import type { View } from "../../display/view.ts";
import type { ObjectiveFunction } from "../../objectives/custom/objective.ts";
import { Axes } from "../../polytopes/axes.ts";
import { Factored, type Polytope } from "../../polytopes/polytope.ts";
import { NO_CHANGE } from "../../solvers/certificate.ts";
import type { Method } from "../../solvers/methods.ts";
import { type SolveOptions, solveRules } from "../../fitting/options.ts";
import { Result } from "../../fitting/result.ts";
import { withSolver } from "../../fitting/solver.ts";
import { weightsStart } from "../../fitting/start.ts";
import { minimizeOnBlocks } from "./on_blocks.ts";
import { type Found, minimizeOnVertices, type VertexStep } from "./on_vertices.ts";

export { listedSampler } from "./samplers.ts";
export type { VertexStep };

/** The options of {@linkcode minimize}. */
export interface MinimizeOptions extends SolveOptions {
  /**
   * An earlier result, or any weights of the vertices that are ≥ 0 and sum to 1.
   *
   * By default a solve starts at the centre of a ball, and otherwise at the first vertex. Where the
   * objective is not finite there, it starts at the mean of all vertices; in a ball, at the mean of
   * the positive ones, or else of the negative ones. With bounds or on a product it starts at the
   * best vertex as seen from the centre, or for your own function or loss at the centre itself.
   */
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
  readonly #x: Float64Array;
  readonly #isSlack: boolean;

  /** Made by {@linkcode minimize}. */
  constructor(run: Run, x: Float64Array, weights: Float64Array, isSlack = false) {
    super(run);
    this.x = x.slice();
    this.#x = x;
    this.weights = weights;
    this.#isSlack = isSlack;
  }

  /** One record for each coordinate of `x`. */
  toRecords(): { index: number; value: number }[] {
    return Array.from(this.#x, (value, index) => ({ index, value }));
  }

  /** The card: the certificate, the convergence and the nonzero coordinates. */
  view(): View {
    const used = this.weights.reduce((count, weight) => count + Number(weight > 0), 0);
    const facts = [["weights", this.weights.length], ["nonzero", used]] as const;
    const notes = this.#isSlack ? ["The ball does not bind: the minimum lies inside it."] : [];
    return card({ title: TITLE, run: this, facts, notes, views: [this.table()] });
  }

  /** The nonzero coordinates. */
  protected table(options?: SparsityTableOptions): View {
    return sparsityTable({ x: this.#x }, options);
  }
}

const ACTION = "minimize";
const TITLE = "Minimum on a polytope";
const RULES: Rules<MinimizeOptions> = { ...solveRules, start: weightsStart, onStep: callback };

/**
 * Minimises a smooth convex function over a polytope, and proves how near the optimum it came.
 *
 * Your own function or loss is tested on a few random segments of the polytope, before the solve
 * and at its answer, for about 75 values and 4 gradients. A gradient that contradicts the values is
 * an error that names the coordinate, and so is a slope that falls. Noise, rounding, kinks and
 * barriers pass. The test can miss a fault that is confined to a small region or lost in the noise,
 * and it ignores one that moves the minimum by less than 1e-4 of ‖x‖.
 *
 * A simplex with bounds takes the methods `"auto"`, `"fw"` and `"2cd"`. A product without bounds
 * also takes `"polycd"` and `"polycdwa"`, which sweep one factor after another. On both, a step of
 * any method but `"auto"` costs a whole gradient, the paper's rates are not proven, and `step:
 * "gradient"` and `onStep` do not apply. Your function is evaluated only at points of such a
 * polytope, up to rounding, until a wrong coordinate is to be named.
 *
 * On a hull, or a product with a ball or a hull in it, {@linkcode leastSquares} and
 * {@linkcode finiteSum} store A times every vertex.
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
  options = takeOptions(ACTION, options, RULES);
  const { start, onStep, method = "auto" } = options;
  const factors = Factored.factorsOf(polytope, `Cannot ${ACTION}: the polytope`);
  const [{ vertices, bounds }] = factors;
  const isListed = !bounds && factors.length === 1;
  if (onStep) refuseWithoutSteps(isListed, method);
  const chosen: SolveOptions = onStep && method === "auto"
    ? { ...options, method: "polycdwa" }
    : options;

  return await withSolver(ACTION, TITLE, chosen, async (solver) => {
    const found: Found = isListed
      ? await minimizeOnVertices(solver, objective, vertices, start, onStep)
      : await minimizeOnBlocks(solver, objective, factors, start?.weights);
    const isOnAxes = factors.length === 1 && vertices instanceof Axes;
    const run = isOnAxes ? found.run : restated(found.run, objective.value(found.x.slice()));
    return new Minimum(run, found.x, found.weights, found.isSlack);
  });
}

function refuseWithoutSteps(isListed: boolean, method: Method): void {
  if (!isListed) {
    throw new RangeError(
      `Cannot ${ACTION}: "onStep" sees steps toward listed vertices, which a product or a ` +
        'simplex with bounds lacks. Use "onProgress"',
    );
  }
  if (["auto", "polycd", "polycdwa"].includes(method)) return;
  throw new RangeError(
    `Cannot ${ACTION}: "onStep" sees the steps of a sweep, and method "${method}" has none. ` +
      'Use "polycd" or "polycdwa", or "onProgress"',
  );
}

/**
 * The run with the objective of the returned point. On a hull or a product, a finite sum is solved on
 * the images of the vertices. Where huge vertices cancel, the point's own value differs by rounding.
 */
function restated(run: Run, objective: number): Run {
  const rise = objective - run.objective;
  if (!(rise > NO_CHANGE * Math.abs(objective) && rise < Infinity)) return run;
  return { ...run, objective, gap: run.gap + rise };
}
