// Choosing the radius by the extended BIC of Foygel and Drton (2010):
//
//   EBIC = n × (tr(SΘ) − log det Θ) + edges × (log n + 4γ log p).
import type { Run, Status } from "../../common/run.ts";
import { clamp } from "../../common/vectors.ts";
import { formatNumber } from "../../display/format.ts";
import { runOfSearch } from "../../fitting/choosing.ts";
import { ascending } from "../../fitting/radius_options.ts";
import type { PrecisionPath, Solution } from "./path.ts";

const DEFAULT_GAMMA = 0.5;

/** The factor by which the graph should grow from one radius to the next. Less takes more fits. */
const GRAPH_GROWTH = 1.35;

/** Bounds on the factor between radii. A longer step leaves the warm start of little use. */
const RADIUS_GROWTH = { least: 1.1, most: 4 };

/** The share by which the multiplier may fall in one step. Near 0, a flood of edges enters. */
const MOST_FALL = 0.6;

/**
 * How many times as large as the best a graph must be before the search may end, and may be before
 * it must. The densest graphs cost the most.
 */
const OVERSHOOT = { least: 1.3, most: 3 };

/**
 * A quadratic model underrates what the first edges can gain from a correlation this strong. The
 * search then goes on at least until the penalty is this share of its first value.
 */
const STRONG = { correlation: 0.9, penalty: 1 / 4 };

/** Bisection ends when the best radius is within this factor of both its neighbours. */
const RESOLUTION = 1.04;

/**
 * The search ends at a variance inflation factor Kᵢᵢ this large. With a singular covariance the
 * criterion falls without end, so less is allowed. More admits closer collinearity, at slower fits.
 */
const MOST_INFLATION = { regular: 1e4, singular: 50 };

/** The factor that puts the unconstrained optimum inside a ball of its own norm, despite rounding. */
const JUST_OVER = 1 + 1e-8;

/** The most radii on the way up. Only columns in very different units need many. */
const MOST_RADII = 150;

/** The extended BIC at one radius. */
export interface EbicPoint {
  /** The radius. */
  readonly radius: number;
  /** The matching penalty of the graphical lasso. */
  readonly lambda: number;
  /** The number of edges. */
  readonly edges: number;
  /** The criterion. Less is better. */
  readonly ebic: number;
}

/** What a search leaves besides the best solution. */
export interface Selection {
  /** By ascending radius. */
  readonly curve: readonly EbicPoint[];
  readonly sampleSize: number;
  /** The column that ended the search, for being all but a combination of others. */
  readonly collinear: number | undefined;
}

/** The solution with the least criterion. Its run counts the iterations and time of all. */
export async function chooseByEbic(
  path: PrecisionPath,
  sampleSize: number,
  { radii, gamma = DEFAULT_GAMMA }: { radii?: ArrayLike<number>; gamma?: number },
): Promise<Solution & { selection: Selection }> {
  const search = new Search(path, sampleSize, gamma);
  if (radii) await search.over(ascending(radii));
  else {
    await search.ascend();
    await search.bisect();
  }
  return search.result();
}

class Search {
  readonly #curve: EbicPoint[] = [];
  readonly #runs: Run[] = [];
  #best!: { readonly solution: Solution; readonly point: EbicPoint };
  /** The solution at the next smaller radius. A smaller ball gives the better warm start. */
  #belowBest: Solution | undefined;
  #collinear: number | undefined;
  /** The stop, if any, that has left some radius untried. */
  #stop: Status | undefined;

  constructor(
    private readonly path: PrecisionPath,
    private readonly sampleSize: number,
    private readonly gamma: number,
  ) {}

