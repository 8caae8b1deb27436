import type { Vertices } from "../polytopes/vertices.ts";
import type { Composite } from "./composite.ts";
import { CompositeProblem } from "./composite_problem.ts";
import { CheckedObjective, type ObjectiveFunction } from "./custom/objective.ts";
import { CustomProblem } from "./custom/problem.ts";
import type { NewtonProblem } from "./problem.ts";

/** What a built-in objective knows beyond its values and gradients. */
export interface Structure extends Composite {
  /** The objective on some vertices, where it has a better form there than the general one. */
  on?(action: string, vertices: Vertices): NewtonProblem | undefined;
}

/** The key of a built-in objective's structure. A copy made by spreading carries it along. */
const STRUCTURE = Symbol("structure");

interface Structured extends ObjectiveFunction {
  /** The structure, and the functions that it describes. */
  readonly [STRUCTURE]?: ObjectiveFunction & { readonly structure: Structure };
}

/** The plain objective that users see, which carries its structure. */
export function structured(structure: Structure): ObjectiveFunction {
  function at(x: ArrayLike<number>) {
    if (x?.length === structure.dimension) {
      return structure.at(structure.image(Float64Array.from(x)));
    }
    throw new TypeError(
      `Cannot evaluate the objective: x must have length ${structure.dimension}, received ${x?.length}`,
    );
  }
  const plain: ObjectiveFunction = { value: (x) => at(x).value, gradient: (x) => at(x).gradient() };
  const result: Structured = { ...plain, [STRUCTURE]: { ...plain, structure } };
  return Object.freeze(result);
}

/** The structure of an objective, unless its value or its gradient has been replaced. */
export function structureOf(objective: Structured): Structure | undefined {
  const known = objective?.[STRUCTURE];
  const isIntact = known && known.value === objective.value &&
    known.gradient === objective.gradient;
  return isIntact ? known.structure : undefined;
}

/** Any objective on any polytope. A box has no use for forms that are made for listed vertices. */
export function problemOf(
  action: string,
  objective: ObjectiveFunction,
  vertices: Vertices,
  hasBox = false,
): NewtonProblem {
  const structure = structureOf(objective);
  if (!structure) return new CustomProblem(new CheckedObjective(action, objective), vertices);
  if (structure.dimension === vertices.dimension) {
    const own = hasBox ? undefined : structure.on?.(action, vertices);
    return own ?? new CompositeProblem(structure, vertices);
  }
  throw new TypeError(
    `Cannot ${action}: the objective has ${structure.dimension} variables, but the polytope has ` +
      `dimension ${vertices.dimension}`,
  );
}
