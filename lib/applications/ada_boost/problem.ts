import type { Task } from "../../common/task.ts";
import { addScaled, dot, EPSILON, rescale, sum, weighted } from "../../common/vectors.ts";
import { stumpGram } from "./stump_gram.ts";
import type { StumpFamily, Stumps } from "./stumps.ts";
import { Axes } from "../../polytopes/axes.ts";
import { pointOf } from "../../polytopes/vertices.ts";
import { gapOf } from "../../objectives/gap.ts";
import { searchStep } from "../../objectives/line_search.ts";
import type {
  Model,
  NewtonPoint,
  NewtonProblem,
  Rounding,
  Walker,
} from "../../objectives/problem.ts";

/** The cushion of a model, for each unit by which an edge is still too large. */
const CUSHION = 0.1;

/** Labelled rows and their stumps. */
export interface Examples {
  readonly stumps: Stumps;
  /** The labels, as ±1. */
  readonly signs: Float64Array;
  /** The logarithm of each row's share wᵢ of the total weight. */
  readonly logShares: Float64Array;
}

/**
 * AdaBoost's loss log Σ wᵢ exp(−mᵢ) of the margins mᵢ = yᵢF(xᵢ), with F in `radius` times the hull
 * of ± the stumps. The shares wᵢ sum to 1, so it is 0 at F = 0.
 */
export class BoostProblem implements NewtonProblem<BoostPoint> {
  readonly isQuadratic = false;
  readonly isDefinedEverywhere = false;
  readonly absoluteTolerance = 0;
  readonly vertices: Axes;
  lowerBound: number;

  constructor(readonly examples: Examples, readonly radius: number, hasOrigin: boolean) {
    this.vertices = new Axes(new Float64Array(examples.stumps.count).fill(radius), true, hasOrigin);
    this.lowerBound = -radius;
  }

  at(weights: Float64Array): BoostPoint {
    return new BoostPoint(this, weights);
  }

  /**
   * Raises the lower bound by a point of any ball. By duality, every distribution p over the rows
   * bounds the loss by its entropy relative to w, less the radius times its largest edge.
   */
  learnFrom(point: BoostPoint): void {
    const { entropy, edge } = point.dual();
    const bound = entropy - this.radius * (edge + 16 * EPSILON);
    if (bound > this.lowerBound) this.lowerBound = bound;
  }

  /** The margins of Σₖ weights[k] × vertex `which[k]`. */
  marginsOf(weights: Float64Array, which?: Int32Array): Float64Array {
    const { stumps, signs } = this.examples;
    return weighted(stumps.times(pointOf(this.vertices, weights, which)), signs);
  }
}

/** The loss at some margins, and AdaBoost's distribution pᵢ ∝ wᵢ exp(−mᵢ) over the rows. */
class Emphasis {
  readonly loss: number;
  readonly p: Float64Array;
  #level: number | undefined;
  #pull: Float64Array | undefined;
  readonly #edges = new Map<StumpFamily, Float64Array>();

  /** The largest exponent is taken out first, so nothing overflows. */
  constructor(private readonly examples: Examples, readonly margins: Float64Array) {
    const p = this.p = addScaled(examples.logShares.slice(), -1, margins);
    let top = -Infinity;
    for (let i = 0; i < p.length; i++) if (p[i] > top) top = p[i];
    for (let i = 0; i < p.length; i++) p[i] = p[i] - top > -100 ? Math.exp(p[i] - top) : 0;
    const total = sum(p);
    rescale(p, 1 / total);
    this.loss = top + Math.log(total);
  }

  /** Σ pᵢmᵢ. */
  get level(): number {
    return this.#level ??= dot(this.p, this.margins);
  }

  /** The edges Σ pᵢyᵢh(xᵢ) of a family's stumps: minus the gradient. */
  edges(family: StumpFamily): Float64Array {
    const { stumps, signs } = this.examples;
    let edges = this.#edges.get(family);
    if (!edges) {
      this.#edges.set(family, edges = stumps.dots(family, this.#pull ??= weighted(this.p, signs)));
    }
    return edges;
  }

  /** The mean margin under p of one vertex. */
  gain(axes: Axes, vertex: number): number {
    const stump = axes.axis(vertex), family = this.examples.stumps.familyOf(stump);
    return axes.scale(vertex) * this.edges(family)[stump - family.first];
  }

  /**
   * The distribution with `cushion` / d² added to a row of probability exp(−d). Newton's step is
   * blind to a row whose probability has vanished, and could lower its margin by far more than d.
   */
  cushioned(cushion: number): Emphasis {
    const { examples: { logShares }, margins, p, loss } = this;
    return new Emphasis(
      this.examples,
      margins.map((margin, i) =>
        logShares[i] - Math.log(p[i] + cushion / (1 + margin + loss - logShares[i]) ** 2)
      ),
    );
  }

