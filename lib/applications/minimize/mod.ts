import { callback, isObject, type Rules, takeOptions } from "../../common/options.ts";
import type { Run } from "../../common/run.ts";
import { type Found, Minimum, TITLE } from "../../fitting/minimum/minimum.ts";
import { checkNames, type NameOptions, namesRule } from "../../fitting/minimum/names.ts";
import { type SolveOptions, solveRules } from "../../fitting/options.ts";
import { withSolver } from "../../fitting/solver.ts";
import type { ObjectiveFunction } from "../../objectives/custom/objective.ts";
import { Responder } from "../../objectives/separable.ts";
import { problemOf, structureOf } from "../../objectives/structure.ts";
import { Axes } from "../../polytopes/axes.ts";
import { Layout } from "../../polytopes/layout.ts";
import { nonnegativePart, requirePositiveRoom } from "../../polytopes/nonnegative.ts";
import { Factored, type Polytope, requireOrder } from "../../polytopes/polytope.ts";
import { NO_CHANGE } from "../../solvers/certificate.ts";
import type { Method } from "../../solvers/methods.ts";
import {
  fullyCorrectiveFrankWolfe,
  type FullyCorrectiveOptions,
  type Oracle,
} from "../fully_corrective/mod.ts";
import { minimizeOnBlocks } from "./on_blocks.ts";
import { minimizeOnVertices, type VertexStep } from "./on_vertices.ts";
import { offZero, type Start, startOf, startRule } from "./start.ts";

export type { Minimum, NameOptions, Start, VertexStep };
export type { ConstraintRecord } from "../../fitting/minimum/constraints.ts";

/** The options of {@linkcode minimize}. */
export interface MinimizeOptions extends SolveOptions, NameOptions {
  /**
   * An earlier result, a point `{ x }` of the polytope, or `{ weights }` of its vertices that are ≥ 0
   * and sum to 1. It need not meet the rows of {@linkcode constrain}. Under an entropy, a
   * coordinate of 0 is moved just above it.
   *
   * By default a solve starts at the centre of a ball, in a sequence nearest to 0, and otherwise at
   * the first vertex. Where the objective is not finite there, it starts at the mean of all
   * vertices, or else among the positive points, or else among the negative ones. With
   * bounds, rows or on a product it starts at the best vertex as seen from the centre, and in a box
   * nearest to 0. Your own function or loss starts there at the centre itself.
   */
  readonly start?: Start;
  /** Sees each step of `"polycd"` or `"polycdwa"`. With it, `"auto"` runs as `"polycdwa"`. */
  readonly onStep?: (step: VertexStep) => void;
}

const ACTION = "minimize";
const RULES: Rules<MinimizeOptions> = {
  ...solveRules,
  start: startRule,
  onStep: callback,
  names: namesRule,
};

/** What the coordinates of some polytopes are, for the card and the plot. */
const SHAPES: Record<string, Found["shape"]> = {
  simplex: "shares",
  ball: "shares",
  monotone: "sequence",
};

/** A distance in fewer dimensions is solved as quickly by the steps of any other quadratic. */
const CLOSED_FORM_FROM = 200;

