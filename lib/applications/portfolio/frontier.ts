// The frontier of least variance against expected return, explored by the multiplier of the return.
import type { Task } from "../../common/task.ts";
import { absoluteDot, addScaled, difference, dot, EPSILON } from "../../common/vectors.ts";
import type { Solver } from "../../fitting/solver.ts";
import {
  type ConstrainedPoint,
  ConstrainedProblem,
  type Cut,
  FEASIBLE,
} from "../../solvers/multipliers/problem.ts";
import { cutOf } from "./constraints.ts";
import { Descent, type Start } from "./descent.ts";
import { lagrangian } from "./lagrangian.ts";
import type { Market } from "./market.ts";

/** The most multipliers that one search tries. */
const MOST_TRIALS = 60;

/** Far from the tangent, a gap of this share of the residual misleads no secant. Nearer, less is used. */
const ROUGH = 0.03;

/** The shares of the tolerance that a point's gap may use: of σσ₀ as the proof has it, or of σ². */
const POINT_SHARE = { proof: 0.25, least: 1e-3 };

/** The farthest that multipliers are extrapolated, in distances between their two points. */
const FARTHEST = 4;

/** A variance below this share of its terms' size is rounding, and the portfolio has no risk. */
export const RISKLESS: number = 64 * EPSILON;

/** A portfolio that minimises variance − `multiplier` × mean, to within `gap`. */
export interface FrontierPoint extends Required<Start> {
  /** ∞ marks a portfolio of greatest return, which proves nothing. */
  readonly multiplier: number;
  /** The expected return, less the risk-free one or the benchmark's. */
  readonly excess: number;
  readonly variance: number;
  /** Σ |wⱼ|σⱼ, the size of the volatility's terms. */
  readonly spread: number;
  /** A bound on the fall of the linearised objective, or at the multiplier 0 of the objective. */
  readonly gap: number;
  readonly isInfeasible: boolean;
  /** Whether its variance is more than rounding. Beside cash, the rest is one error over another. */
  readonly isRisky: boolean;
}

/** τe − 2σ², which is 0 where the line from the risk-free return touches the frontier. */
export function residualOf({ multiplier, excess, variance }: FrontierPoint): number {
  return multiplier === 0 ? -2 * variance - Number.MIN_VALUE : multiplier * excess - 2 * variance;
}

/** The size of the residual, beside the variance. */
export function missOf(point: FrontierPoint): number {
  return Math.abs(residualOf(point)) / point.variance;
}

/** Dinkelbach's step: the multiplier at which a point would be the tangent portfolio. */
export function tangentAt({ variance, excess }: FrontierPoint): number {
  return 2 * variance / excess;
}

/** The points that have been solved so far, in the search for the tangent portfolio. */
export class Frontier {
  /** By rising multiplier. */
  readonly points: FrontierPoint[] = [];
  readonly cut: Cut;
  /** The iterations on all points so far, and the point that the last of them reached. */
  iterations = 0;
  latest: FrontierPoint | undefined;

  constructor(
    private readonly solver: Solver,
    readonly market: Market,
    private readonly hurdle: number,
    private readonly start: Start,
  ) {
    this.cut = cutOf(market.pieces, market.constraints);
  }

  /** The points between which the residual changes sign. There may be none above it yet. */
  bracket(): { low: FrontierPoint; high: FrontierPoint | undefined } {
    const { points } = this;
    // Next to pure cash the residual is rounding, and the tangent is no nearer than that.
    const isBelow = (point: FrontierPoint) =>
      residualOf(point) < 0 || (!point.isRisky && point.multiplier < Infinity);
    let k = 1;
    while (k < points.length && isBelow(points[k])) k++;
    return { low: points[k - 1], high: points[k] };
  }

  /** Finds the root of the residual by secant steps, which are exact once two points lie on its face. */
  *seek(isOver: () => boolean, tolerance: number): Task<void> {
    let trustsSecant = true;
    for (let trial = 0; trial < MOST_TRIALS && !isOver() && !(yield); trial++) {
      const { low, high } = this.bracket();
      const [least, most] = [low.multiplier, high?.multiplier ?? Infinity];
      const [last = low, before = last] = this.#nearest(missOf).filter(({ isRisky }) => isRisky);
      const [r0, r1] = [before, last].map(residualOf);
      const secant = last.multiplier - r1 * (last.multiplier - before.multiplier) / (r1 - r0);
      const isInside = (value: number) => value > least && value < most;
      const isSecant: boolean = trustsSecant && isInside(secant);
      // Dinkelbach's step is sure to shrink the bracket, but may do so slowly.
      const safe = Math.min(tangentAt(high ?? low), Math.sqrt(least * most) || Infinity);
      const multiplier: number = isSecant ? secant : safe;
      if (!isInside(multiplier)) {
        // The bracket has closed, so what is missing is accuracy at its ends.
        for (const end of [least, most].filter(Number.isFinite)) yield* this.solve(end, 0);
        return;
      }
      const next: FrontierPoint = yield* this.solve(multiplier, tolerance);
      trustsSecant = !isSecant || missOf(next) <= missOf(last) / 2;
    }
  }

