// The frontier of least variance against expected return, explored by the multiplier of the return.
import type { Task } from "../../common/task.ts";
import { dot } from "../../common/vectors.ts";
import type { Solver } from "../../fitting/solver.ts";
import {
  type ConstrainedPoint,
  ConstrainedProblem,
  type Cut,
} from "../../solvers/multipliers/problem.ts";
import { cutOf } from "./constraints.ts";
import { Descent, type Start } from "./descent.ts";
import { lagrangian } from "./lagrangian.ts";
import type { Market } from "./market.ts";

/** The most multipliers that one search tries. */
const MOST_TRIALS = 60;

/** Far from the tangent, a gap of this share of the squared residual misleads no secant. */
const ROUGH = 1e-3;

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
}

/** τe − 2σ², which is 0 where the line from the risk-free return touches the frontier. */
export function residualOf({ multiplier, excess, variance }: FrontierPoint): number {
  return multiplier === 0 ? -2 * variance - Number.MIN_VALUE : multiplier * excess - 2 * variance;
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
    let k = 1;
    while (k < points.length && residualOf(points[k]) < 0) k++;
    return { low: points[k - 1], high: points[k] };
  }

  /**
   * Finds the root of the residual by secant steps, which are exact once two points lie on its face.
   * Each point near it is solved to a gap of `tolerance` × its variance.
   */
  *seek(isOver: () => boolean, tolerance: number): Task<void> {
    let { low: before, high: last = before } = this.bracket();
    let trustsSecant = true;
    for (let trial = 0; trial < MOST_TRIALS && !isOver() && !(yield); trial++) {
      const { low, high } = this.bracket();
      const [r0, r1] = [before, last].map(residualOf);
      const secant = last.multiplier - r1 * (last.multiplier - before.multiplier) / (r1 - r0);
      const isInside = (value: number) =>
        value > low.multiplier && value < (high?.multiplier ?? Infinity);
      const isSecant: boolean = trustsSecant && isInside(secant);
      const multiplier: number = isSecant ? secant : tangentAt(high ?? low);
      const nearest = high && Math.abs(residualOf(high)) <= Math.abs(residualOf(low)) ? high : low;
      if (!isInside(multiplier)) {
        // The bracket has closed, so what is missing is accuracy at its ends.
        const ends = [low.multiplier, high?.multiplier ?? Infinity].filter(Number.isFinite);
        for (const end of ends) yield* this.solve(end, 0);
        return;
      }
      const next: FrontierPoint = yield* this.solve(multiplier, tolerance);
      trustsSecant = !isSecant || Math.abs(residualOf(next)) <= Math.abs(residualOf(nearest)) / 2;
      before = Number.isFinite(nearest.multiplier) ? nearest : low;
      last = next;
    }
  }

  /** Solves for one multiplier, from the nearest known point, and keeps the result. */
  *solve(multiplier: number, tolerance: number): Task<FrontierPoint> {
    const { solver, cut } = this;
    const base = lagrangian(this.market, multiplier);
    const distance = (point: FrontierPoint) => Math.abs(point.multiplier - multiplier);
    const nearest = this.points.filter((point) => point.multiplier < Infinity)
      .sort((a, b) => distance(a) - distance(b))[0];
    const descent = new Descent(solver, base, cut, nearest ?? this.start);
    // Newton's method without rows lands on the solution, whatever it is asked for.
    const isRough = tolerance > 0 && (cut.rows.count > 0 || solver.method !== "auto");
    const pointOf = (point: ConstrainedPoint) => {
      // A gap may rest on the values at earlier points, which bound no slopes.
      const gap = multiplier === 0
        ? Math.min(point.gap(), point.objective)
        : new ConstrainedProblem(base, cut).judge(point.weights, point.multipliers).gap();
      return this.pointAt(point, multiplier, gap, base);
    };
    const roughly = (point: FrontierPoint) => {
      const miss = Math.abs(residualOf(point));
      return isRough ? ROUGH * miss * Math.min(1, miss / point.variance) : 0;
    };
    const finely = ({ variance }: FrontierPoint) =>
      Math.max(tolerance * variance, base.absoluteTolerance);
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
    const excess = dot(means!.map((mean) => mean - this.hurdle), weights);
    const spread = dot(volatilities, weights.map(Math.abs));
    return { weights: fills, multipliers, isInfeasible, multiplier, excess, variance, spread, gap };
  }

  /** Adds a point, in place of any with its multiplier. */
  keep(point: FrontierPoint): FrontierPoint {
    const { points } = this;
    const place = points.filter((other) => other.multiplier < point.multiplier).length;
    points.splice(place, Number(points[place]?.multiplier === point.multiplier), point);
    return point;
  }
}