/**
 * Minimises a smooth convex function over a polytope, and proves how near the optimum it came.
 *
 * Your own function or loss is tested on a few random segments of the polytope, before the solve
 * and at its answer, for about 75 values and 4 gradients. A gradient that contradicts the values is
 * an error that names the coordinate, and so is a slope that falls. Noise, rounding, kinks and
 * barriers pass. The test can miss a fault that is confined to a small region or lost in the noise,
 * and it ignores one that moves the minimum by less than 1e-4 of ‖x‖.
 *
 * Boxes, products, simplices with bounds and linear constraints take the methods `"auto"`,
 * `"polycd"`, `"polycdwa"`, `"fw"` and `"2cd"`. There the paper's rates are not proven, and `step:
 * "gradient"` and `onStep` do not apply. On a box or a product, a step of any method but `"auto"`
 * costs a whole gradient. Your function is evaluated only at points of the polytope, up to rounding,
 * until a wrong coordinate is to be named. But those points need not meet the rows of
 * {@linkcode constrain}, nor, under the paper's methods, the bounds of a simplex.
 *
 * An {@linkcode Oracle} as the polytope is passed on to {@linkcode fullyCorrectiveFrankWolfe}.
 * On a hull, {@linkcode leastSquares} and {@linkcode finiteSum} store A times every vertex.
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
  polytope: Polytope | Oracle,
  options: MinimizeOptions = {},
): Promise<Minimum> {
  options = takeOptions(ACTION, options, RULES);
  const { onStep, names, method = "auto" } = options;
  if (isObject(polytope) && "bestVertex" in polytope) {
    if (onStep) refuseWithoutSteps(false, method);
    return await fullyCorrectiveFrankWolfe(objective, polytope as Oracle, forOracle(options));
  }
  const { factors: whole, rows, header } = Factored.partsOf(
    polytope,
    `Cannot ${ACTION}: the polytope`,
  );
  const { needsNonnegative } = structureOf(objective) ?? {};
  if (needsNonnegative) requirePositiveRoom(ACTION, whole);
  const isCut = needsNonnegative && method === "auto" && !onStep;
  const factors = isCut ? whole.map(nonnegativePart) : whole;
  checkNames(ACTION, options, polytope.dimension);
  requireOrder(`Cannot ${ACTION}: "names"`, header, names ?? []);
  const isListed = factors.length === 1 && !factors[0].bounds && rows.length === 0;
  if (onStep) refuseWithoutSteps(isListed, method);
  const chosen: SolveOptions = onStep && method === "auto"
    ? { ...options, method: "polycdwa" }
    : options;

  return await withSolver(ACTION, TITLE, chosen, async (solver) => {
    const isAuto = solver.method === "auto";
    const layout = new Layout(factors, isAuto || !isListed);
    const hasBox = factors.some(({ kind }) => kind === "box");
    const problem = problemOf(ACTION, objective, layout.vertices, hasBox);
    const given = options.start && await startOf(solver, layout, options.start, isListed);
    const responder = isAuto ? responderOf(objective, layout, rows.length > 0) : undefined;
    const best = responder && !given && rows.length === 0
      ? layout.weightsAt(responder.respond().x)
      : undefined;
    const start = given && needsNonnegative ? offZero(layout, problem, given) : given;
    const setup = { objective, layout, problem, start: start ?? best };
    const { run, ...found } = isListed
      ? await minimizeOnVertices(solver, setup, onStep)
      : await minimizeOnBlocks(solver, setup, rows, responder);

    const [only] = factors.length === 1 ? factors : [];
    const named = best && run.iterations === 0 ? { ...run, solver: "closed-form" } : run;
    return new Minimum(
      layout.vertices instanceof Axes ? named : restated(named, objective.value(found.x.slice())),
      {
        ...found,
        names,
        shape: SHAPES[only?.kind],
        box: only?.kind === "box" ? only.limits : undefined,
      },
    );
  });
}

function responderOf(
  objective: ObjectiveFunction,
  layout: Layout,
  hasRows: boolean,
): Responder | undefined {
  const structure = structureOf(objective);
  if (!structure || (structure.isQuadratic && structure.dimension < CLOSED_FORM_FROM)) {
    return undefined;
  }
  return Responder.of(structure.separable?.(), layout, hasRows);
}

/** For an oracle, a point is a start with itself as its one vertex. */
function forOracle({ start, ...options }: MinimizeOptions): FullyCorrectiveOptions {
  const isPoint = start && "x" in start && !("vertices" in start);
  return {
    ...options,
    start: isPoint
      ? { vertices: [start.x], weights: [1] }
      : start as FullyCorrectiveOptions["start"],
  };
}

function refuseWithoutSteps(isListed: boolean, method: Method): void {
  if (!isListed) {
    throw new RangeError(
      `Cannot ${ACTION}: "onStep" sees steps toward listed vertices, which a product, a box, ` +
        'an oracle and a polytope with bounds or rows lack. Use "onProgress"',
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
  if (!(Math.abs(rise) > NO_CHANGE * Math.abs(objective) && rise < Infinity)) return run;
  return { ...run, objective, gap: run.gap + Math.max(0, rise) };
}