  /**
   * Solves for one multiplier, and keeps the result. Near the tangent it is accurate enough for a
   * proof within `tolerance`, and with 0 it is as accurate as can be.
   */
  *solve(multiplier: number, tolerance: number): Task<FrontierPoint> {
    const { solver, cut } = this;
    const base = lagrangian(this.market, multiplier);
    const { weights, multipliers } = this.#startAt(multiplier);
    const start = { weights: this.market.pieces.ordered(weights), multipliers };
    const descent = new Descent(solver, base, cut, start);
    const pointOf = (point: ConstrainedPoint) => {
      // A gap may rest on the values at earlier points, which bound no slopes.
      const gap = multiplier === 0
        ? Math.min(point.gap(), point.objective)
        : new ConstrainedProblem(base, cut).judge(point.weights, point.multipliers).gap();
      return this.pointAt(point, multiplier, gap, base);
    };
    const roughly = (point: FrontierPoint) =>
      tolerance && ROUGH * Math.abs(residualOf(point)) * Math.min(1, Math.sqrt(missOf(point)) || 0);
    const safest = this.leastVolatility();
    const finely = ({ variance }: FrontierPoint) =>
      Math.max(
        tolerance * POINT_SHARE.proof * Math.sqrt(variance) * safest,
        tolerance * POINT_SHARE.least * variance,
        base.absoluteTolerance,
      );
    let point = pointOf(descent.point);
    const reached = yield* descent.finish(
      () => Math.max(finely(point), roughly(point)),
      () => point.gap < roughly(point) || (point.gap <= finely(point) && !point.isInfeasible),
      () => {
        this.iterations++;
        this.latest = point = pointOf(descent.point);
      },
    );
    return this.keep(reached === descent.point ? point : pointOf(reached));
  }

  /** What is known of some fills. `base` may have evaluated them already. */
  pointAt(
    { weights: fills, multipliers, isInfeasible }: ConstrainedPoint,
    multiplier: number,
    gap: number,
    base = lagrangian(this.market, 0),
  ): FrontierPoint {
    const { assets: { means }, covariance: { volatilities } } = this.market;
    const { weights, variance } = base.at(fills).f;
    const gains = means!.map((mean) => mean - this.hurdle);
    const sizes = weights.map((weight, j) => Math.abs(weight) - this.market.pieces.feet[j]);
    // Long and short positions may cancel to a gain that is nothing but rounding, or the rows' leeway.
    const net = dot(gains, weights);
    const leeway = this.cut.rows.count > 0 ? FEASIBLE : RISKLESS;
    const excess = Math.abs(net) > leeway * absoluteDot(gains, sizes) ? net : 0;
    const spread = absoluteDot(volatilities, weights);
    const invested = absoluteDot(volatilities.map(Math.sign), weights);
    const isRisky = variance > RISKLESS * spread ** 2 && invested > Math.sqrt(RISKLESS);
    return {
      ...{ weights: fills, multipliers, isInfeasible },
      ...{ multiplier, excess, variance, spread, gap, isRisky },
    };
  }

  /** Adds a point, in place of any with its multiplier. */
  keep(point: FrontierPoint): FrontierPoint {
    const { points } = this;
    const place = points.filter((other) => other.multiplier < point.multiplier).length;
    points.splice(place, Number(points[place]?.multiplier === point.multiplier), point);
    return point;
  }

  /**
   * A lower bound σ₀ on σᵥ for every portfolio v that beats the hurdle. A known point u proves
   * σᵤσᵥ ≥ uᵀΣv ≥ σᵤ² − (τeᵤ + gap) / 2.
   */
  leastVolatility(): number {
    return this.points.reduce((least, { multiplier, excess, variance, spread, gap }) => {
      const error = RISKLESS * spread ** 2;
      if (multiplier === 0) return Math.max(least, Math.sqrt(Math.max(0, variance - gap - error)));
      const product = variance - (multiplier * excess + gap) / 2 - error;
      return product > 0 ? Math.max(least, product / Math.sqrt(variance)) : least;
    }, 0);
  }

  /** The solved points, by rising distance. */
  #nearest(distance: (point: FrontierPoint) => number): FrontierPoint[] {
    return this.points.filter(({ multiplier }) => multiplier < Infinity)
      .sort((a, b) => distance(a) - distance(b) || 0);
  }

  /** The nearest point's fills, and the multipliers of the rows on the line through the nearest two. */
  #startAt(multiplier: number): Start {
    const [near, far] = this.#nearest((point) => Math.abs(point.multiplier - multiplier));
    if (!far) return near ?? this.start;
    const share = (multiplier - near.multiplier) / (far.multiplier - near.multiplier);
    const slopes = difference(far.multipliers, near.multipliers);
    const multipliers = addScaled(near.multipliers.slice(), Math.max(share, -FARTHEST), slopes)
      .map((y, i) => y * near.multipliers[i] > 0 ? y : 0);
    return { weights: near.weights, multipliers };
  }
}
