// Problems on `Blocks`: simplices with bounds, and products of polytopes. They go beyond the paper,
// whose steps need a list of vertices. Here a step moves weight within a block.
import { gather } from "../../common/vectors.ts";
import { type Hessian, writtenHessian } from "../../objectives/hessian.ts";
import type { Line } from "../../objectives/line_search.ts";
import type {
  Certifiable,
  Evaluation,
  NewtonProblem,
  Rounding,
  Walker,
} from "../../objectives/problem.ts";
import type { Blocks } from "../../polytopes/blocks.ts";
import { hessianByDifferences, lineByEvaluations } from "./differences.ts";
import { type Inexact, roundingOnBlocks } from "./rounding.ts";

/** A smooth convex function of the weights, at one point. */
export interface SmoothPoint extends Inexact {
  readonly objective: number;
  /** The gradient, but for a constant in each block. */
  slopes(): Float64Array;
  /** The line along a direction over the weights `which`, which keeps each block's sum. */
  line(which: Int32Array, direction: Float64Array): Line;
  /** The Hessian, valid for such directions. It costs nothing until it is used. */
  hessian(): Hessian;
  /** The paper's walk on a single block, if it has one that is cheaper than evaluations. */
  walker?(which: Int32Array): Walker | undefined;
}

/** A smooth convex function of the weights. */
export interface SmoothFunction<P extends SmoothPoint = SmoothPoint>
  extends Pick<Certifiable, "lowerBound" | "absoluteTolerance"> {
  readonly isQuadratic: boolean;
  at(weights: Float64Array): P;
  /** The weights of the same point with more digits, as `Vertices.cancel` gives them. */
  cancel?(weights: Float64Array): Float64Array;
}

/** A function on blocks, with the Frank-Wolfe gap as its certificate. */
export class BlockProblem<P extends SmoothPoint = SmoothPoint>
  implements Certifiable<BlockPoint<P>> {
  readonly isQuadratic: boolean;
  readonly lowerBound: number;
  readonly absoluteTolerance: number;
  #last: BlockPoint<P> | undefined;

  constructor(readonly f: SmoothFunction<P>, readonly blocks: Blocks) {
    this.isQuadratic = f.isQuadratic;
    this.lowerBound = f.lowerBound;
    this.absoluteTolerance = f.absoluteTolerance;
  }

  at(weights: Float64Array): BlockPoint<P> {
    if (this.#last?.weights !== weights) {
      this.#last = new BlockPoint(this.blocks, weights, this.f.at(weights));
    }
    return this.#last;
  }
}

/** One point of a {@link BlockProblem}. */
export class BlockPoint<P extends SmoothPoint = SmoothPoint> implements Evaluation {
  readonly objective: number;
  #reduced: Float64Array | undefined;

  constructor(private readonly blocks: Blocks, readonly weights: Float64Array, readonly f: P) {
    this.objective = f.objective;
  }

  /** The slopes less their blocks' multipliers. */
  get reduced(): Float64Array {
    this.#reduced ??= this.blocks.reducedSlopes(this.f.slopes());
    return this.#reduced;
  }

  slopesOf(which: Int32Array): Float64Array {
    return gather(this.reduced, which);
  }

  hessian(): Hessian {
    return this.f.hessian();
  }

  line(which: Int32Array, direction: Float64Array): Line {
    return this.f.line(which, direction);
  }

  gap(): number {
    return this.blocks.gap(this.weights, this.reduced) + this.f.remainder();
  }

  rounding(): Rounding {
    return roundingOnBlocks(this.blocks, this);
  }
}

/** Any problem with listed vertices, as a function of their weights on `blocks`. */
export function onBlocks(problem: NewtonProblem, blocks: Blocks): BlockProblem {
  const { isQuadratic, lowerBound, absoluteTolerance } = problem;
  const at = (weights: Float64Array): SmoothPoint => {
    const point = problem.at(weights);
    // A user's function is differentiated here, since its own differences would leave the blocks.
    const isOpaque = () => point.hessian().isApproximate;
    return {
      objective: point.objective,
      slopes: () => point.slopes(),
      remainder: () => point.remainder ?? 0,
      errors: () => point.rounding(),
      walker: (which) => point.walker(which),
      line: (which, direction) =>
        isOpaque()
          ? lineByEvaluations(problem, blocks, weights, which, direction)
          : point.line(which, direction),
      hessian: () =>
        isOpaque()
          ? writtenHessian((which) => hessianByDifferences(problem, blocks, point, which))
          : point.hessian(),
    };
  };
  const cancel = (weights: Float64Array) => problem.vertices.cancel?.(weights) ?? weights;
  return new BlockProblem({ isQuadratic, lowerBound, absoluteTolerance, at, cancel }, blocks);
}