  async over(radii: readonly number[]): Promise<void> {
    let last = await this.#visit(radii[0]);
    for (const radius of radii.slice(1)) {
      if (!this.#mayGoOn()) return;
      last = await this.#visit(radius, last);
    }
  }

  /** Goes up from radius 0, in steps that grow the graph evenly, until the best is well behind. */
  async ascend(): Promise<void> {
    const { widestRadius, algebra: { order } } = this.path;
    const { lambda, correlation, unit } = this.path.firstEdge();
    const mostInflation = MOST_INFLATION[widestRadius < Infinity ? "regular" : "singular"];
    let last = await this.#visit(0);
    // Enough for the first edge alone, at about half of its strength.
    let radius = correlation / unit;
    let growth = RADIUS_GROWTH.most;
    while (radius > 0 && !last.isSlack && this.#curve.length < MOST_RADII && this.#mayGoOn()) {
      const before = this.#sizeOf(last);
      last = await this.#visit(Math.min(radius, JUST_OVER * widestRadius), last);
      const diagonal = last.estimate.matrix.subarray(0, order);
      const inflation = Math.max(...diagonal);
      if (inflation > mostInflation) this.#collinear = diagonal.indexOf(inflation);
      const isEarly = correlation > STRONG.correlation && last.lambda > STRONG.penalty * lambda;
      if (inflation > mostInflation || (!isEarly && this.#isPastBest(last))) return;

      const grown = Math.max(this.#sizeOf(last) / before, Math.sqrt(GRAPH_GROWTH));
      growth **= Math.log(GRAPH_GROWTH) / Math.log(grown);
      // By the quadratic model, the multiplier would reach 0 at this much more of the radius.
      const room = last.estimate.decrement() / last.estimate.multiplier || Infinity;
      growth = clamp(
        Math.min(growth, 1 + MOST_FALL * room),
        RADIUS_GROWTH.least,
        RADIUS_GROWTH.most,
      );
      radius *= growth;
    }
  }

  /** Halves the wider of the two intervals beside the best radius, until both are narrow. */
  async bisect(): Promise<void> {
    while (true) {
      const { solution, point } = this.#best;
      const place = this.#curve.indexOf(point);
      const isLast = place === this.#curve.length - 1;
      if (place === 0 || (isLast && !solution.isSlack)) return;
      // Radius 0 lies infinitely far below, so the search for a first edge is not refined.
      const down = point.radius / (this.#curve[place - 1].radius || point.radius);
      const up = isLast ? 1 : this.#curve[place + 1].radius / point.radius;
      if (Math.max(down, up) <= RESOLUTION || !this.#mayGoOn()) return;
      if (down > up) await this.#visit(point.radius / Math.sqrt(down), this.#belowBest);
      else await this.#visit(point.radius * Math.sqrt(up), solution);
    }
  }

  result(): Solution & { selection: Selection } {
    const { solution } = this.#best;
    const { clock } = this.path.solver;
    const run = runOfSearch(solution.run, this.#runs, clock.seconds);
    const { sampleSize } = this;
    const selection = { curve: this.#curve, sampleSize, collinear: this.#collinear };
    return { ...solution, run: { ...run, status: this.#stop ?? run.status }, selection };
  }

  async #visit(radius: number, from?: Solution): Promise<Solution> {
    const { path, sampleSize } = this;
    const solution = await path.solve(radius, from?.estimate, `radius ${formatNumber(radius, 3)}`);
    const { run, lambda } = solution;
    this.#runs.push(run);
    // A solve that was cut short says nothing of its radius.
    if (this.#best && run.status === path.solver.clock.stop) return solution;

    const point = { radius, lambda, edges: this.#edgesOf(solution), ebic: this.#ebicOf(solution) };
    if (!Number.isFinite(point.ebic)) {
      throw new RangeError(
        `Cannot ${path.solver.action}: the extended BIC overflows with ${sampleSize} rows. ` +
          'Divide the row weights by a common factor, or pass a "radius"',
      );
    }
    this.#curve.push(point);
    this.#curve.sort((a, b) => a.radius - b.radius);
    if (!this.#best || point.ebic < this.#best.point.ebic) {
      this.#best = { solution, point };
      this.#belowBest = from;
    } else if (radius < this.#best.point.radius) this.#belowBest = solution;
    return solution;
  }

  #mayGoOn(): boolean {
    this.#stop = this.path.solver.clock.stop;
    return this.#stop === undefined;
  }

  /**
   * Edges enter with little weight, so the criterion may rise before it falls. A graph is past the
   * best only if it would still be worse with its edges at their full strength.
   */
  #isPastBest(solution: Solution): boolean {
    const { point, solution: best } = this.#best;
    const overshoot = this.#sizeOf(solution) / this.#sizeOf(best);
    // A best graph with few edges may only be the start of that rise.
    if (overshoot > OVERSHOOT.most && point.edges >= this.path.algebra.order / 2) return true;
    return overshoot > OVERSHOOT.least &&
      this.#ebicOf(solution) - this.sampleSize * solution.estimate.decrement() > point.ebic;
  }

  #ebicOf(solution: Solution): number {
    const penalty = Math.log(this.sampleSize) + 4 * this.gamma * Math.log(this.path.algebra.order);
    return this.sampleSize * solution.run.objective + this.#edgesOf(solution) * penalty;
  }

  #edgesOf({ estimate }: Solution): number {
    return estimate.support.length - this.path.algebra.order;
  }

  /** The edges and a few more, so that the first edges do not count as a great growth. */
  #sizeOf(solution: Solution): number {
    return this.#edgesOf(solution) + this.path.algebra.order / 2 + 2;
  }
}