  moved(t: number, change: Float64Array): Emphasis {
    return new Emphasis(this.examples, addScaled(this.margins.slice(), t, change));
  }

  /** The derivative of the loss along a change of the margins. */
  line(change: Float64Array): (t: number) => number {
    return (t) => -dot(this.moved(t, change).p, change);
  }
}

/** The loss at one F. */
export class BoostPoint implements NewtonPoint {
  readonly objective: number;
  readonly margins: Float64Array;
  /** A stump that was never read could gain this much. */
  readonly #unread: number;
  readonly #emphasis: Emphasis;
  #slopes: Float64Array | undefined;

  constructor(private readonly problem: BoostProblem, readonly weights: Float64Array) {
    this.margins = problem.marginsOf(weights);
    this.#emphasis = new Emphasis(problem.examples, this.margins);
    this.objective = this.#emphasis.loss;
    this.#unread = problem.examples.stumps.isComplete ? 0 : 2 * problem.radius;
  }

  slopes(): Float64Array {
    if (this.#slopes) return this.#slopes;
    const { examples, vertices, radius } = this.problem;
    const slopes = new Float64Array(vertices.count).fill(this.#emphasis.level);
    for (const family of examples.stumps.families) {
      const edges = this.#emphasis.edges(family);
      for (let cut = 0, i = 2 * family.first; cut < edges.length; cut++) {
        slopes[i++] -= radius * edges[cut];
        slopes[i++] += radius * edges[cut];
      }
    }
    return this.#slopes = slopes;
  }

  gap(): number {
    return gapOf(this.slopes()) + this.#unread;
  }

  /** The relative entropy of AdaBoost's distribution here, and the size of its largest edge. */
  dual(): { entropy: number; edge: number } {
    const { stumps, logShares } = this.problem.examples, { p } = this.#emphasis;
    let edge = 0;
    for (const family of stumps.families) {
      for (const own of this.#emphasis.edges(family)) edge = Math.max(edge, Math.abs(own));
    }
    return { entropy: sum(p.map((own, i) => own && own * (logShares[i] - Math.log(own)))), edge };
  }

  /**
   * A margin is uncertain in proportion to ‖F‖₁, and so are p and the edges. That excuse is capped:
   * where a huge radius leaves p few digits, the solve must rather report that it stalled.
   */
  rounding(): Rounding {
    const { vertices, radius } = this.problem, unit = 4 * EPSILON;
    const norm = sum(pointOf(vertices, this.weights).map(Math.abs));
    const error = unit * radius * (4 + Math.min(norm, 1000));
    return {
      objective: unit * (1 + norm + Math.log(this.margins.length)),
      gap: Math.max(0, gapOf(this.slopes()) - error) + this.#unread,
    };
  }

  /** The slopes of one family cost one pass over the rows, until the next step. */
  walker(vertices: Int32Array): Walker {
    const { problem } = this;
    let here = this.#emphasis;
    const toward = (k: number) =>
      addScaled(
        problem.marginsOf(Float64Array.of(1), Int32Array.of(vertices[k])),
        -1,
        here.margins,
      );
    return {
      cost: 50 * this.margins.length,
      slope: (k) => here.level - here.gain(problem.vertices, vertices[k]),
      bestStep: (k, slope, lowest) => searchStep(here.line(toward(k)), slope, lowest),
      move: (k, alpha) => void (here = here.moved(alpha, toward(k))),
    };
  }

  /** The Hessian is the covariance of the vertices' margins, with a cushion that fades with the gap. */
  model(vertices: Int32Array): Model {
    const { vertices: axes, examples } = this.problem, here = this.#emphasis;
    const gains = Float64Array.from(vertices, (i) => here.gain(axes, i));
    const slopes = gains.map((gain) => here.level - gain);
    const steepest = slopes.reduce((most, slope) => Math.max(most, -slope), 0);
    const cushion = CUSHION * steepest / this.problem.radius;
    return {
      slopes,
      *hessian(positions: Int32Array): Task<Float64Array[] | undefined> {
        const chosen = positions.map((k) => vertices[k]), wary = here.cushioned(cushion);
        const means = Float64Array.from(chosen, (i) => wary.gain(axes, i));
        const scales = Float64Array.from(chosen, (i) => axes.scale(i));
        const rows = yield* stumpGram(examples.stumps, chosen.map((i) => axes.axis(i)), wary.p);
        rows?.forEach((row, k) => {
          for (let l = 0; l < row.length; l++) {
            row[l] = scales[k] * scales[l] * row[l] - means[k] * means[l];
          }
        });
        return rows;
      },
    };
  }

  line(vertices: Int32Array, direction: Float64Array): (t: number) => number {
    return this.#emphasis.line(this.problem.marginsOf(direction, vertices));
  }
}
