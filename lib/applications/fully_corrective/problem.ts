import { Random } from "../../common/random.ts";
import type { Task } from "../../common/task.ts";
import { gather, rescale, sum, supportOf } from "../../common/vectors.ts";
import { pointOf } from "../../polytopes/vertices.ts";
import { CheckedObjective, type ObjectiveFunction } from "../../objectives/custom/objective.ts";
import { CustomProblem } from "../../objectives/custom/problem.ts";
import { problemOf } from "../../objectives/structure.ts";
import type { CheckedOracle } from "./oracle.ts";
import { Hull } from "./hull.ts";
import type { Certifiable, Evaluation, NewtonProblem, Rounding } from "../../objectives/problem.ts";

/** The vertices that are tried for a start, beyond two for each coordinate. */
const SPARE_TRIALS = 20;

/** A point with the vertices that its weights belong to. */
export interface OraclePoint extends Evaluation {
  /** Its support, and the best vertex of the whole polytope. */
  readonly hull: Hull;
  readonly best: number;
}

/**
 * An objective on a polytope whose vertices are found on the way. A point lists the oracle's answer
 * to its own gradient, so its least slope, and with it the gap, is that of the whole polytope.
 */
export class OracleProblem implements Certifiable<OraclePoint> {
  readonly lowerBound = -Infinity;
  readonly absoluteTolerance = 0;
  readonly f: CheckedObjective;
  /** The vertices that the weights passed to `at` belong to. `adopt` replaces them. */
  vertices: Hull;

  constructor(
    private readonly action: string,
    private readonly objective: ObjectiveFunction,
    readonly oracle: CheckedOracle,
  ) {
    this.f = new CheckedObjective(action, objective);
    this.vertices = new Hull(oracle.dimension, []);
  }

  /** The objective on some listed vertices, with the cheap steps of a built-in one. */
  on(hull: Hull): NewtonProblem {
    const problem = problemOf(this.action, this.objective, hull);
    // All hulls share one `f`, which remembers what speaks against its convexity.
    return problem instanceof CustomProblem ? new CustomProblem(this.f, hull) : problem;
  }

  /** Keeps the vertices that have weight, and returns their weights. */
  adopt(hull: Hull, weights: Float64Array): Float64Array {
    const support = supportOf(weights);
    const kept = gather(weights, support);
    this.vertices = hull.only(support);
    return rescale(kept, 1 / sum(kept));
  }

  /**
   * One vertex, or where f is undefined there, the mean of several. The oracle is given positive
   * costs, which suit any method, and which rise on the coordinates that are already in use.
   */
  *start(seed: number): Task<Float64Array> {
    const random = new Random(seed);
    const { dimension } = this.oracle;
    let hull = this.vertices;
    let x: Float64Array = new Float64Array(dimension);
    for (let trial = 0; trial < 2 * dimension + SPARE_TRIALS; trial++) {
      const costs = x.map((entry) =>
        trial > dimension ? random.normal() : random.uniform() + (entry > 0 ? dimension : 0)
      );
      hull = this.oracle.extend(hull, costs).hull;
      // A built-in objective of another dimension says so here.
      if (trial === 0) this.on(hull);
      const weights = this.adopt(hull, new Float64Array(hull.count).fill(1));
      x = pointOf(hull, weights);
      if (this.f.ifDefined(x)) return weights;
      if (yield) break;
    }
    return this.adopt(hull, new Float64Array(hull.count).fill(1));
  }

  at(weights: Float64Array): OraclePoint {
    const gradient = this.f.gradient(pointOf(this.vertices, weights));
    // The driver reports a gradient that is not finite; the oracle need not see it.
    const { hull, index: best } = gradient.every(Number.isFinite)
      ? this.oracle.extend(this.vertices, gradient)
      : { hull: this.vertices, index: 0 };
    const point = new CustomProblem(this.f, hull).at(hull.padded(weights));
    return {
      hull,
      best,
      weights: point.weights,
      objective: point.objective,
      gap: () => point.gap(),
      rounding: () => overWholePolytope(point),
    };
  }
}

/**
 * Curvature among the listed vertices says nothing of the others, so nothing comes off the gap. But
 * where it shows the slopes to be mere rounding, no step can lower the gap, and the solve may end.
 */
function overWholePolytope(point: Evaluation): Rounding {
  const listed = point.rounding();
  const gap = point.gap();
  return {
    objective: listed.objective,
    gap,
    get gapError() {
      return listed.gapError;
    },
    get floor() {
      return listed.gap < gap / 2 ? gap : listed.floor;
    },
  };
}
