import { kind, type Rules, takeOptions } from "../../common/options.ts";
import type { Run } from "../../common/run.ts";
import { gather, supportOf } from "../../common/vectors.ts";
import { card } from "../../display/card.ts";
import { correctivePlot } from "./plot.ts";
import { type Figure, figureOf } from "../../display/figure.ts";
import type { View } from "../../display/view.ts";
import { Audit } from "../../objectives/custom/audit.ts";
import type { ObjectiveFunction } from "../../objectives/custom/objective.ts";
import { CheckedOracle, type Oracle } from "./oracle.ts";
import { Hull } from "./hull.ts";
import { OracleProblem } from "./problem.ts";
import { pointOf, vertexOf } from "../../polytopes/vertices.ts";
import { corrective } from "./correction.ts";
import { listedSampler } from "../../objectives/custom/samplers.ts";
import { type Found, Minimum } from "../../fitting/minimum/minimum.ts";
import { checkNames, type NameOptions, namesRule } from "../../fitting/minimum/names.ts";
import { type SolveOptions, solveRules } from "../../fitting/options.ts";
import { withSolver } from "../../fitting/solver.ts";
import { startingWeights, weightsStart } from "../../fitting/start.ts";

export type { Oracle };

/** The options of {@linkcode fullyCorrectiveFrankWolfe}. `method` is that of the corrections. */
export interface FullyCorrectiveOptions extends SolveOptions, NameOptions {
  /** An earlier result, or any points of the polytope with weights that are ≥ 0 and sum to 1. */
  readonly start?: {
    readonly vertices: readonly ArrayLike<number>[];
    readonly weights: ArrayLike<number>;
  };
}

/** The result of {@linkcode fullyCorrectiveFrankWolfe}: `x` is Σ `weights[k]` × `vertices[k]`. */
export class FullyCorrectiveMinimum extends Minimum {
  /** The vertices that were found and have weight, the heaviest first. */
  readonly vertices: readonly Float64Array[];
  readonly #weights: Float64Array;
  readonly #hull: Hull;

  /** Made by {@linkcode fullyCorrectiveFrankWolfe}. @internal */
  constructor(run: Run, found: Found, hull: Hull) {
    super(run, found);
    this.#weights = found.weights;
    this.#hull = hull;
    this.vertices = hull.list.map((_, k) => vertexOf(hull, k));
  }

  /** The same as for any minimum, with the vertices. */
  override toJSON(): object {
    const vertices = this.#hull.list.map((_, k) => [...vertexOf(this.#hull, k)]);
    return { ...super.toJSON(), vertices };
  }

  /** The picture: the weight of each vertex, by rank. */
  override plot(): Figure {
    return figureOf(this, correctivePlot(this.#weights));
  }

  /** The card: the certificate, the weights of the vertices and the nonzero coordinates. */
  override view(): View {
    const facts = [["dimension", this.x.length], ["vertices", this.vertices.length]] as const;
    const table = this.table();
    return card({ title: TITLE, run: this, facts, views: [this.plot(), table] });
  }
}

const ACTION = "run fully corrective Frank-Wolfe";
const TITLE = "Fully corrective Frank-Wolfe";
const RULES: Rules<FullyCorrectiveOptions> = {
  ...solveRules,
  names: namesRule,
  start(value, subject) {
    const hasVertices = (start: unknown) => Array.isArray(Object(start).vertices);
    kind("an earlier result or { vertices, weights }", hasVertices)(value, subject);
    weightsStart(value, subject);
  },
};

/**
 * Minimises a smooth convex function over a polytope with too many vertices to list. The oracle
 * finds the vertices that matter, and PolyCDwA minimises over their hull. The gap is over the whole
 * polytope, and is a proof as far as the oracle is exact.
 *
 * An iteration is one correction, and `seed` chooses the first vertex. Your own function is tested
 * as in {@linkcode minimize}, but only between the vertices in use and a few others. With
 * {@linkcode leastSquares} or {@linkcode finiteSum}, each new vertex costs one product with A,
 * which is kept: 16 bytes for each row and vertex in use.
 *
 * @example
 * ```ts
 * import { fullyCorrectiveFrankWolfe, leastSquares } from "@polycd/polycd";
 * import { assertAlmostEquals } from "@std/assert";
 *
 * // The point of the square [−1, 1]² that is nearest to (3, 0.5).
 * const { x } = await fullyCorrectiveFrankWolfe(leastSquares([[1, 0], [0, 1]], [3, 0.5]), {
 *   dimension: 2,
 *   bestVertex: (gradient) => gradient.map((g) => g > 0 ? -1 : 1),
 * });
 * assertAlmostEquals(x[0], 1);
 * assertAlmostEquals(x[1], 0.5);
 * ```
 */
export async function fullyCorrectiveFrankWolfe(
  objective: ObjectiveFunction,
  oracle: Oracle,
  options: FullyCorrectiveOptions = {},
): Promise<FullyCorrectiveMinimum> {
  options = takeOptions(ACTION, options, RULES);
  const problem = new OracleProblem(ACTION, objective, new CheckedOracle(ACTION, oracle));
  checkNames(ACTION, options, problem.oracle.dimension);
  return await withSolver(ACTION, TITLE, options, async (user) => {
    const { method, clock } = user;
    const start = options.start
      ? resume(problem, options.start)
      : await clock.run(problem.start(options.seed ?? 1));
    const first = pointOf(problem.vertices, start);
    const audit = Audit.of(ACTION, objective, problem.on(problem.vertices));
    audit?.checkStart(first, listedSampler(problem.oracle.withRandomVertices(problem.vertices)));
    // The outer iteration is the same for every method, so it takes the place of "auto".
    const solver = user.with({ method: "auto", step: "exact", maxIterations: user.maxIterations });
    const iterate = corrective(problem, method, user.settings);
    const { point, run } = await solver.run(problem, start, iterate, { name: "fully-corrective" });
    const { hull, weights } = point;
    const x = pointOf(hull, weights);
    audit?.checkAnswer(x, listedSampler(problem.oracle.withRandomVertices(hull)));
    const order = supportOf(weights).sort((k, l) => weights[l] - weights[k]);
    const used = new Hull(hull.dimension, Array.from(order, (k) => hull.list[k]));
    const found = { x, weights: gather(weights, order), names: options.names };
    return new FullyCorrectiveMinimum(run, found, used);
  });
}

function resume(
  problem: OracleProblem,
  start: NonNullable<FullyCorrectiveOptions["start"]>,
): Float64Array {
  const { oracle } = problem;
  const list = Array.from(start.vertices, (v, k) => oracle.vertex(`vertex ${k} of "start"`, v));
  const weights = startingWeights(ACTION, start, list.length);
  return problem.adopt(new Hull(oracle.dimension, list), weights);
}
