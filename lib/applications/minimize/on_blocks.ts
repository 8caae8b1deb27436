// `minimize` on a simplex with bounds, a box or a product, and on any polytope with linear rows. The
// variables are the weights of each factor's vertices, side by side.
import { partWay } from "../../common/vectors.ts";
import { solveOnBlocks, solveWithRows, vertexStart } from "../../fitting/blocks.ts";
import { constraintRecords } from "../../fitting/minimum/constraints.ts";
import type { Solver } from "../../fitting/solver.ts";
import { Audit } from "../../objectives/custom/audit.ts";
import { unlessUndefined } from "../../objectives/custom/objective.ts";
import { blockSampler } from "../../objectives/custom/samplers.ts";
import type { Responder } from "../../objectives/separable.ts";
import { structureOf } from "../../objectives/structure.ts";
import { type Row, Rows } from "../../polytopes/rows.ts";
import { type BlockProblem, onBlocks } from "../../solvers/blocks/problem.ts";
import { refined } from "../../solvers/multipliers/settle.ts";
import { type Setup, type Solved, suggestedStart } from "./setup.ts";

/** The share of the way from a start to the middle at which an objective's scale is measured. */
const INWARD = 0.5;

/** With a `responder`, rows are met by Newton's method on their multipliers. */
export async function minimizeOnBlocks(
  solver: Solver,
  setup: Setup,
  rows: readonly Row[],
  responder?: Responder,
): Promise<Solved> {
  const { objective, layout, layout: { vertices, blocks } } = setup;
  const problem = onBlocks(setup.problem, blocks);
  const first = setup.start ?? defaultStart(setup, problem);
  const audit = Audit.of(solver.action, objective, setup.problem);
  audit?.checkStart(layout.pointAt(first), blockSampler(layout));
  function foundAt(weights: Float64Array, x: Float64Array): Pick<Solved, "x" | "weights"> {
    audit?.checkAnswer(x, blockSampler(layout));
    return { x, weights: layout.shown(weights) };
  }
  if (rows.length === 0) {
    const { point, run } = await solveOnBlocks(solver, problem, first);
    return { run, ...foundAt(point.weights, layout.pointAt(point.weights)) };
  }

  const cut = { rows: new Rows(vertices.dimension, rows), vertices };
  // The dual of many rows is larger than the problem itself.
  const extras = {
    responder: rows.length <= vertices.dimension ? responder : undefined,
    typical: typicalPoint(setup, problem),
  };
  const { point, run } = await solveWithRows(solver, problem, cut, first, extras);
  const { weights, isInfeasible } = point;
  const rough = layout.pointAt(weights);
  const x = isInfeasible ? rough : refined(cut, blocks, weights, rough, (x) => layout.clip(x));
  const constraints = constraintRecords(cut, point, x);
  return { run, ...foundAt(weights, x), constraints, isInfeasible };
}

function defaultStart(setup: Setup, problem: BlockProblem): Float64Array {
  const { layout, layout: { parts, vertices } } = setup;
  const middle = layout.middle(0);
  if (setup.problem.isDefinedEverywhere) {
    const weights = vertexStart(problem, middle);
    const atZero = layout.weightsAt(new Float64Array(vertices.dimension));
    for (const { kind, block: { from, to } } of parts) {
      if (kind !== "simplex" && kind !== "hull") weights.set(atZero.subarray(from, to), from);
    }
    return weights;
  }
  const prefersFew = structureOf(setup.objective)?.firstSupport && isDefinedAt(problem, middle);
  const few = prefersFew ? [suggestedStart(setup) ?? vertexStart(problem, middle)] : [];
  return [...few, middle].find((weights) => isDefinedAt(problem, weights)) ??
    [1, -1].map((sign) => layout.middle(sign)).find((weights) => isDefinedAt(problem, weights)) ??
    middle;
}

/** An earlier answer may lie so near a barrier that its curvature says nothing of the objective. */
function typicalPoint(setup: Setup, problem: BlockProblem): Float64Array | undefined {
  if (!setup.start || setup.problem.isDefinedEverywhere) return undefined;
  const inner = partWay(setup.start, defaultStart(setup, problem), INWARD);
  return isDefinedAt(problem, inner) ? inner : undefined;
}

function isDefinedAt(problem: BlockProblem, weights: Float64Array): boolean | undefined {
  return unlessUndefined(() => {
    const point = problem.at(weights);
    return Number.isFinite(point.objective) && Number.isFinite(point.gap());
  });
}
