import type { Task } from "../../common/task.ts";
import { range } from "../../common/vectors.ts";
import type { Columns } from "../../matrix/columns.ts";
import { DenseColumns } from "../../matrix/dense.ts";
import { fromRows } from "../../matrix/points.ts";
import { multiply } from "../../matrix/derived.ts";
import { MixtureProblem } from "../mixture_weights/mod.ts";
import { CompositeProblem } from "../../objectives/composite_problem.ts";
import { quadraticForm } from "../../objectives/quadratic_form.ts";
import { listed } from "../../polytopes/convex_hull.ts";
import { pointOf } from "../../polytopes/vertices.ts";
import { descentOn } from "../../solvers/auto/auto.ts";

/** The gap of the projection of a warm start. Weights are at most 1, so this is their rounding. */
const PROJECTION_GAP = 1e-15;

/** The likelihood on one polytope: a mixture, whose components are the densities of the vertices. */
export interface Restricted {
  readonly problem: MixtureProblem;
  readonly start: Float64Array;
  /** The weights of the basis, from those of the vertices. */
  readonly basisWeights: (weights: Float64Array) => Float64Array;
}

/** The likelihood of a sample under the weights of a Bernstein basis. */
export class ShapeLikelihood {
  /** The problem without a restriction. Those with one have the same objective. */
  readonly free: MixtureProblem;
  #components: DenseColumns | undefined;

  constructor(
    readonly basis: Columns,
    private readonly peaks: Float64Array,
    readonly rowWeights?: Float64Array,
  ) {
    this.free = new MixtureProblem(basis, peaks, rowWeights);
  }

  get degree(): number {
    return this.basis.columns - 1;
  }

  /** The weights of the uniform density, which has every shape. */
  uniform(): Float64Array {
    return new Float64Array(this.degree + 1).fill(1 / (this.degree + 1));
  }

  /**
   * The problem on the hull of `vertices`, starting near the weights `near` of the basis; or
   * nothing if the task is stopped. It takes over the storage of the last one, which is void from
   * then on.
   */
  *on(vertices: Float64Array[], near?: Float64Array): Task<Restricted | undefined> {
    const { basis } = this;
    const size = vertices.length;
    this.#components ??= new DenseColumns(basis.rows, size);
    const components = this.#components;
    for (let j = 0; j < size; j++) {
      components.column(j).set(multiply(basis, vertices[j]));
      components.seal(j);
      if (yield) return undefined;
    }
    const problem = new MixtureProblem(components, this.peaks, this.rowWeights);
    const even = () => new Float64Array(size).fill(1 / size);
    return {
      problem,
      start: near ? problem.warmStart(yield* nearest(vertices, near), even) : even(),
      basisWeights: (weights) => pointOf(listed(vertices), weights),
    };
  }
}

/** The weights of the vertices that minimise ‖Σ λⱼvⱼ − x‖. */
function* nearest(vertices: Float64Array[], x: Float64Array): Task<Float64Array> {
  const { length } = vertices;
  const identity = fromRows(Array.from(x, (_, k) => x.map((_, l) => Number(k === l))));
  const ones = x.map(() => 1);
  const distance = new CompositeProblem(
    quadraticForm(identity, x.map((entry) => -entry), ones),
    listed(vertices),
  );
  const start = distance.at(new Float64Array(length).fill(1 / length));
  return yield* descentOn(distance)(start, range(length), { target: PROJECTION_GAP });
}
