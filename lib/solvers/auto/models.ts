import { joined } from "../../common/allocation.ts";
import { FACTOR_COST } from "./face_factor.ts";
import type { Iterate } from "./iterate.ts";
import { Model } from "./model.ts";
import { ModelSolver } from "./model_solver.ts";
import { WalkMemory } from "./walk_memory.ts";
import { WorkingHessian } from "./working_hessian.ts";

/** The quadratic models at a moving point. They share a Hessian, and its factor, while that pays. */
export class Models {
  readonly solver: ModelSolver = new ModelSolver();
  /** Whether the point has gone so far that the Hessian may be much too high, and hide a gain. */
  hasLeapt = false;
  readonly #memory = new WalkMemory();
  #hessian: WorkingHessian | undefined;
  #isStale = true;
  /** The nanoseconds that a new Hessian might have saved. It is bought when they equal its price. */
  #waste = 0;

  constructor(private readonly point: Iterate) {}

  /** The Hessian of the last model. */
  get hessian(): WorkingHessian | undefined {
    return this.#hessian;
  }

  /** Follows the working set to its new positions, of which −1 is none. */
  refocus(positions: Int32Array): void {
    if (!this.#hessian) return;
    this.solver.refocus(positions);
    const { source } = this.#hessian;
    this.#hessian = source.operator && new WorkingHessian(source, this.point.region, this.#memory);
  }

  /** The model here, with the Hessian of this point. */
  fresh(): Model {
    const { f, region } = this.point;
    this.#hessian = new WorkingHessian(f.hessian(), region, this.#memory);
    this.solver.factor.clear();
    this.#isStale = this.hasLeapt = false;
    this.#waste = 0;
    return this.forProof();
  }

  /** The same with an older Hessian, if that is still worth keeping. */
  forStep(): Model {
    return this.#isStale ? this.fresh() : this.forProof();
  }

  /** The same with any older Hessian, unless the point has leapt. */
  forProof(): Model {
    if (!this.#hessian || this.hasLeapt) return this.fresh();
    const { region, x, gradient, value } = this.point;
    return new Model(region, this.#hessian, x, gradient, value);
  }

  /** Decides whether the next step gets a new Hessian. A new one might have saved this `share` of the last. */
  age({ hessian }: Model, share: number, length: number): void {
    const { solver, point: { f, region: { ids } } } = this;
    const { operator } = hessian.source;
    if (f.isQuadratic) return;
    this.hasLeapt = length > 1;
    const isDense = hessian.stored?.form === "dense";
    if (!f.dual || !operator || !(solver.isFactored || isDense) || length !== 1) {
      this.#isStale = true;
      return;
    }
    if (share === 0) return;
    const face = joined(solver.factor.members);
    for (let index = 0; index < face.length; index++) face[index] = ids[face[index]];
    const step = 1.5 * operator.costs(ids).product + 3 * FACTOR_COST * face.length ** 2;
    this.#waste += share * step;
    const stored = isDense ? ids : face;
    this.#isStale = this.#waste >= operator.costs(stored).gram + FACTOR_COST * face.length ** 3 / 6;
  }
}
