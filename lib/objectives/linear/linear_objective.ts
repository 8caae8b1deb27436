import type { Design } from "./design.ts";
import type { VectorLoss } from "./loss.ts";
import { Metric } from "./metric.ts";
import { Screen } from "./screen.ts";

/**
 * The objective Σ wᵢ h(zᵢ) of a design's scores z. It knows no polytope, so one serves all the radii
 * of a path, together with what it has learnt about the matrix.
 */
export class LinearObjective {
  /** An objective that counts as a perfect fit, or 0. */
  readonly negligible: number;
  readonly screen: Screen | undefined;
  /** The latest free coefficients and where they were found, from which the next ones start. */
  latest: { coefficients: Float64Array; near?: { image: Float64Array; metric: Metric } };
  #constantMetric: Metric | undefined;

  /** `screened` lets a full pass skip the columns that are proven not to attract. */
  constructor(
    readonly design: Design,
    readonly loss: VectorLoss,
    screened: boolean,
    intercepts?: Float64Array,
  ) {
    this.latest = { coefficients: new Float64Array(design.free.length) };
    this.latest.coefficients.set(intercepts ?? []);
    this.screen = screened && Screen.pays(design) ? new Screen(design) : undefined;
    this.negligible = loss.negligible(design.rowWeights);
  }

  /** Whether the objective is quadratic in x, once the free coefficients are minimised out. */
  get isQuadratic(): boolean {
    return this.loss.isQuadratic && !this.hasSignConstraints;
  }

  get hasSignConstraints(): boolean {
    return this.design.firstPositive < this.design.free.length;
  }

  value(scores: Float64Array): number {
    return this.loss.evaluate(scores, this.design.rowWeights);
  }

  /** What inexact derivatives could hide. */
  slack(scores: Float64Array): number {
    return this.loss.slack?.(scores, this.design.rowWeights) ?? 0;
  }

  /** wᵢ h′(zᵢ). */
  derivatives(scores: Float64Array): Float64Array {
    const derivatives = new Float64Array(scores.length);
    this.loss.evaluate(scores, this.design.rowWeights, derivatives);
    return derivatives;
  }

  /** wᵢ h″(zᵢ). */
  curvatures(scores: Float64Array): Float64Array {
    const curvatures = new Float64Array(scores.length);
    this.loss.evaluate(scores, this.design.rowWeights, undefined, curvatures);
    return curvatures;
  }

  /** The metric of the quadratic model at these scores, with these free columns in use. */
  metric(scores: Float64Array, active: readonly number[] = []): Metric {
    const { design, loss } = this;
    if (!loss.isQuadratic) return new Metric(design, this.curvatures(scores), 1, active);
    if (this.#constantMetric?.active.join() === active.join()) return this.#constantMetric;
    return this.#constantMetric = new Metric(
      design,
      design.rowWeights,
      loss.maxCurvature,
      active,
    );
  }

  /** The derivative of t ↦ value(scores + t × direction). */
  line(scores: Float64Array, direction: Float64Array): (t: number) => number {
    return this.loss.line(scores, direction, this.design.rowWeights);
  }
}
