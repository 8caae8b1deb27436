import type { Vertices } from "../polytopes/vertices.ts";
import { CheckedObjective, type ObjectiveFunction } from "./custom/objective.ts";
import { CustomProblem } from "./custom/problem.ts";
import type { NewtonProblem } from "./problem.ts";

/** What a built-in objective knows beyond its values and gradients. */
export interface Structure {
  readonly dimension: number;
  on(action: string, vertices: Vertices): NewtonProblem;
}

/** The key of a built-in objective's structure. A copy made by spreading carries it along. */
const STRUCTURE = Symbol("structure");

interface Structured extends ObjectiveFunction {
  /** The structure, and the functions that it describes. */
  readonly [STRUCTURE]?: Structure & ObjectiveFunction;
}

/** Adds a structure to the plain objective that users see. */
export function structured(objective: ObjectiveFunction, structure: Structure): ObjectiveFunction {
  const result: Structured = { ...objective, [STRUCTURE]: { ...structure, ...objective } };
  return Object.freeze(result);
}

/** The structure of an objective, unless its value or its gradient has been replaced. */
function structureOf(objective: Structured): Structure | undefined {
  const known = objective?.[STRUCTURE];
  const isIntact = known && known.value === objective.value &&
    known.gradient === objective.gradient;
  return isIntact ? known : undefined;
}

/** Any objective on any polytope. */
export function problemOf(
  action: string,
  objective: ObjectiveFunction,
  vertices: Vertices,
): NewtonProblem {
  const structure = structureOf(objective);
  if (!structure) return new CustomProblem(new CheckedObjective(action, objective), vertices);
  if (structure.dimension === vertices.dimension) return structure.on(action, vertices);
  throw new TypeError(
    `Cannot ${action}: the objective has ${structure.dimension} variables, but the polytope has ` +
      `dimension ${vertices.dimension}`,
  );
}

/** A point that a user passed to a built-in objective. */
export function checkedPoint(x: ArrayLike<number>, dimension: number): Float64Array {
  if (x?.length === dimension) return Float64Array.from(x);
  throw new TypeError(
    `Cannot evaluate the objective: x must have length ${dimension}, received ${x?.length}`,
  );
}
