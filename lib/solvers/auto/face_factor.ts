import { joined, zeroIndices } from "../../common/allocation.ts";
import type { Task } from "../../common/task.ts";
import { EPSILON, leastPositive, maxAbs } from "../../common/vectors.ts";
import { Cholesky } from "../../matrix/cholesky.ts";
import type { Model } from "./model.ts";
import type { Region } from "./region.ts";

/** Roughly the nanoseconds of one multiply-add in a factorisation or a triangular solve. */
export const FACTOR_COST = 0.25;

/** The least ridge, relative to the diagonal: the rounding errors that an entry brings with it. */
const LEAST_RIDGE = 16 * EPSILON;

/** The factor between the ridges that are tried. Less costs factorisations; more, a damped step. */
const RIDGE_GROWTH = 100;

/** The rows that are asked of the Hessian at a time, and the multiply-adds between two pauses. */
const ROWS_AT_ONCE = 512;
const BETWEEN_PAUSES = 5e7;

/** A squared pivot below this many ridges owes its size to them. */
const VALLEY = 10;

/** A free column must have this share of its square unexplained by the others, for a proof. */
export const INDEPENDENT = 1e-10;

/**
 * The Cholesky factor of the Hessian on some variables, which enter and leave one at a time. The free
 * ones come first and never leave, so its leading block is their own factor.
 *
 * The Hessian gets the least ridge that rounding calls for. Along a flat direction that gives a very
 * long step, which a bound cuts: so copied columns, and faces larger than the rank, shed variables.
 */
export class FaceFactor {
  /** The positions of its variables in the working set. */
  members: number[] = [];
  readonly root: Cholesky = new Cholesky();
  #ridge = LEAST_RIDGE;
  /** The least size so far that a ridge was measured by. */
  #leastSize = Infinity;
  /** Whether the free variables are clearly independent, so that their Newton step can be believed. */
  isFreeIndependent = true;
  /** Whether it has met a direction whose curvature is lost in rounding. */
  hasValley = false;

  /** Empties it, as for a new Hessian. */
  clear(): void {
    this.members = [];
    this.root.clear();
    this.#ridge = LEAST_RIDGE;
    this.#leastSize = Infinity;
    this.isFreeIndependent = true;
    this.hasValley = false;
  }

  /** Follows the working set to its new positions, of which −1 is none. */
  renumber(positions: Int32Array): void {
    const { members } = this;
    for (let index = members.length - 1; index >= 0; index--) {
      members[index] = positions[members[index]];
      if (members[index] < 0) this.remove(index);
    }
  }

  /** Removes the variables that are not `inside`, and returns those that it lacks, but for the free. */
  fitTo(inside: Int32Array, { ids, free }: Region): number[] {
    const { members } = this;
    const isLacking = zeroIndices(ids.length);
    for (let index = 0; index < inside.length; index++) isLacking[inside[index]] = 1;
    for (let index = members.length - 1; index >= 0; index--) {
      const k = members[index];
      if (!isLacking[k]) this.remove(index);
      isLacking[k] = 0;
    }
    for (const k of free) isLacking[k] = 0;
    const lacking: number[] = [];
    for (let index = 0; index < inside.length; index++) {
      if (isLacking[inside[index]]) lacking.push(inside[index]);
    }
    return lacking;
  }

  remove(index: number): void {
    this.members.splice(index, 1);
    this.root.remove(index);
  }

  /** Adds variables, after the free ones. Returns false if it is stopped, or H is not finite. */
  *add(model: Model, entering: readonly number[]): Task<boolean> {
    const free = this.members.length === 0 ? model.region.free : [];
    if (free.length + entering.length === 0) return true;
    const wanted = joined(this.members, free, entering);
    while (this.members.length < wanted.length) {
      const first = this.members.length;
      const listed = wanted.subarray(0, first + ROWS_AT_ONCE);
      const rows = yield* model.hessian.gram(listed, first);
      const ending = rows ? yield* this.#append(model, listed, rows) : "stopped";
      if (ending === "stopped" || this.#ridge > 1) return false;
      if (ending === "done") continue;
      const ridge = RIDGE_GROWTH * this.#ridge;
      this.clear();
      this.#ridge = ridge;
    }
    return true;
  }

  /** Solves with the Hessian of the free variables alone, in place. */
  solveFree(v: Float64Array): Float64Array {
    return this.root.solve(v);
  }

  *#append(
    { region, x, gradient, value }: Model,
    listed: Int32Array,
    rows: Float64Array[],
  ): Task<"done" | "indefinite" | "stopped"> {
    const first = listed.length - rows.length;
    const [budget] = region.budgets;
    const used = region.norm(x, budget) || Infinity;
    // Where there is no curvature, the slope over the way to go stands in for its size. In a ball
    // that way may yet grow, and a ridge that is not needed would then damp every later step.
    // A way that is too short to change the objective says nothing of the scale.
    const sizes = rows.map((row, index) => {
      const k = listed[first + index];
      const curvature = Math.abs(row[first + index]);
      const slope = region.sizes[k] && Math.abs(gradient[k]);
      if (budget.isExact) return curvature + slope;
      const way = used / region.sizes[k];
      const standIn = slope * way > EPSILON * value ? slope / way : 0;
      return LEAST_RIDGE * standIn > curvature ? standIn : curvature;
    });
    // One with neither takes its size from the others, since any fixed size would depend on the units.
    const least = Math.min(this.#leastSize, leastPositive(sizes, Infinity));
    this.#leastSize = least < Infinity ? least : maxAbs(gradient) || 1;
    const fill = (row: Float64Array, k: number) => {
      const given = rows[k - first];
      row.set(given.length === row.length ? given : given.subarray(0, row.length));
      const size = sizes[k - first] || this.#leastSize;
      row[k] += (this.#ridge + k * EPSILON) * size;
    };
    const batch = 4 * Math.ceil(BETWEEN_PAUSES / (2 * listed.length ** 2));
    for (let from = first; from < listed.length; from += batch) {
      const to = Math.min(listed.length, from + batch);
      if (!this.root.append(to - from, fill)) return "indefinite";
      for (let k = from; k < to; k++) {
        const share = this.root.pivot(k) ** 2 / sizes[k - first];
        this.members.push(listed[k]);
        this.hasValley ||= share < VALLEY * (this.#ridge + k * EPSILON);
        if (k < region.free.length) {
          this.isFreeIndependent &&= share > INDEPENDENT && share < Infinity;
        }
      }
      if (to < listed.length && (yield)) return "stopped";
    }
    return "done";
  }
}
