import type { Design } from "./design.ts";
import type { RowLoss } from "./loss.ts";
import { Metric } from "./metric.ts";
import { Screen } from "./screen.ts";

/**
 * The objective Σ wᵢ h(zᵢ) of a design's scores z. It knows no polytope, so one serves all the radii
 * of a path, together with what it has learnt about the matrix.
 */
export class LinearObjective {
  /** The objective of a perfect fit, if the loss has such a notion. */
  readonly negligible: number | undefined;
  readonly screen: Screen | undefined;
  /** The latest free coefficients and where they were found, from which the next ones start. */
  latest: { coefficients: Float64Array; near?: { image: Float64Array; metric: Metric } };
  #constantMetric: Metric | undefined;

  /** `screened` lets a full pass skip the columns that are proven not to attract. */
  constructor(readonly design: Design, readonly loss: RowLoss, screened: boolean) {
    const { negligible } = loss;
    this.latest = { coefficients: new Float64Array(design.free.length) };
    this.screen = screened && Screen.pays(design) ? new Screen(design) : undefined;
    this.negligible = negligible &&
      this.#total(new Float64Array(design.matrix.rows), (_, i) => negligible(i));
  }

  /** Whether the objective is quadratic in x, once the free coefficients are minimised out. */
  get isQuadratic(): boolean {
    return this.loss.isQuadratic === true && !this.hasSignConstraints;
  }

  get hasSignConstraints(): boolean {
    return this.design.firstPositive < this.design.free.length;
  }

  value(scores: Float64Array): number {
    return this.#total(scores, this.loss.value);
  }

  /** What inexact derivatives could hide. */
  slack(scores: Float64Array): number {
    return this.loss.slack ? this.#total(scores, this.loss.slack) : 0;
  }

  /** wᵢ h′(zᵢ). */
  derivatives(scores: Float64Array): Float64Array {
    return this.#each(scores, this.loss.derivative);
  }

  /** wᵢ h″(zᵢ). */
  curvatures(scores: Float64Array): Float64Array {
    return this.#each(scores, this.loss.curvature);
  }

  /** The metric of the quadratic model at these scores, with these free columns in use. */
  metric(scores: Float64Array, active: readonly number[] = []): Metric {
    const { design, loss } = this;
    if (!loss.isQuadratic) return new Metric(design, this.curvatures(scores), 1, active);
    if (this.#constantMetric?.active.join() === active.join()) return this.#constantMetric;
    return this.#constantMetric = new Metric(
      design,
      design.rowWeights,
      loss.curvature(0, 0),
      active,
    );
  }

  /** The derivative of t ↦ value(scores + t × direction). */
  line(scores: Float64Array, direction: Float64Array): (t: number) => number {
    const { derivative } = this.loss, weights = this.design.rowWeights;
    // A domain often ends at 0, and past it a derivative such as −1/z has the wrong sign.
    const edge = this.negligible === undefined ? 1e-11 : 0;
    return (t) => {
      let slope = 0;
      for (let i = 0; i < scores.length; i++) {
        const pull = weights ? weights[i] * direction[i] : direction[i];
        const score = scores[i] + t * direction[i];
        const cancels = Math.abs(score) < edge * Math.abs(scores[i]);
        if (pull !== 0) slope += pull * derivative(cancels ? 0 : score, i);
      }
      return slope;
    };
  }

  /** The weighted terms. A row of weight 0 is never evaluated: the loss may be undefined there. */
  #each(scores: Float64Array, term: (z: number, row: number) => number): Float64Array {
    const weights = this.design.rowWeights, terms = new Float64Array(scores.length);
    for (let i = 0; i < scores.length; i++) {
      const weight = weights ? weights[i] : 1;
      if (weight !== 0) terms[i] = weight * term(scores[i], i);
    }
    return terms;
  }

  /** Their sum, with Kahan's compensation: its error must not grow with the rows. */
  #total(scores: Float64Array, term: (z: number, row: number) => number): number {
    const terms = this.#each(scores, term);
    let total = 0, lost = 0;
    for (let i = 0; i < terms.length; i++) {
      const addend = terms[i] - lost, next = total + addend;
      lost = next - total - addend;
      total = next;
    }
    return total;
  }
}
