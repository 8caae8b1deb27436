import { isList } from "../../common/options.ts";
import { dot } from "../../common/vectors.ts";
import { describe } from "../../common/wording.ts";

/** Your own smooth convex function. Its methods get a copy of the point. */
export interface ObjectiveFunction {
  /**
   * f(x). It may be `Infinity` outside the function's domain. The gradient there may be infinite or
   * NaN. Any other NaN is an error.
   */
  value(x: Float64Array): number;
  /** ∇f(x). */
  gradient(x: Float64Array): ArrayLike<number>;
  /** ⟨∇f(x), direction⟩, if that is cheaper than the whole gradient. */
  directionalDerivative?(x: Float64Array, direction: Float64Array): number;
}

/** Calls a user's objective, and refuses what it must not return. */
export class CheckedObjective {
  /** Of all successive calls for the gradient, the two that speak most against convexity. */
  steepestFall: { from: Float64Array; to: Float64Array; fall: number } | undefined;
  #last: { x: Float64Array; gradient: Float64Array } | undefined;

  constructor(private readonly action: string, private readonly objective: ObjectiveFunction) {
    if (typeof objective?.value === "function" && typeof objective.gradient === "function") return;
    throw new TypeError(
      `Cannot ${action}: the objective must have the methods value(x) and gradient(x), or come ` +
        `from a function such as leastSquares() or quadratic(), received ${describe(objective)}`,
    );
  }

  get hasDirectionalDerivative(): boolean {
    return this.objective.directionalDerivative !== undefined;
  }

  value(x: Float64Array): number {
    return this.#number("value(x)", this.objective.value(x.slice()), x);
  }

  gradient(x: Float64Array): Float64Array {
    const gradient = this.objective.gradient(x.slice());
    if (!isList(gradient) || gradient.length !== x.length) {
      const received = isList(gradient) ? `length ${gradient.length}` : describe(gradient);
      throw new TypeError(
        `Cannot ${this.action}: the objective's gradient(x) must return an array of length ` +
          `${x.length}, the dimension of the polytope, received ${received}`,
      );
    }
    const copy = new Float64Array(x.length);
    for (let j = 0; j < x.length; j++) {
      const entry = gradient[j];
      const isNumber = typeof entry === "number" && !Number.isNaN(entry);
      if (!isNumber && Number.isNaN(entry) && this.value(x) === Infinity) {
        return copy.fill(Infinity);
      }
      copy[j] = isNumber ? entry : this.#number(`gradient(x) at index ${j}`, entry, x);
    }
    this.#remember(x.slice(), copy.slice());
    return copy;
  }

  /** The value, or NaN where it is not finite. */
  valueIfDefined(x: Float64Array): number {
    return unlessUndefined(() => [this.value(x)].find(Number.isFinite)) ?? NaN;
  }

  /** The value and the gradient, or nothing where they are not finite: x may be out of the domain. */
  ifDefined(x: Float64Array): { value: number; gradient: Float64Array } | undefined {
    return unlessUndefined(() => {
      const value = this.value(x);
      const gradient = Number.isFinite(value) ? this.gradient(x) : undefined;
      return gradient?.every(Number.isFinite) ? { value, gradient } : undefined;
    });
  }

  /** ⟨∇f(x), direction⟩. */
  slope(x: Float64Array, direction: Float64Array): number {
    if (!this.objective.directionalDerivative) return dot(this.gradient(x), direction);
    const slope = this.objective.directionalDerivative(x.slice(), direction.slice());
    return this.#number("directionalDerivative(x, direction)", slope, x);
  }

  /** On a convex function ⟨∇f(y) − ∇f(x), y − x⟩ is never negative. */
  #remember(x: Float64Array, gradient: Float64Array): void {
    const last = this.#last;
    this.#last = { x, gradient };
    if (!last) return;
    let fall = 0;
    for (let j = 0; j < x.length; j++) {
      fall += (last.gradient[j] - gradient[j]) * (x[j] - last.x[j]);
    }
    if (fall > (this.steepestFall?.fall ?? 0) && fall < Infinity) {
      this.steepestFall = { from: last.x, to: x, fall };
    }
  }

  #number(what: string, value: unknown, x: Float64Array): number {
    if (typeof value === "number" && !Number.isNaN(value)) return value;
    throw new (typeof value === "number" ? UndefinedValue : TypeError)(
      `Cannot ${this.action}: the objective's ${what} is ${describe(value)} for x = ` +
        `${pointText(x)}. It must be a number on the whole ` +
        "polytope; use Infinity outside the function's domain",
    );
  }
}

/** A NaN from the user's objective. */
export class UndefinedValue extends RangeError {}

/** The result of some work, or nothing if it meets a NaN from the user's objective. */
export function unlessUndefined<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof UndefinedValue) return undefined;
    throw error;
  }
}

/** The first coordinates of a point, for a message. */
export function pointText(x: Float64Array): string {
  const shown = Array.from(x.subarray(0, 6), (entry) => Number(entry.toPrecision(4)));
  return `[${shown.join(", ")}${x.length > shown.length ? ", …" : ""}]`;
}
