import { rescale, sum } from "../common/vectors.ts";

/** A weight below this counts as none, since dividing by it could overflow. */
const LEAST_WEIGHT = 1e-300;

/** The weight from which 1 − λ is found by adding up the others, at the cost of a loop. */
const NEARLY_ALL = 0.999;

/** How far the common scale may stray from 1 before it is folded into the vector. */
const SCALE_RANGE = 1e30;

/**
 * The weights of a list of vertices. A step scales all of them by 1 − α, so they are stored as one
 * common scale times a vector, and a step costs O(1).
 */
export class Weights {
  readonly #unscaled: Float64Array;
  #scale = 1;

  /** Takes over `weights`. */
  constructor(weights: Float64Array) {
    this.#unscaled = weights;
  }

  get(k: number): number {
    return this.#scale * this.#unscaled[k];
  }

  /** The paper's −γ = −λₖ / (1 − λₖ): the step away from vertex `k` that leaves it no weight. */
  lowestStep(k: number): number {
    const weight = this.get(k);
    if (weight < NEARLY_ALL) return -weight / (1 - weight);
    // If the others have no weight, x is vₖ and there is no way to step.
    let others = 0;
    for (let l = 0; l < this.#unscaled.length; l++) if (l !== k) others += this.get(l);
    return others > LEAST_WEIGHT ? -weight / others : 0;
  }

  /** λ += α(eₖ − λ). At the lowest step, `drops` makes the weight exactly 0. */
  move(k: number, alpha: number, drops: boolean): void {
    const weight = this.get(k);
    this.#scale *= 1 - alpha;
    this.#unscaled[k] = 0;
    if (!(this.#scale > 1 / SCALE_RANGE && this.#scale < SCALE_RANGE)) this.#fold();
    if (!drops) this.#unscaled[k] = Math.max(0, weight + alpha * (1 - weight)) / this.#scale;
  }

  /** The weights themselves, with the drift of their sum removed. Later moves change the array. */
  values(): Float64Array {
    this.#scale = 1 / sum(this.#unscaled);
    this.#fold();
    return this.#unscaled;
  }

  #fold(): void {
    rescale(this.#unscaled, this.#scale);
    this.#scale = 1;
  }
}
