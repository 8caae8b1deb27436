import type { Run } from "../../common/run.ts";
import type { Found } from "../../fitting/minimum/minimum.ts";
import type { ObjectiveFunction } from "../../objectives/custom/objective.ts";
import type { NewtonProblem } from "../../objectives/problem.ts";
import { structureOf } from "../../objectives/structure.ts";
import type { Layout } from "../../polytopes/layout.ts";

/** An objective on the vertices of a polytope, and the weights to start from if they are known. */
export interface Setup {
  readonly objective: ObjectiveFunction;
  readonly layout: Layout;
  readonly problem: NewtonProblem;
  readonly start?: Float64Array;
}

/** What a solve has found, and how it went. */
export type Solved = Found & { readonly run: Run };

/** The start on a simplex that the objective itself suggests, if it does, or a sequence's nearest to 0. */
export function suggestedStart(
  { objective, layout, layout: { parts } }: Setup,
): Float64Array | undefined {
  if (parts.length === 1 && parts[0].kind === "monotone") {
    return layout.weightsAt(new Float64Array(layout.vertices.dimension));
  }
  const support = structureOf(objective)?.firstSupport;
  if (!support || parts.length > 1 || parts[0].kind !== "simplex" || parts[0].bounds) {
    return undefined;
  }
  const weights = new Float64Array(parts[0].vertices.count);
  for (const j of support) weights[j] = 1 / support.length;
  return weights;
}
