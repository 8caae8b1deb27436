import type { Task } from "../../common/task.ts";
import { addScaled, EPSILON, maxAbs, rescale, sum, weighted } from "../../common/vectors.ts";
import { gapOf } from "../../objectives/gap.ts";
import { type Hessian, writtenHessian } from "../../objectives/hessian.ts";
import { type Line, searchStep } from "../../objectives/line_search.ts";
import type { NewtonPoint, NewtonProblem, Rounding, Walker } from "../../objectives/problem.ts";
import { Axes } from "../../polytopes/axes.ts";
import { pointOf } from "../../polytopes/vertices.ts";
import { type Examples, RowDistribution } from "./distribution.ts";
import { stumpGram } from "./stump_gram.ts";

/** The damping of a model, for each unit of excess edge. More gives safer, shorter Newton steps. */
const DAMPING = 0.1;

/** The relative rounding error of a sum over the rows, as it turns out in practice. */
const ROUNDOFF = 4 * EPSILON;

/**
 * The largest ‖F‖₁ that counts toward the rounding of a slope. Where a huge radius leaves p few
 * digits, the solve must report that it stalled, and not excuse its whole gap.
 */
const MOST_ROUNDED_NORM = 1000;

/** The multiply-adds for each row in one step, whose line search takes a few exponentials. */
const STEP_COST = 100;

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
  #latest: BoostPoint | undefined;

  constructor(readonly examples: Examples, readonly radius: number, hasOrigin: boolean) {
    this.vertices = new Axes(new Float64Array(examples.stumps.count).fill(radius), true, hasOrigin);
    this.lowerBound = -radius;
  }

  /** A Newton step evaluates its result, which the driver then asks for again. */
  at(weights: Float64Array): BoostPoint {
    if (this.#latest?.weights !== weights) this.#latest = new BoostPoint(this, weights);
    return this.#latest;
  }

  /**
   * Raises the lower bound by a point of any ball. By duality, every distribution p over the rows
   * bounds the loss by its entropy relative to w, less the radius times its largest edge.
   */
  raiseBound(point: BoostPoint): void {
    const { entropy, edge } = point.dual();
    const bound = entropy - this.radius * (edge + 4 * ROUNDOFF);
    if (bound > this.lowerBound) this.lowerBound = bound;
  }

  /** The margins of Σₖ weights[k] × vertex `which[k]`. */
  marginsOf(weights: Float64Array, which?: Int32Array): Float64Array {
    const { stumps } = this.examples;
    const votes = stumps.times(pointOf(this.vertices, weights, which)).labelled;
    return weighted(votes, stumps.sample.signs);
  }
}

/** The loss at one F. */
export class BoostPoint implements NewtonPoint {
  readonly objective: number;
  readonly margins: Float64Array;
  readonly #distribution: RowDistribution;
  #slopes: Float64Array | undefined;

  constructor(private readonly problem: BoostProblem, readonly weights: Float64Array) {
    this.margins = problem.marginsOf(weights);
    this.#distribution = new RowDistribution(problem.examples, this.margins);
    this.objective = this.#distribution.loss;
  }

  slopes(): Float64Array {
    const here = this.#distribution;
    this.#slopes ??= this.problem.vertices.slopes(
      rescale(here.edges().slice(), -1),
      -here.meanMargin,
    );
    return this.#slopes;
  }

  /** If a stop has left some columns unread, a stump on one could have any edge. */
  gap(): number {
    const { examples: { stumps }, radius } = this.problem;
    return gapOf(this.slopes()) + (stumps.isComplete ? 0 : 2 * radius);
  }

  /** The relative entropy of AdaBoost's distribution here, and the size of its largest edge. */
  dual(): { entropy: number; edge: number } {
    const { logShares } = this.problem.examples;
    const { p } = this.#distribution;
    const edge = maxAbs(this.#distribution.edges());
    return { entropy: sum(p.map((own, i) => own && own * (logShares[i] - Math.log(own)))), edge };
  }

  /** A margin is uncertain in proportion to ‖F‖₁, and so are p and the edges. */
  rounding(): Rounding {
    const { vertices, radius } = this.problem;
    const norm = sum(pointOf(vertices, this.weights).map(Math.abs));
    const error = ROUNDOFF * radius * (4 + Math.min(norm, MOST_ROUNDED_NORM));
    return {
      objective: ROUNDOFF * (1 + norm + Math.log(this.margins.length)),
      gap: Math.max(0, this.gap() - error),
    };
  }

  /** The paper's step, in O(rows). Between two moves, one pass gives a whole family's slopes. */
  walker(vertices: Int32Array): Walker {
    const { vertices: axes, examples: { stumps } } = this.problem;
    let here = this.#distribution;
    const toward = (k: number) => {
      const there = stumps.marginsOf(axes.axis(vertices[k]), axes.scale(vertices[k]));
      return addScaled(there, -1, here.margins);
    };
    return {
      cost: STEP_COST * this.margins.length,
      slope: (k) => here.meanMargin - here.meanMarginOf(axes, vertices[k]),
      bestStep(k, slope, lowest) {
        const change = toward(k);
        return searchStep(here.line(change), slope, lowest, here.variance(change));
      },
      move(k, alpha) {
        here = here.moved(alpha, toward(k));
      },
    };
  }

  slopesOf(vertices: Int32Array): Float64Array {
    const here = this.#distribution;
    const axes = this.problem.vertices;
    return Float64Array.from(vertices, (i) => here.meanMargin - here.meanMarginOf(axes, i));
  }

  hessian(): Hessian {
    return writtenHessian((vertices) => this.#covariances(vertices));
  }

  /** The Hessian is the covariance of the vertices' margins, with damping that fades with the gap. */
  *#covariances(vertices: Int32Array): Task<Float64Array[] | undefined> {
    const { vertices: axes, examples, radius } = this.problem;
    const damped = this.#distribution.damped(DAMPING * gapOf(this.slopesOf(vertices)) / radius);
    const means = Float64Array.from(vertices, (i) => damped.meanMarginOf(axes, i));
    const scales = Float64Array.from(vertices, (i) => axes.scale(i));
    const rows = yield* stumpGram(examples.stumps, vertices.map((i) => axes.axis(i)), damped.p);
    rows?.forEach((row, k) => {
      for (let l = 0; l < row.length; l++) {
        row[l] = scales[k] * scales[l] * row[l] - means[k] * means[l];
      }
    });
    return rows;
  }

  line(vertices: Int32Array, direction: Float64Array): Line {
    return this.#distribution.line(this.problem.marginsOf(direction, vertices));
  }
}
