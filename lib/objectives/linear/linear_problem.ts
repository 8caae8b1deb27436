import type { Task } from "../../common/task.ts";
import type { Axes } from "../../polytopes/axes.ts";
import type { Vertices } from "../../polytopes/vertices.ts";
import type { NewtonProblem } from "../problem.ts";
import type { Design } from "./design.ts";
import type { LinearObjective } from "./linear_objective.ts";
import { LinearPoint } from "./linear_point.ts";
import { squaredSpectralNorm } from "./smoothness.ts";

/** The longest image of a vertex whose square is still safe in double precision. */
const LONGEST = 1e150;

/** A linear objective on a polytope whose vertices lie on the axes, or have been mapped there. */
export class LinearProblem implements NewtonProblem<LinearPoint> {
  readonly vertices: Vertices;
  readonly isQuadratic: boolean;
  readonly isDefinedEverywhere: boolean;
  readonly isLarge: boolean;
  readonly lowerBound: number;
  readonly absoluteTolerance: number;
  readonly smoothness: (() => Task<number>) | undefined;
  #last: LinearPoint | undefined;

  /** `source` is the problem before the mapping, in whose space distances are measured. */
  constructor(
    action: string,
    readonly objective: LinearObjective,
    readonly axes: Axes,
    source: { vertices: Vertices; design: Design } = { vertices: axes, design: objective.design },
  ) {
    const { loss, isQuadratic, negligible, design } = objective;
    this.vertices = source.vertices;
    this.isQuadratic = isQuadratic;
    const { rows, columns } = design.matrix;
    this.isLarge = rows >= 1000 && columns >= 1000 && design.entries >= rows * columns / 2;
    this.absoluteTolerance = negligible;
    this.isDefinedEverywhere = loss.isDefinedEverywhere;
    this.lowerBound = loss.lowerBound;
    this.smoothness = loss.maxCurvature === Infinity ? undefined : function* () {
      return loss.maxCurvature * (yield* squaredSpectralNorm(source.design));
    };
    for (let j = 0; j < axes.dimension; j++) {
      const norm = design.norms[j];
      if (norm <= LONGEST && axes.reach[j] * norm <= LONGEST) continue;
      throw new RangeError(
        `Cannot ${action}: the column at index ${j}, or its product with the radius, is past ` +
          `${LONGEST} and would overflow when squared. Use smaller units or a smaller radius`,
      );
    }
  }

  at(weights: Float64Array): LinearPoint {
    if (this.#last?.weights === weights) return this.#last;
    return this.#last = new LinearPoint(this.objective, this.axes, weights);
  }

  /** Cancels opposite vertices, and in a perfect fit removes the terms that rounding left behind. */
  tidy(weights: Float64Array): Float64Array {
    const { axes, objective: { design, negligible } } = this;
    const point = this.at(axes.cancel(weights));
    if (this.lowerBound !== 0 || !(point.objective <= negligible)) return point.weights;
    const terms = point.weights.map((weight, i) =>
      weight * Math.abs(axes.scale(i)) * design.norms[axes.axis(i)]
    );
    const dust = 1e-11 * terms.reduce((a, b) => Math.max(a, b));
    const swept = axes.complete(point.weights.map((weight, i) => terms[i] > dust ? weight : 0));
    return this.at(swept).objective <= negligible ? swept : point.weights;
  }
}
