// A gap is a proof only if the function is convex and the gradient is its own. Neither can be
// proven from outside, but a mistake in either shows on a few random segments of the polytope.
import { Random } from "../../common/random.ts";
import { addScaled, difference, dot, supportOf } from "../../common/vectors.ts";
import type { NewtonProblem } from "../problem.ts";
import { structureOf } from "../structure.ts";
import { CheckedObjective, type ObjectiveFunction, pointText } from "./objective.ts";
import { CustomProblem } from "./problem.ts";
import { type Fault, Segment } from "./segment.ts";

/** The points toward which an answer is tested. One inside costs six values, and a vertex one. */
const TARGETS = { inside: 2, vertices: 32, belowTangent: 4 };

/** The vertices that make a point for a finite sum. */
const MIXED = 8;

/** Random points of a polytope. */
export interface Sampler {
  /** A point far from the boundary, in no special position. */
  inside(random: Random): Float64Array;
  vertices(random: Random, most: number): Float64Array[];
  /** If a few coordinates make up the move from x to y, a point toward which the others count too. */
  evened?(x: Float64Array, y: Float64Array): Float64Array | undefined;
}

/** Tests a user's function around one solve, and throws if it finds a fault. */
export class Audit {
  readonly #random = new Random(1);

  private constructor(
    private readonly action: string,
    private readonly f: CheckedObjective,
    private readonly isFiniteSum: boolean,
  ) {}

  /** Nothing where the derivatives are the library's own. */
  static of(
    action: string,
    objective: ObjectiveFunction,
    problem: NewtonProblem,
  ): Audit | undefined {
    if (problem instanceof CustomProblem) return new Audit(action, problem.f, false);
    if (structureOf(objective)?.needsAudit) {
      return new Audit(action, new CheckedObjective(action, objective), true);
    }
  }

  /** Before the solve, so that a mistake costs no wait. At the start itself it may be hidden. */
  checkStart(x: Float64Array, sampler: Sampler): void {
    const [first, second] = [0, 1].map(() => this.#inside(sampler));
    this.#check(first, [second, ...sampler.vertices(this.#random, 2)]);
    this.#check(x, [first]);
    if (this.f.hasDirectionalDerivative) this.#check(first, [second], { isDirectional: true });
  }

  /** After it, where the gap relies on the tangent at x to lie below the function. */
  checkAnswer(x: Float64Array, sampler: Sampler): void {
    const inside = Array.from({ length: TARGETS.inside }, () => this.#inside(sampler));
    const fall = this.f.steepestFall;
    const [value, gradient] = [this.f.value(x), this.f.gradient(x)];
    const depthOf = (y: Float64Array) =>
      value + dot(gradient, difference(y, x)) - this.f.valueIfDefined(y);
    const deepest = sampler.vertices(this.#random, TARGETS.vertices)
      .map((vertex) => ({ vertex, depth: depthOf(vertex) }))
      .filter(({ depth }) => depth > 0).sort((a, b) => b.depth - a.depth)
      .slice(0, TARGETS.belowTangent).map(({ vertex }) => vertex);
    const evened = inside.flatMap((y) => sampler.evened?.(x, y) ?? []);
    this.#check(x, [...inside, ...evened, ...deepest], { carriesProof: true });
    const fault = fall && new Segment(this.f, fall.from, fall.to).fault(false);
    if (fault?.kind === "convexity") throw this.#notConvex(fault);
  }

  /** A wrong loss shows in any direction, and a point of few vertices reads few columns. */
  #inside(sampler: Sampler): Float64Array {
    if (!this.isFiniteSum) return sampler.inside(this.#random);
    return sampler.vertices(this.#random, MIXED).reduce((mix, vertex) => {
      const share = this.#random.uniform() / 2;
      return mix.map((entry, j) => (1 - share) * entry + share * vertex[j]);
    });
  }

  #check(
    x: Float64Array,
    targets: readonly Float64Array[],
    { isDirectional = false, carriesProof = false } = {},
  ): void {
    const here = this.f.ifDefined(x);
    for (const target of here ? targets : []) {
      const segment = new Segment(this.f, x, target, isDirectional);
      if (segment.isPlainlySound(here!.value, here!.gradient)) continue;
      const fault = segment.fault(carriesProof);
      if (fault?.kind === "convexity") throw this.#notConvex(fault);
      if (fault) throw this.#wrongDerivative(fault, isDirectional);
    }
  }

  #notConvex({ from, to }: Fault): RangeError {
    return new RangeError(
      `Cannot ${this.action}: the objective is not convex, so no gap would be a proof. Its slope ` +
        `falls on the way from x = ${pointText(from)} to ${pointText(to)}. Check its signs, or ` +
        "choose a polytope on which it is convex",
    );
  }

  #wrongDerivative(fault: Fault, isDirectional: boolean): RangeError {
    const [derivative, value] = this.isFiniteSum
      ? ["the gradient from the loss's derivative(z, row)", "value(z, row)"]
      : [isDirectional ? "directionalDerivative(x, direction)" : "gradient(x)", "value(x)"];
    const culprit = this.#culprit(fault, isDirectional);
    const rounded = (slope: number) => Number(slope.toPrecision(3));
    const evidence = culprit
      ? `At index ${culprit.index} it gives ${
        rounded(culprit.claimed)
      }, but the values change at ` +
        `the rate ${rounded(culprit.measured)}, near`
      : "They disagree near";
    return new RangeError(
      `Cannot ${this.action}: ${derivative} does not match ${value}, so no gap would be a proof. ` +
        `${evidence} x = ${pointText(fault.from)}. Correct one of them`,
    );
  }

  /**
   * A coordinate whose derivative is wrong, by bisection. Part of a move may leave the polytope, so
   * there is none to name if the function is not defined there.
   */
  #culprit({ from, to }: Fault, isDirectional: boolean) {
    const whole = difference(to, from);
    const measure = (indices: Int32Array) => {
      const end = from.slice();
      for (const j of indices) end[j] = to[j];
      const move = difference(end, from);
      const slopeAt = (x: Float64Array) =>
        isDirectional ? this.f.slope(x, move) : dot(this.f.gradient(x), move);
      // Simpson's rule, so that curvature is not taken for a mismatch.
      const middle = addScaled(from.slice(), 1 / 2, move);
      const claimed = (slopeAt(from) + 4 * slopeAt(middle) + slopeAt(end)) / 6;
      const measured = this.f.valueIfDefined(end) - this.f.value(from);
      return { indices, claimed, measured, mismatch: Math.abs(claimed - measured) };
    };
    try {
      let part = measure(supportOf(whole));
      while (part.indices.length > 1) {
        const middle = part.indices.length >> 1;
        const [left, right] = [part.indices.subarray(0, middle), part.indices.subarray(middle)]
          .map(measure);
        if (Number.isNaN(left.mismatch + right.mismatch)) return undefined;
        part = left.mismatch >= right.mismatch ? left : right;
      }
      const [index] = part.indices;
      return {
        index,
        claimed: part.claimed / whole[index],
        measured: part.measured / whole[index],
      };
    } catch {
      return undefined;
    }
  }
}
