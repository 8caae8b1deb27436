import type { Task } from "../../common/task.ts";
import type { Axes } from "../../polytopes/axes.ts";
import type { Vertices } from "../../polytopes/vertices.ts";
import type { NewtonProblem } from "../problem.ts";
import type { Design } from "./design.ts";
import type { LinearObjective } from "./linear_objective.ts";
import { LinearPoint } from "./linear_point.ts";
import { NO_PENALTY, type Penalty } from "./penalty.ts";
import { squaredSpectralNorm } from "./smoothness.ts";

/** The longest image of a vertex whose square is still safe in double precision. */
const LONGEST = 1e150;

/** In a perfect fit, a term below this share of the largest may be the residue of rounding. */
const RESIDUE = 1e-11;

interface Extras {
  readonly penalty?: Penalty;
  /** The problem before it was mapped to the axes, in whose space distances are measured. */
  readonly source?: { readonly vertices: Vertices; readonly design: Design };
}

/** A linear objective on a polytope whose vertices lie on the axes, or have been mapped there. */
export class LinearProblem implements NewtonProblem<LinearPoint> {
  readonly vertices: Vertices;
  readonly isQuadratic: boolean;
  readonly isDefinedEverywhere: boolean;
  readonly lowerBound: number;
  readonly absoluteTolerance: number;
  readonly smoothness: (() => Task<number>) | undefined;
  readonly #penalty: Penalty;
  /** Free coefficients start from the last ones, so a second evaluation might find others. */
  readonly #known = new WeakMap<Float64Array, LinearPoint>();

  constructor(
    action: string,
    readonly objective: LinearObjective,
    readonly axes: Axes,
    { penalty = NO_PENALTY, source = { vertices: axes, design: objective.design } }: Extras = {},
  ) {
    const { loss, isQuadratic, negligible, design } = objective;
    this.#penalty = penalty;
    this.vertices = source.vertices;
    this.isQuadratic = isQuadratic;
    this.absoluteTolerance = negligible;
    this.isDefinedEverywhere = loss.isDefinedEverywhere;
    this.lowerBound = loss.lowerBound;
    this.smoothness = loss.maxCurvature === Infinity ? undefined : function* () {
      const ridge = penalty.ridge?.reduce((a, b) => Math.max(a, b)) ?? 0;
      return loss.maxCurvature * (yield* squaredSpectralNorm(source.design)) + ridge;
    };
    refuseOverflow(action, design, axes.semiAxes);
  }

  at(weights: Float64Array): LinearPoint {
    if (!this.#known.has(weights)) {
      this.#known.set(weights, new LinearPoint(this.objective, this.axes, weights, this.#penalty));
    }
    return this.#known.get(weights)!;
  }

  /** In a perfect fit, removes the terms that rounding left behind. */
  tidy(weights: Float64Array): Float64Array {
    const { axes, objective: { design, negligible } } = this;
    const point = this.at(weights);
    if (this.lowerBound !== 0 || !(point.objective <= negligible)) return point.weights;
    const terms = point.weights.map((weight, i) =>
      weight * Math.abs(axes.scale(i)) * design.norms[axes.axis(i)]
    );
    const least = RESIDUE * terms.reduce((a, b) => Math.max(a, b));
    const swept = axes.complete(point.weights.map((weight, i) => terms[i] > least ? weight : 0));
    return this.at(swept).objective <= negligible ? swept : point.weights;
  }
}

/** Refuses a column whose square would overflow, alone or with a coefficient of its semi-axis. */
export function refuseOverflow(action: string, design: Design, semiAxes?: Float64Array): void {
  const { norms, matrix: { columns } } = design;
  for (let j = 0; j < norms.length; j++) {
    if (norms[j] <= LONGEST && (!semiAxes || semiAxes[j] * norms[j] <= LONGEST)) continue;
    throw new RangeError(
      `Cannot ${action}: the column at index ${j % columns}, or its product with the radius, is ` +
        `past ${LONGEST} and would overflow when squared. Use smaller units or a smaller radius`,
    );
  }
}
