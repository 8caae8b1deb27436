import { addScaled, difference, dot, rescale, sum, weighted } from "../../common/vectors.ts";
import type { Line } from "../../objectives/line_search.ts";
import type { Axes } from "../../polytopes/axes.ts";
import type { StumpFamily, Stumps } from "./stumps.ts";

/** A row whose exponent is this far below the largest counts as 0, before it turns subnormal. */
const VANISHED = -100;

/** Labelled rows and their stumps. */
export interface Examples {
  readonly stumps: Stumps;
  /** The logarithm of each row's share wᵢ of the total weight. */
  readonly logShares: Float64Array;
}

/** The loss at some margins, and AdaBoost's distribution pᵢ ∝ wᵢ exp(−mᵢ) over the rows. */
export class RowDistribution {
  readonly loss: number;
  readonly p: Float64Array;
  /** Σ pᵢmᵢ. */
  readonly meanMargin: number;
  /** pᵢyᵢ, and their sum. */
  readonly #signed: Float64Array;
  readonly #balance: number;
  #edges: Float64Array | undefined;
  readonly #familyEdges = new Map<StumpFamily, Float64Array>();

  constructor(private readonly examples: Examples, readonly margins: Float64Array) {
    this.p = difference(examples.logShares, margins);
    this.loss = logSumExp(this.p);
    this.meanMargin = dot(this.p, margins);
    this.#signed = weighted(this.p, examples.stumps.sample.signs);
    this.#balance = sum(this.#signed);
  }

  /** The edges Σ pᵢyᵢh(xᵢ) of all stumps, which are minus the gradient: the full pass, once. */
  edges(): Float64Array {
    const { stumps } = this.examples;
    this.#edges ??= stumps.dots(stumps.families, this.#signed, this.#balance);
    return this.#edges;
  }

  /** The mean margin under p of one vertex. Before a full pass, it takes one for that family. */
  meanMarginOf(axes: Axes, vertex: number): number {
    const { stumps } = this.examples;
    const stump = axes.axis(vertex);
    if (this.#edges) return axes.scale(vertex) * this.#edges[stump];
    const family = stumps.familyOf(stump);
    const edges = this.#familyEdges.get(family) ??
      stumps.dots([family], this.#signed, this.#balance);
    this.#familyEdges.set(family, edges);
    return axes.scale(vertex) * edges[stump - family.first];
  }

  /** The variance under p of a change of the margins, which is the curvature of the loss along it. */
  variance(change: Float64Array): number {
    return dot(weighted(change, this.p), change) - dot(change, this.p) ** 2;
  }

  /**
   * The distribution with `damping` / d² added to a row of probability exp(−d). Newton's step is
   * blind to a row whose probability has vanished, and could lower its margin by far more than d.
   */
  damped(damping: number): RowDistribution {
    const { examples: { logShares }, margins, p, loss } = this;
    const raised = new Float64Array(margins.length);
    for (let i = 0; i < raised.length; i++) {
      const depth = 1 + margins[i] + loss - logShares[i];
      raised[i] = logShares[i] - Math.log(p[i] + damping / (depth * depth));
    }
    return new RowDistribution(this.examples, raised);
  }

  moved(t: number, change: Float64Array): RowDistribution {
    return new RowDistribution(this.examples, addScaled(this.margins.slice(), t, change));
  }

  /** The derivative of the loss along a change of the margins. */
  line(change: Float64Array): Line {
    const { examples: { logShares }, margins } = this;
    const p = new Float64Array(margins.length);
    return (t) => {
      for (let i = 0; i < p.length; i++) p[i] = logShares[i] - (margins[i] + t * change[i]);
      logSumExp(p);
      return -dot(p, change);
    };
  }
}

/** Returns log Σ exp zᵢ, without overflow, and overwrites z with the softmax. */
function logSumExp(z: Float64Array): number {
  let largest = -Infinity;
  for (let i = 0; i < z.length; i++) if (z[i] > largest) largest = z[i];
  for (let i = 0; i < z.length; i++) {
    z[i] = z[i] - largest > VANISHED ? Math.exp(z[i] - largest) : 0;
  }
  const total = sum(z);
  rescale(z, 1 / total);
  return largest + Math.log(total);
}
