// The user's method on a problem over the pieces, one iteration at a time.
import type { Task } from "../../common/task.ts";
import { multiplierMethod } from "../../fitting/blocks.ts";
import { ENGINE, type Solver } from "../../fitting/solver.ts";
import { gapAfter } from "../../objectives/gap.ts";
import { autoOnBlocks } from "../../solvers/auto/on_blocks.ts";
import type { BlockProblem } from "../../solvers/blocks/problem.ts";
import {
  type ConstrainedPoint,
  ConstrainedProblem,
  type Cut,
} from "../../solvers/multipliers/problem.ts";
import { levelled, mended, settled } from "../../solvers/multipliers/settle.ts";

/** For an inner solve: the most iterations, and the most in a row that gain nothing. */
const NEWTON = { iterations: 200, patience: 3 };
const FIRST_ORDER = { iterations: 3000, patience: 100 };

/**
 * A stiffer penalty saves rounds, and costs Newton's method steps only at the kinks of inequalities.
 * A step toward a vertex scales every full piece, so it is only long under a soft one.
 */
const STIFFNESS = { kinked: 30, smooth: 1e5, firstOrder: 0.07 };

/** Fills to start from, with the multipliers of the rows if some are known. */
export interface Start {
  readonly weights: Float64Array;
  readonly multipliers?: Float64Array;
}

/** The iterations on one problem. They throw a `Conflict` if no portfolio meets its rows. */
export class Descent {
  readonly problem: ConstrainedProblem;
  /** The latest point. Its `weights` are the fills of the pieces. */
  point: ConstrainedPoint;
  readonly #isAuto: boolean;
  readonly #step: (enough: number) => Task<ConstrainedPoint>;

  constructor(solver: Solver, base: BlockProblem, cut: Cut, { weights, multipliers }: Start) {
    const problem = this.problem = new ConstrainedProblem(base, cut);
    this.#isAuto = solver.method === "auto";
    if (this.#isAuto && cut.rows.count === 0) {
      const improve = autoOnBlocks(base);
      const none = new Float64Array(0);
      let point = base.at(weights);
      this.point = problem.judge(weights, none);
      this.#step = function* (enough) {
        point = yield* improve(point, enough);
        return problem.judge(point.weights, none);
      };
    } else {
      const { lower, upper } = cut.rows;
      const isSmooth = lower.every((side, i) => side === upper[i]);
      const stiffness = STIFFNESS[!this.#isAuto ? "firstOrder" : isSmooth ? "smooth" : "kinked"];
      const method = multiplierMethod(solver, problem, weights, { multipliers, stiffness });
      this.point = this.#polished(method.start);
      this.#step = (enough) => method.improve(enough);
    }
  }

  /** One iteration, toward a gap of at most `enough`. */
  *improve(enough: number): Task<ConstrainedPoint> {
    return this.point = this.#polished(yield* this.#step(enough));
  }

  /** Iterates until a point `suffices`, or nothing more is gained. `visit` sees each point. */
  *finish(
    enoughAt: (point: ConstrainedPoint) => number,
    suffices = (point: ConstrainedPoint) => !point.isInfeasible && point.gap() <= enoughAt(point),
    visit?: () => void,
  ): Task<ConstrainedPoint> {
    const { iterations, patience } = this.#isAuto ? NEWTON : FIRST_ORDER;
    let best = this.point;
    for (let iteration = 0, idle = 0; iteration < iterations && idle < patience; iteration++) {
      const point = yield* this.improve(enoughAt(this.point));
      visit?.();
      if (suffices(point)) return point;
      const hasGained = best.isInfeasible ? !point.isInfeasible : point.gap() < best.gap();
      idle = hasGained || point.hasAdvanced ? 0 : idle + 1;
      if (best.isInfeasible || (hasGained && !point.isInfeasible)) best = point;
      if (yield) break;
    }
    return best;
  }

  /** A feasible point in place of one at which a solve was stopped, if one is near at hand. */
  rescued(point: ConstrainedPoint): ConstrainedPoint {
    if (!point.isInfeasible) return point;
    const { cut, base: { blocks } } = this.problem;
    const weights = settled(cut, blocks, point.weights, point.multipliers) ??
      mended(cut, blocks, point.weights);
    return this.#movedTo(point, weights);
  }

  /** Newton's method soon meets the rows by itself, at a point that is then far more accurate. */
  #polished(given: ConstrainedPoint): ConstrainedPoint {
    const { cut, base, base: { blocks } } = this.problem;
    if (cut.rows.count === 0 || (this.#isAuto && given.isInfeasible)) return given;
    const point = this.#movedTo(given, settled(cut, blocks, given.weights, given.multipliers));
    if (point.isInfeasible || !this.#isAuto) return point;
    const { weights, hasAdvanced } = point;
    const slopes = base.at(weights).f.slopes();
    const multipliers = levelled(cut, blocks, weights, slopes, point.multipliers);
    const other = new ConstrainedProblem(base, cut).judge(weights, multipliers);
    if (other.isInfeasible || !(other.gap() < point.gap())) return point;
    return { ...other, hasAdvanced };
  }

  /** Feasible weights, with the lower bound that a point has proven. */
  #movedTo(point: ConstrainedPoint, weights: Float64Array | undefined): ConstrainedPoint {
    if (!weights || weights === point.weights) return point;
    const { objective } = this.problem.base.at(weights);
    const gap = gapAfter(point.gap(), objective - point.objective);
    return {
      ...{ ...point, weights, objective, isInfeasible: false },
      gap: () => gap,
      rounding: () => Object.create(point.rounding(), { gap: { value: gap } }),
    };
  }
}

/** The name of what `"auto"` runs on these rows. */
export function engineFor({ rows }: Cut): string {
  return rows.count === 0 ? ENGINE.onBlocks : ENGINE.onRows;
}
