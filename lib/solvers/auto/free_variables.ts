import { copyOf, joined } from "../../common/allocation.ts";
import type { Task } from "../../common/task.ts";
import { dot, gather, range, rescale, select } from "../../common/vectors.ts";
import type { Iterate } from "./iterate.ts";
import { type FreeStep, looseStep } from "./loose.ts";
import type { Models } from "./models.ts";
import { MOST_DENSE } from "./working_hessian.ts";

/** The squared Newton decrement of the free variables, relative to the objective, at a proof. */
const FREE_DECREMENT = 1e-20;

/** The most steps in the free variables alone, and the fall of that decrement that spares a new Hessian. */
const LEVELLING = { steps: 40, fall: 0.05 };

/** The variables that no budget holds. A gap is true only once they have nothing to gain. */
export class FreeVariables {
  constructor(private readonly point: Iterate, private readonly models: Models) {}

  /** Minimises over them alone, by Newton steps that read no other column. */
  *level(): Task<void> {
    const { point, models, point: { f, region, region: { ids, free } } } = this;
    const freeIds = joined(free.map((k) => ids[k]));
    let slopes = gather(point.gradient, free);
    let last = Infinity;
    let steps = 0;
    for (; steps < LEVELLING.steps && f.dual && !(yield); steps++) {
      let found = yield* this.#step(slopes);
      if (!found || this.#isSlight(found.decrement) || !(found.decrement < last)) break;
      if (found.decrement > LEVELLING.fall * last && !f.isQuadratic) {
        models.fresh();
        found = yield* this.#step(slopes);
        if (!found) break;
      }
      const { step, decrement } = found;
      last = decrement > FREE_DECREMENT ** 0.5 * point.value ? decrement * 2 : decrement;
      const change = rescale(step, -1);
      const { length, value } = f.dual.nudge(freeIds, change, -dot(slopes, change));
      if (!(value < Infinity)) {
        point.moveTo(point.x);
        return point.differentiate();
      }
      models.hasLeapt = length > 1;
      point.x = copyOf(point.x);
      free.forEach((k, index) => point.x[k] += length * change[index]);
      point.value = value + region.penalty(point.x);
      slopes = f.gradient(freeIds);
    }
    if (steps > 0) point.differentiate();
  }

  /** Whether they have nothing to gain. */
  *areLevel(): Task<boolean> {
    const { point, models, point: { region: { free, hasLoose, sizes }, gradient } } = this;
    if (point.decrement === undefined) {
      if (hasLoose || free.length > 0) this.#checkHessian();
      const positions = hasLoose && select(range(sizes.length), (k) => sizes[k] === 0);
      point.decrement = this.#provenGain(
        positions
          ? yield* looseStep(models.forProof(), positions)
          : yield* this.#step(gather(gradient, free)),
      );
    }
    return this.#isSlight(point.decrement) && (hasLoose || models.solver.factor.isFreeIndependent);
  }

  /** The gap on the working set where there is neither a radius nor a price, or ∞. */
  *gapWithoutBudget(): Task<number> {
    const { point, models, point: { f, x } } = this;
    if (x.length > MOST_DENSE) return Infinity;
    this.#checkHessian();
    const decrement = this.#provenGain(yield* looseStep(models.forProof(), range(x.length)));
    return f.isQuadratic || this.#isSlight(decrement) ? decrement + point.slack : Infinity;
  }

  /** A step by too old a Hessian can be a leap, even at its own length. */
  #checkHessian(): void {
    this.models.hasLeapt ||= this.point.f.dual?.hasFlattened() ?? false;
  }

  #isSlight(decrement: number): boolean {
    return decrement <= FREE_DECREMENT * Math.abs(this.point.value);
  }

  /** A step's decrement, or ∞ if it is slight only because one row holds all the curvature for now. */
  #provenGain(found: FreeStep | undefined): number {
    if (!found) return Infinity;
    const { positions, step, decrement } = found;
    const { f: { dual }, region: { ids } } = this.point;
    const isSure = !dual || !this.#isSlight(decrement) ||
      dual.keepsCurvature(joined(positions.map((k) => ids[k])), step);
    return isSure ? decrement : Infinity;
  }

  /** H⁻¹g for their slopes g, and gᵀH⁻¹g. */
  *#step(slopes: Float64Array): Task<FreeStep | undefined> {
    const { models, models: { solver: { factor } }, point: { region: { free: positions } } } = this;
    if (slopes.length === 0) return { positions, step: slopes, decrement: 0 };
    if (models.hasLeapt || factor.members.length < slopes.length) {
      if (!(yield* factor.add(models.forProof(), []))) return undefined;
    }
    const step = factor.solveFree(copyOf(slopes));
    return { positions, step, decrement: dot(slopes, step) };
  }
}
