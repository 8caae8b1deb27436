import type { Design } from "./design.ts";
import { DiagonalMetric } from "./diagonal_metric.ts";
import type { VectorLoss } from "./loss.ts";
import type { Metric } from "./metric.ts";
import { SoftmaxMetric } from "./softmax_metric.ts";

/** The loss at some scores. */
export interface Evaluated {
  readonly scores: Float64Array;
  readonly value: number;
  /** wᵢ h′(zᵢ). */
  readonly derivatives: Float64Array;
  /** wᵢ h″(zᵢ), if they were wanted at once. */
  readonly curvatures?: Float64Array;
}

/** The objective Σ wᵢ h(zᵢ) as a function of a design's scores z. */
export class ScoreObjective {
  /** An objective that counts as a perfect fit, or 0. */
  readonly negligible: number;
  #constantMetric: DiagonalMetric | undefined;

  constructor(readonly design: Design, readonly loss: VectorLoss) {
    this.negligible = loss.negligible(design.rowWeights);
  }

  /** Whether the objective is quadratic in x, once the free coefficients are profiled out. */
  get isQuadratic(): boolean {
    return this.loss.isQuadratic && !this.hasSignConstraints;
  }

  get hasSignConstraints(): boolean {
    return this.design.firstPositive < this.design.freeCount;
  }

  value(scores: Float64Array): number {
    return this.loss.evaluate(scores, this.design.rowWeights);
  }

  /** Free coefficients need the curvatures at once, and then they come in the same pass. */
  evaluate(scores: Float64Array): Evaluated {
    const { design, loss } = this;
    const derivatives = new Float64Array(scores.length);
    const isWanted = design.freeCount > 0 && !loss.isQuadratic;
    const curvatures = isWanted ? new Float64Array(scores.length) : undefined;
    const value = loss.evaluate(scores, design.rowWeights, derivatives, curvatures);
    return { scores, value, derivatives, curvatures };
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

  /** What inexact derivatives could hide. */
  slack(scores: Float64Array): number {
    return this.loss.slack?.(scores, this.design.rowWeights) ?? 0;
  }

  /** The metric of the quadratic model at a point, with these free columns in use. */
  metric(at: Evaluated, active: readonly number[] = []): Metric {
    const { design, loss } = this;
    if (loss.isQuadratic) {
      if (this.#constantMetric?.active.join() !== active.join()) {
        const { rowWeights } = design;
        this.#constantMetric = new DiagonalMetric(design, rowWeights, loss.maxCurvature, active);
      }
      return this.#constantMetric!;
    }
    const curvatures = at.curvatures ?? this.curvatures(at.scores);
    if (loss.isSoftmax) return new SoftmaxMetric(design, curvatures);
    return new DiagonalMetric(design, curvatures, 1, active, loss.couplingOf?.(curvatures));
  }

  /** The derivative of t ↦ value(scores + t × direction). */
  line(scores: Float64Array, direction: Float64Array): (t: number) => number {
    return this.loss.line(scores, direction, this.design.rowWeights);
  }
}
