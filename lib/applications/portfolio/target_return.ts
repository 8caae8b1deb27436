import type { Task } from "../../common/task.ts";
import { clamp, dot, EPSILON, maxAbs, range, select } from "../../common/vectors.ts";
import { noiseFloor } from "../../objectives/gap.ts";
import type { Certifiable, Evaluation } from "../../objectives/problem.ts";
import type { Bracket, Frontier, FrontierPoint } from "./frontier.ts";
import { lagrangian } from "./lagrangian.ts";

/** The share of the tolerance that each frontier point may use. The rest is for the search. */
const POINT_SHARE = 0.1;

/** The most weight that a correction moves. Its cost in variance goes with the square. */
const SLIGHT = 1e-6;

/** Variances that differ by this share are of one portfolio, as far as a solve can tell. */
const SAME_VARIANCE = 1e-11;

/** A bracket's mixture ends the search if it is this far within the tolerance. */
const CLOSED = 1e-6;

/**
 * The least variance at one expected return r. Its proof is weak duality: for any multiplier τ, no
 * such portfolio has less variance than the minimum of variance − τ(mean − r) within the bounds.
 */
export class TargetReturn implements Certifiable {
  readonly lowerBound = 0;
  readonly absoluteTolerance: number;
  readonly #target: number;
  /** How far rounding can move an expected return. */
  readonly #error: number;

  /** It refuses a target that cannot be met. */
  constructor(action: string, private readonly frontier: Frontier, target: number) {
    const [least, most] = frontier.range;
    this.#error = 8 * EPSILON * maxAbs(frontier.means);
    // A user who takes the means another way gets other rounding errors, which go with the returns.
    const { volatilities, blocks } = frontier.market.assets;
    const leeway = this.#error + 8 * EPSILON * maxAbs(volatilities);
    const isMet = (mean: number) => mean >= least - leeway && mean <= most + leeway;
    if (!isMet(target)) {
      const within = blocks.isBounded ? "within the bounds " : "";
      throw new RangeError(
        `Cannot ${action}: no portfolio has the "targetReturn" ${target}. Expected returns for ` +
          `one period ${within}range from ${shortened(least, isMet)} to ${shortened(most, isMet)}`,
      );
    }
    this.#target = clamp(target, least, most);
    this.absoluteTolerance = lagrangian(frontier.market, 0).absoluteTolerance;
  }

  at(weights: Float64Array): Evaluation {
    const holding = lagrangian(this.frontier.market, 0).at(weights).f;
    const { bound, multiplier } = this.#dual();
    const gap = Math.max(0, holding.variance - bound);
    return {
      weights,
      objective: holding.variance,
      gap: () => gap,
      rounding: () => {
        const { objective } = holding.errors();
        const error = objective + Math.abs(multiplier) * this.#error;
        return { objective, gap, floor: noiseFloor(holding.variance, objective, error) };
      },
    };
  }

  /** The best portfolio with the target return that the known points give. */
  best(): Float64Array {
    const { low, high } = this.frontier.bracket(this);
    const nearer = this.#nearer({ low, high });
    // At an end of the range, a solved point is the vertex there, but a rounding error off its bounds.
    const vertex = [this.frontier.points[0], this.frontier.points.at(-1)!].find((end) =>
      this.residual(end) === 0 && end.variance <= (1 + SAME_VARIANCE) * nearer.variance
    );
    const corrected = this.#corrected(vertex ?? nearer);
    const share = clamp((this.#target - low.mean) / (high.mean - low.mean) || 0, 0, 1);
    const mixture = low.weights.map((weight, j) => weight + share * (high.weights[j] - weight));
    const { blocks } = this.frontier.market.assets;
    return corrected ?? blocks.tidy(mixture);
  }

  /** Searches the frontier, and returns the best portfolio. */
  *improve(tolerance: number): Task<Float64Array> {
    const [least, most] = this.frontier.range;
    const isOver = () => {
      const bracket = this.frontier.bracket(this);
      const { bound } = this.#dual();
      const nearer = this.#nearer(bracket);
      const miss = Math.abs(this.residual(nearer));
      const enough = Math.max(tolerance * bound, this.absoluteTolerance);
      const isNear = miss <= this.#error + POINT_SHARE * tolerance * (most - least);
      const worst = Math.max(bracket.low.variance, bracket.high.variance);
      return isNear
        ? this.at(this.best()).gap() <= enough
        : worst - bound <= Math.max(CLOSED * enough, this.absoluteTolerance);
    };
    const search = { residual: this.residual, safeStep: chordSlope, isOver };
    yield* this.frontier.seek(search, POINT_SHARE * tolerance);
    return this.best();
  }

  readonly residual = ({ mean }: FrontierPoint): number => {
    const excess = mean - this.#target;
    return Math.abs(excess) <= this.#error ? 0 : excess;
  };

  /** The end of a bracket whose return is nearer to the target. */
  #nearer({ low, high }: Bracket): FrontierPoint {
    return -this.residual(low) < this.residual(high) ? low : high;
  }

  /**
   * A point that misses the target only slightly, moved onto it between two free weights. Unlike a
   * mixture with a distant point, that leaves the other weights exactly at their bounds.
   */
  #corrected(point: FrontierPoint): Float64Array | undefined {
    const { means, market: { assets: { blocks } } } = this.frontier;
    const weights = point.weights.slice();
    if (this.residual(point) === 0) return weights;
    const free = select(range(weights.length), (j) => blocks.isFree(weights, j))
      .sort((i, j) => means[i] - means[j]);
    const [poorest, richest] = [free[0], free[free.length - 1]];
    const amount = (this.#target - dot(means, weights)) / (means[richest] - means[poorest]);
    if (!(Math.abs(amount) < SLIGHT)) return undefined;
    weights[richest] += amount;
    weights[poorest] -= amount;
    return blocks.isFree(weights, poorest) && blocks.isFree(weights, richest) ? weights : undefined;
  }

  /** The greatest lower bound on the variance that a known point proves. */
  #dual(): { bound: number; multiplier: number } {
    let best = { bound: 0, multiplier: 0 };
    for (const { multiplier, mean, variance, gap } of this.frontier.points.slice(1, -1)) {
      const bound = variance - multiplier * (mean - this.#target) - gap;
      if (bound > best.bound) best = { bound, multiplier };
    }
    return best;
  }
}

/** The multiplier whose tangent is parallel to the bracket's chord, and so touches between its ends. */
function chordSlope({ low, high }: Bracket): number {
  return (high.variance - low.variance) / (high.mean - low.mean);
}

/** An end of the range in five digits, rounded inward so that it can be pasted as a target. */
function shortened(end: number, isMet: (mean: number) => boolean): number {
  const lastDigit = 10 ** (Math.floor(Math.log10(Math.abs(end))) - 4);
  const nearby = [0, 1, -1].map((step) => Number((end + step * lastDigit).toPrecision(5)));
  return nearby.find(isMet) ?? end;
}
