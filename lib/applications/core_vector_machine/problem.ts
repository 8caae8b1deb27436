import type { Task } from "../../common/task.ts";
import { dot, EPSILON, gather, maxAbs, weighted } from "../../common/vectors.ts";
import { CoreBlock } from "./core_block.ts";
import type { KernelCache } from "./kernel_cache.ts";
import { Axes } from "../../polytopes/axes.ts";
import { CoreWalker } from "./walker.ts";
import { gapBeyond, gapOf } from "../../objectives/gap.ts";
import { writtenHessian } from "../../objectives/hessian.ts";
import type { NewtonPoint, NewtonProblem } from "../../objectives/problem.ts";

/** The problem at one set of weights. */
export interface CorePoint extends NewtonPoint {
  /** Qλ. */
  readonly margins: Float64Array;
}

/**
 * The dual of the kernel support vector machine with squared slacks, as Tsang, Kwok and Cheung
 * (2005) pose it: f(λ) = λᵀ(Q + diag(ridges))λ on the simplex.
 */
export class CoreProblem implements NewtonProblem<CorePoint> {
  readonly isQuadratic = true;
  readonly isDefinedEverywhere = true;
  readonly lowerBound = -Infinity;
  readonly absoluteTolerance = 0;
  readonly vertices: Axes;
  readonly #whole: CoreBlock;
  #last: CorePoint | undefined;
  #block: { which: Int32Array; block: CoreBlock } | undefined;

  constructor(readonly cache: KernelCache, signs: Float64Array, ridges: Float64Array) {
    this.vertices = Axes.simplex(signs.length);
    this.#whole = new CoreBlock(cache, signs, ridges);
  }

  /** Half of the weight on the costliest row of each class. */
  start(): Float64Array {
    const { signs, ridges } = this.#whole;
    const weights = new Float64Array(signs.length);
    for (const sign of [-1, 1]) {
      let best = signs.indexOf(sign);
      for (let i = best; i < signs.length; i++) {
        if (signs[i] === sign && ridges[i] < ridges[best]) best = i;
      }
      weights[best] = 0.5;
    }
    return weights;
  }

  /** The largest eigenvalue of Q is at most its trace 2n, and at least half of that. */
  // deno-lint-ignore require-yield
  *smoothness(): Task<number> {
    const { ridges } = this.#whole;
    return 2 * (2 * ridges.length + maxAbs(ridges));
  }

  /** The matrix of a working set, which is asked for several times in a row. */
  block(which: Int32Array): CoreBlock {
    if (this.#block?.which === which) return this.#block.block;
    const { signs, ridges } = this.#whole;
    const block = new CoreBlock(
      this.cache.block(which),
      gather(signs, which),
      gather(ridges, which),
    );
    this.#block = { which, block };
    return block;
  }

  at(weights: Float64Array): CorePoint {
    if (this.#last?.weights === weights) return this.#last;
    this.cache.release(weights);
    const margins = this.#whole.margins(weights);
    const slacks = weighted(weights, this.#whole.ridges);
    const objective = Math.max(0, dot(weights, margins)) + dot(weights, slacks);
    // Half the gradient: (Q + diag(ridges))λ.
    const half = margins.map((margin, i) => margin + slacks[i]);
    const slopes = half.map((entry) => 2 * (entry - objective));
    this.#last = {
      weights,
      objective,
      margins,
      slopes: () => slopes,
      gap: () => gapOf(slopes),
      walker: (which) => new CoreWalker(this.block(which), gather(half, which), objective),
      slopesOf: (which) => gather(slopes, which),
      hessian: () => writtenHessian((which) => hessianOf(this.block(which))),
      line: (which, direction) => {
        const block = this.block(which);
        const slope = dot(gather(slopes, which), direction);
        const curvature = Math.max(0, dot(direction, block.margins(direction))) +
          dot(direction, weighted(direction, block.ridges));
        return (t) => slope + 2 * t * curvature;
      },
      // The entries of Q are at most 2 and the weights sum to 1, so a margin errs by a few ε.
      rounding: () => ({
        objective: 4 * EPSILON * (1 + objective),
        gap: gapBeyond(slopes, slacks.map((slack) => 8 * EPSILON * (1 + slack + objective))),
      }),
    };
    return this.#last;
  }
}

function* hessianOf(block: CoreBlock): Task<Float64Array[] | undefined> {
  const { ridges } = block;
  const rows: Float64Array[] = [];
  for (let k = 0; k < ridges.length; k++) {
    const column = block.column(k, new Float64Array(ridges.length));
    column[k] += ridges[k];
    rows.push(column.map((entry) => 2 * entry));
    if (yield) return undefined;
  }
  return rows;
}
