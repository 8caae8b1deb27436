import {
  callback,
  finite,
  isList,
  isObject,
  kind,
  listOf,
  wholeNumber,
} from "../../common/options.ts";
import { Random } from "../../common/random.ts";
import { EPSILON, maxAbs } from "../../common/vectors.ts";
import { describe } from "../../common/wording.ts";
import { vertexOf } from "../../polytopes/vertices.ts";
import { compressed, type Hull, type Vertex } from "./hull.ts";

/** The relative rounding error allowed in an oracle's answer. Less would refuse sound oracles. */
const ROUNDING = 64 * EPSILON;

/** A polytope that is known only by the linear problems that can be solved on it. */
export interface Oracle {
  /** The number of coordinates of a point. */
  readonly dimension: number;
  /**
   * A vertex v that minimises ⟨`gradient`, v⟩. It gets a copy, and may reuse what it returns.
   *
   * It must return `dimension` finite numbers, and not a promise. An answer that is worse than a
   * vertex already in use is an error.
   *
   * Besides gradients of the objective, it is asked about random positive costs at the start, about
   * 6 to 12 random costs for the test of your function, and about the negated gradient if it
   * repeats the only vertex in use. Where the objective is undefined at the first vertex, the start
   * is the mean of several, and later costs may have any sign.
   */
  bestVertex(gradient: Float64Array): ArrayLike<number>;
}

/** The share of two vertices' difference in cost that may be put down to the oracle's own error. */
const SLACK = 1e-7;

/** The vertices that are asked for at random, before a solve and after it. */
const RANDOM_VERTICES = 3;

/** Calls a user's oracle, and refuses what it must not return. */
export class CheckedOracle {
  readonly dimension: number;
  readonly #random = new Random(1);

  constructor(private readonly action: string, private readonly oracle: Oracle) {
    kind("{ dimension, bestVertex(gradient) }", isObject)(oracle, `Cannot ${action}: the oracle`);
    callback(oracle.bestVertex, `Cannot ${action}: the oracle's "bestVertex"`);
    wholeNumber(1)(oracle.dimension, `Cannot ${action}: the oracle's "dimension"`);
    this.dimension = oracle.dimension;
  }

  /** A copy of a point of the right length, which messages call `what`. */
  vertex(what: string, point: unknown): Vertex {
    const subject = `Cannot ${this.action}: ${what}`;
    if (!isList(point) || point.length !== this.dimension) {
      throw new TypeError(
        `${subject} must be an array of length ${this.dimension}, the oracle's dimension, ` +
          `received ${isList(point) ? `length ${point.length}` : describe(point)}`,
      );
    }
    const copy = new Float64Array(point.length);
    for (let j = 0; j < copy.length; j++) {
      if (!Number.isFinite(point[j])) listOf(finite)(point, subject);
      copy[j] = point[j] as number;
    }
    return compressed(copy);
  }

  /** Adds the oracle's vertex to the `known` ones, none of which may be better. */
  extend(known: Hull, gradient: Float64Array): { hull: Hull; index: number } {
    const found = known.with(this.#ask(gradient));
    // An oracle that maximises could repeat one vertex for ever. Its opposite answer exposes it.
    const isAlone = known.count === 1 && found.hull === known;
    const rivals = isAlone ? known.with(this.#ask(gradient.map((g) => -g))).hull : found.hull;
    this.#requireBest(rivals, found.index, gradient);
    return found;
  }

  /**
   * The `known` vertices and a few others, between which the objective can be tested. The costs are
   * positive, which suits any method, unless that finds nothing but the one vertex that is known.
   */
  withRandomVertices(known: Hull): Hull {
    let hull = known;
    for (const draw of ["uniform", "normal"] as const) {
      for (let k = 0; k < RANDOM_VERTICES; k++) {
        const costs = new Float64Array(this.dimension).map(() => this.#random[draw]());
        hull = hull.with(this.#ask(costs)).hull;
      }
      if (hull.count > 1) break;
    }
    return hull;
  }

  #ask(gradient: Float64Array): Vertex {
    return this.vertex("the result of bestVertex", this.oracle.bestVertex(gradient.slice()));
  }

  #requireBest(hull: Hull, index: number, gradient: Float64Array): void {
    const costs = hull.list.map((_, i) => hull.dot(i, gradient));
    const best = costs.reduce((least, cost, i) => cost < costs[least] ? i : least, index);
    if (best === index) return;
    const answer = vertexOf(hull, index);
    const rival = vertexOf(hull, best);
    const steepest = maxAbs(gradient);
    const slack = gradient.reduce(
      (total, g, j) =>
        total + SLACK * Math.abs(g * (answer[j] - rival[j])) +
        ROUNDING * steepest * (Math.abs(answer[j]) + Math.abs(rival[j])),
      0,
    );
    if (costs[index] - costs[best] <= slack) return;
    throw new RangeError(
      `Cannot ${this.action}: bestVertex must minimise ⟨gradient, v⟩, but it returned a vertex ` +
        `with ${costs[index]} where another has ${costs[best]}, so no gap would be a proof. ` +
        'Check its sign, and that any "start" lies in its polytope',
    );
  }
}
