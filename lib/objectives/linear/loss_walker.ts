import { addScaled, dot } from "../../common/vectors.ts";
import { searchStep } from "../line_search.ts";
import type { Walker } from "../problem.ts";
import type { Anchor } from "./squares_walker.ts";
import type { LinearObjective } from "./linear_objective.ts";
import type { Metric } from "./metric.ts";

/** The multiply-adds of one step's line search, for each score. */
const STEP_COST = 50;

/**
 * The paper's steps on Σ h(aᵢᵀx) itself (Section 4.1). It keeps the scores and their derivatives, so
 * a slope costs one column and a step O(rows). The free coefficients rest during a walk.
 */
export class LossWalker implements Walker {
  readonly cost: number;
  readonly #image: Float64Array;
  readonly #scores: Float64Array;
  #derivatives: Float64Array;
  /** ⟨∇f(x), x⟩. */
  #level: number;
  /** The gradient's entry for the last column, which +eⱼ and −eⱼ share. */
  #lastColumn = -1;
  #lastDot = 0;

  /** `metric` gives the curvatures at the start. They only guide the search, so they serve throughout. */
  constructor(
    private readonly objective: LinearObjective,
    private readonly anchor: Anchor,
    start: { readonly scores: Float64Array; readonly derivatives: Float64Array },
    private readonly metric: () => Metric,
  ) {
    this.cost = STEP_COST * start.scores.length;
    this.#image = anchor.image.slice();
    this.#scores = start.scores.slice();
    this.#derivatives = start.derivatives;
    this.#level = dot(this.#derivatives, this.#image);
  }

  slope(k: number): number {
    const { columns, scales, penalty } = this.anchor;
    if (columns[k] !== this.#lastColumn) {
      this.#lastDot = this.objective.design.dots(columns.subarray(k, k + 1), this.#derivatives)[0];
      this.#lastColumn = columns[k];
    }
    return scales[k] * this.#lastDot - this.#level + (penalty?.slope(k) ?? 0);
  }

  bestStep(k: number, slope: number, lowest: number): number {
    const { penalty } = this.anchor;
    const direction = this.#direction(k);
    const metric = this.metric();
    const curvature = metric.factor * dot(direction, metric.weigh(direction));
    const lossSlope = this.objective.line(this.#scores, direction);
    if (!penalty) return searchStep(lossSlope, slope, lowest, curvature);
    const rise = penalty.slope(k);
    const bend = penalty.curvature(k);
    return searchStep((t) => lossSlope(t) + rise + t * bend, slope, lowest, curvature + bend);
  }

  line(k: number): (alpha: number) => number {
    const { penalty } = this.anchor;
    const lossSlope = this.objective.line(this.#scores, this.#direction(k));
    const [rise, bend] = [penalty?.slope(k) ?? 0, penalty?.curvature(k) ?? 0];
    return (alpha) => lossSlope(alpha) + rise + alpha * bend;
  }

  move(k: number, alpha: number): void {
    const direction = this.#direction(k);
    addScaled(this.#image, alpha, direction);
    this.#derivatives = this.objective.derivatives(addScaled(this.#scores, alpha, direction));
    this.#level = dot(this.#derivatives, this.#image);
    this.#lastColumn = -1;
    this.anchor.penalty?.move(k, alpha);
  }

  /** A(vₖ − x). */
  #direction(k: number): Float64Array {
    const direction = this.objective.design.image(this.anchor.columns[k]);
    const scale = this.anchor.scales[k];
    const image = this.#image;
    for (let i = 0; i < image.length; i++) direction[i] = scale * direction[i] - image[i];
    return direction;
  }
}
