import type { Design } from "./design.ts";
import { FreeFitter } from "./free_fit.ts";
import type { FreeFit } from "./free_proof.ts";
import type { VectorLoss } from "./loss.ts";
import { ScoreObjective } from "./score_objective.ts";

/** The objective of a design's coefficients. It knows no polytope, so one serves any number of solves. */
export class LinearObjective extends ScoreObjective {
  readonly #freeFitter: FreeFitter;

  /** `intercepts` are a guess for x = 0. */
  constructor(design: Design, loss: VectorLoss, intercepts?: Float64Array) {
    super(design, loss);
    this.#freeFitter = new FreeFitter(this, intercepts);
  }

  /** The objective at an image Ax, with the best free coefficients for it. */
  profile(image: Float64Array): FreeFit {
    return this.#freeFitter.fit(image);
  }
}
