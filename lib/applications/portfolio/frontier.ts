// The frontier of least variance against expected return, explored by the multiplier of the return.
import type { Task } from "../../common/task.ts";
import { dot } from "../../common/vectors.ts";
import { vertexStart } from "../../fitting/blocks.ts";
import { autoOnBlocks } from "../../solvers/auto/on_blocks.ts";
import { lagrangian } from "./lagrangian.ts";
import type { Market } from "./market.ts";

/** The most iterations for one multiplier. Two or three is usual from a warm start. */
const MOST_ITERATIONS = 100;

/** The most multipliers that one search tries. */
const MOST_TRIALS = 60;

/** A portfolio that minimises variance − `multiplier` × mean, to within `gap`. */
export interface FrontierPoint {
  /** −∞ and ∞ mark vertices of least and of greatest return. They prove nothing. */
  readonly multiplier: number;
  readonly weights: Float64Array;
  readonly mean: number;
  readonly variance: number;
  readonly gap: number;
}

/** The two known points that lie nearest to a sought one, on either side. */
export interface Bracket {
  readonly low: FrontierPoint;
  readonly high: FrontierPoint;
}

/** What is sought along the frontier. */
export interface Search {
  /** Is negative before the sought point and positive after, and linear in the multiplier on a face. */
  residual(point: FrontierPoint): number;
  /** A multiplier that is sure to shrink the bracket, for where the secant fails. */
  safeStep(bracket: Bracket): number;
  /** Whether the known points suffice. */
  isOver(): boolean;
}

/** The points that have been solved so far. All goals on one market share them. */
export class Frontier {
  /** By rising multiplier. */
  readonly points: FrontierPoint[];
  readonly #start: Float64Array | undefined;

  constructor(readonly market: Market, readonly means: Float64Array, start?: Float64Array) {
    this.#start = start;
    this.points = [-1, 1].map((sign) => {
      const { vertex } = market.assets.blocks.bestVertex(means.map((mean) => -sign * mean));
      const { variance } = market.covariance.riskOf(vertex);
      const mean = dot(means, vertex);
      return { multiplier: sign * Infinity, weights: vertex, mean, variance, gap: Infinity };
    });
  }

  /** The least and the greatest expected return within the bounds. */
  get range(): [least: number, most: number] {
    return [this.points[0].mean, this.points.at(-1)!.mean];
  }

  /** The points between which a search's residual changes sign. */
  bracket(search: Pick<Search, "residual">): Bracket {
    const { points } = this;
    let k = 1;
    while (k < points.length - 1 && search.residual(points[k]) < 0) k++;
    return { low: points[k - 1], high: points[k] };
  }

  /**
   * Finds a root of the residual by secant steps, which are exact once two points lie on its face.
   * Each point is solved to a gap of `tolerance` × its variance.
   */
  *seek(search: Search, tolerance: number): Task<void> {
    if (this.points.length === 2) yield* this.solve(0, tolerance);
    let { low: before, high: last } = this.bracket(search);
    let trustsSecant = true;
    for (let trial = 0; trial < MOST_TRIALS && !search.isOver() && !(yield); trial++) {
      const { low, high } = this.bracket(search);
      const [r0, r1] = [before, last].map((point) => search.residual(point));
      const secant = last.multiplier - r1 * (last.multiplier - before.multiplier) / (r1 - r0);
      const isInside = (value: number) => value > low.multiplier && value < high.multiplier;
      const isSecant: boolean = trustsSecant && isInside(secant);
      const multiplier: number = isSecant ? secant : search.safeStep({ low, high });
      const nearest = Math.abs(search.residual(low)) < Math.abs(search.residual(high)) ? low : high;
      if (!isInside(multiplier)) {
        // The bracket has closed, so what is missing is accuracy at its ends.
        const ends = [low, high].map((end) => end.multiplier).filter(Number.isFinite);
        for (const end of ends) yield* this.solve(end, 0);
        return;
      }
      const next: FrontierPoint = yield* this.solve(multiplier, tolerance);
      trustsSecant = !isSecant ||
        Math.abs(search.residual(next)) <= Math.abs(search.residual(nearest)) / 2;
      before = Number.isFinite(nearest.multiplier) ? nearest : nearest === low ? high : low;
      last = next;
    }
  }

  /** Solves for one multiplier, from the nearest known point, and keeps the result. */
  *solve(multiplier: number, tolerance: number): Task<FrontierPoint> {
    const { points } = this;
    const problem = lagrangian(this.market, multiplier);
    const distance = (point: FrontierPoint) => Math.abs(point.multiplier - multiplier);
    const nearest = points.reduce((a, b) => distance(b) < distance(a) ? b : a);
    let point = problem.at(
      points.length > 2 ? nearest.weights : this.#start ?? vertexStart(problem),
    );
    const improve = autoOnBlocks(problem);
    for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
      const enough = Math.max(tolerance * point.f.variance, problem.absoluteTolerance);
      if (iteration > 0 && point.gap() <= enough) break;
      const next = problem.at((yield* improve(point, enough)).weights);
      const hasGained = next.objective < point.objective || next.gap() < point.gap();
      if (hasGained) point = next;
      if (!hasGained || (yield)) break;
    }
    const { weights, f: { variance } } = point;
    const gap = Math.min(point.gap(), point.objective - problem.lowerBound);
    const solved = { multiplier, weights, mean: dot(this.means, weights), variance, gap };
    const place = points.findIndex((other) => other.multiplier >= multiplier);
    points.splice(place, Number(points[place].multiplier === multiplier), solved);
    return solved;
  }
}
