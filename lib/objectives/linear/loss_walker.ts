import { addScaled, dot, weighted } from "../../common/vectors.ts";
import { searchStep } from "../line_search.ts";
import type { Walker } from "../problem.ts";
import type { Anchor } from "./column_model.ts";
import type { LinearObjective } from "./linear_objective.ts";

/**
 * The paper's steps on Σ h(aᵢᵀx) itself (Section 4.1). It keeps the scores and their derivatives, so
 * a slope costs one column and a step O(rows). The free coefficients rest during a walk.
 */
export class LossWalker implements Walker {
  readonly cost: number;
  readonly #image: Float64Array;
  readonly #scores: Float64Array;
  #derivatives: Float64Array;
  #curvatures: Float64Array | undefined;
  /** ⟨∇f(x), x⟩. */
  #level: number;
  #lastColumn = -1;
  #lastDot = 0;

  constructor(
    private readonly objective: LinearObjective,
    private readonly anchor: Anchor,
    scores: Float64Array,
  ) {
    this.cost = 50 * scores.length;
    this.#image = anchor.image.slice();
    this.#scores = scores.slice();
    this.#derivatives = objective.derivatives(scores);
    this.#level = dot(this.#derivatives, this.#image);
  }

  slope(k: number): number {
    const { matrix, shifts } = this.objective.design, { columns, scales } = this.anchor;
    if (columns[k] !== this.#lastColumn) {
      this.#lastDot = matrix.dots(columns.subarray(k, k + 1), shifts, [this.#derivatives])[0][0];
      this.#lastColumn = columns[k];
    }
    return scales[k] * this.#lastDot - this.#level;
  }

  bestStep(k: number, slope: number, lowest: number): number {
    const direction = this.#direction(k);
    // The curvatures only guide the search, so those of the first step serve the whole walk.
    this.#curvatures ??= this.objective.curvatures(this.#scores);
    const curvature = dot(direction, weighted(direction, this.#curvatures));
    return searchStep(this.objective.line(this.#scores, direction), slope, lowest, curvature);
  }

  move(k: number, alpha: number): void {
    const direction = this.#direction(k);
    addScaled(this.#image, alpha, direction);
    this.#derivatives = this.objective.derivatives(addScaled(this.#scores, alpha, direction));
    this.#level = dot(this.#derivatives, this.#image);
    this.#lastColumn = -1;
  }

  /** A(vₖ − x). */
  #direction(k: number): Float64Array {
    const direction = this.objective.design.column(this.anchor.columns[k]);
    const scale = this.anchor.scales[k], image = this.#image;
    for (let i = 0; i < image.length; i++) direction[i] = scale * direction[i] - image[i];
    return direction;
  }
}
