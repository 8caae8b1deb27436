import type { Task } from "../../common/task.ts";
import { addScaled, gather, rescale } from "../../common/vectors.ts";
import { type Estimate, normalOf } from "./estimate.ts";
import type { Preconditioner, Preconditioners } from "./preconditioners.ts";
import type { WorkingSet } from "./working_set.ts";

/** Bounds on the steps of conjugate gradients that a cheap preconditioner gets. */
const FEWEST_STEPS = 30;
const MOST_STEPS = 2000;

/** A distance from the ball's boundary that is only rounding, as a share of the radius. */
const ROUNDING = 1e-14;

/** How much of the model's fall may be left to gain, given its value so far. */
export type Accuracy = (value: number) => number;

type Ending = "solved" | "slow" | "stopped";

/**
 * The quadratic model q(D) = tr(GD) + ½ tr(WDWD) of the likelihood at K, on a face of the ball: the
 * target K + D is zero but for the free entries, and their signs are fixed, so its norm is linear.
 * Vectors run over the working set.
 */
export class Face {
  readonly entries: Int32Array;
  readonly free: Uint8Array;
  readonly target: Float64Array;
  /** The matrix C for which the norm is tr(C(K + D)). */
  readonly normal: Float64Array;
  /** q(D). */
  value = 0;
  /** The ball's multiplier at the target. */
  multiplier = 0;
  /** G + WDW. */
  readonly #gradient: Float64Array;
  #binds: boolean;

  constructor(
    readonly estimate: Estimate,
    { entries, signs }: WorkingSet,
    private readonly preconditioners: Preconditioners,
    /** Whether to try an exact factor before a cheap preconditioner. */
    private isIllConditioned: boolean,
  ) {
    this.entries = entries;
    this.free = new Uint8Array(entries.length).fill(1);
    this.target = gather(estimate.matrix, entries);
    this.normal = normalOf(estimate.setting, entries, signs);
    this.#gradient = estimate.gradient(entries);
    this.#binds = estimate.isOnBoundary;
  }

  /** Frees the held entries with a KKT violation, each with its sign. Returns whether any were. */
  release(): boolean {
    let released = false;
    const { free, normal, multiplier } = this;
    const gradient = this.#gradient;
    for (let k = 0; k < free.length; k++) {
      if (free[k] || !(Math.abs(gradient[k]) > multiplier * Math.abs(normal[k]))) continue;
      free[k] = 1;
      released = true;
      if (gradient[k] * normal[k] > 0) normal[k] = -normal[k];
    }
    return released;
  }

  /** Holds the target at zero in these places. */
  hold(places: readonly number[]): void {
    const change = new Float64Array(this.free.length);
    for (const k of places) {
      change[k] = -this.target[k];
      this.free[k] = 0;
    }
    this.#move(change, this.#hessianTimes(change), 1);
  }

  /** Minimises q subject to tr(C(K + D)) ≤ 1. It returns whether it was stopped. */
  *minimize(accuracy: Accuracy): Task<boolean> {
    const { free, preconditioners } = this;
    const cost = preconditioners.costOfExact(free);
    const cheap = () => preconditioners.cheap(free);
    const steps = Math.min(MOST_STEPS, FEWEST_STEPS + cost);
    if (!this.isIllConditioned || cost > MOST_STEPS) {
      const ending = yield* this.#inBall(yield* cheap(), accuracy, steps);
      if (ending !== "slow" || cost > MOST_STEPS) return ending === "stopped";
    }
    this.isIllConditioned = true;
    const exact = yield* preconditioners.exact(free);
    if (yield) return true;
    const precondition = exact ?? (yield* cheap());
    const ending = yield* this.#inBall(precondition, accuracy, exact ? FEWEST_STEPS : steps);
    return ending === "stopped";
  }

  /** Solves on the ball's boundary or inside it, whichever held last time first. */
  *#inBall(precondition: Preconditioner, accuracy: Accuracy, steps: number): Task<Ending> {
    const solve = () => this.#conjugateGradients(precondition, accuracy, steps);
    const isOutside = () => this.#inner(this.normal, this.target) > 1;
    this.#binds &&= this.free.includes(1, this.estimate.setting.algebra.order);
    if (this.#binds) {
      const ending = yield* solve();
      if (ending === "stopped" || this.multiplier >= 0) return ending;
      this.#binds = false;
    }
    const ending = yield* solve();
    this.#binds = ending !== "stopped" && isOutside();
    return this.#binds ? yield* solve() : ending;
  }

  /** Conjugate gradients, projected on the boundary if it binds (Gould, Hribar and Nocedal, 2001). */
  *#conjugateGradients(
    precondition: Preconditioner,
    accuracy: Accuracy,
    steps: number,
  ): Task<Ending> {
    const { free } = this;
    const gradient = this.#gradient;
    const normal = this.normal.slice();
    for (let k = 0; k < free.length; k++) normal[k] *= free[k];
    // The direction that reaches the boundary at the least cost, in the preconditioner's metric.
    const lift = this.#binds ? precondition(normal) : undefined;
    const height = lift ? this.#inner(normal, lift) : 1;
    const missing = 1 - this.#inner(normal, this.target);
    if (lift && Math.abs(missing) > ROUNDING) {
      this.#move(lift, this.#hessianTimes(lift), missing / height);
    }

    const direction = new Float64Array(free.length);
    const residual = direction.slice();
    let before = Infinity;
    for (let step = 0; step < steps; step++) {
      const multiplier = lift ? -this.#inner(lift, gradient) / height : 0;
      this.multiplier = multiplier;
      for (let k = 0; k < free.length; k++) {
        residual[k] = free[k] * gradient[k] + multiplier * normal[k];
      }
      const preconditioned = precondition(residual);
      const size = this.#inner(residual, preconditioned);
      if (!(size > 2 * accuracy(this.value))) return "solved";
      addScaled(rescale(direction, size / before), -1, preconditioned);
      if (lift) addScaled(direction, -this.#inner(normal, direction) / height, lift);
      const image = this.#hessianTimes(direction);
      const curvature = this.#inner(direction, image);
      if (!(curvature > 0)) break;
      this.#move(direction, image, size / curvature);
      before = size;
      if (yield) return "stopped";
    }
    return "slow";
  }

  /** D += t × direction, whose product with the Hessian is `image`. */
  #move(direction: Float64Array, image: Float64Array, t: number): void {
    this.value += t *
      (this.#inner(this.#gradient, direction) + t * this.#inner(image, direction) / 2);
    addScaled(this.target, t, direction);
    addScaled(this.#gradient, t, image);
  }

  #hessianTimes(values: Float64Array): Float64Array {
    return this.estimate.setting.algebra.sandwich(this.estimate.inverse, this.entries, values);
  }

  #inner(a: Float64Array, b: Float64Array): number {
    return this.estimate.setting.algebra.inner(a, b);
  }
}
