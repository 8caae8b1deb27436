import type { Task } from "../../common/task.ts";
import { argMax, dot, EPSILON, gather, range } from "../../common/vectors.ts";
import { rowsOf, squaredDistances, varies } from "../../matrix/points.ts";
import type { Columns } from "../../matrix/columns.ts";
import { Axes } from "../../polytopes/axes.ts";
import { ballHessian } from "./hessian.ts";
import { BallWalker } from "./walker.ts";
import { largestEigenvalue } from "../../objectives/linear/smoothness.ts";
import { gapBeyond, gapOf } from "../../objectives/gap.ts";
import type { NewtonPoint, NewtonProblem } from "../../objectives/problem.ts";

/** Distances from 1 / LONGEST to LONGEST can be squared and summed without overflow or underflow. */
const LONGEST = 1e140;

/** The problem at one set of weights. */
export interface BallPoint extends NewtonPoint {
  /** The weighted mean of the points, measured from the problem's `origin`. */
  readonly center: Float64Array;
}

/**
 * The negated dual of the smallest enclosing ball (Yıldırım, 2008): f(λ) = −Σ λᵢ‖pᵢ − c‖² on the
 * simplex, where c = Σ λᵢpᵢ. The slope of a point is −f − ‖pᵢ − c‖², so the farthest point has the
 * least. The gap is the squared radius that holds all points, minus its lower bound −f.
 */
export class BallProblem implements NewtonProblem<BallPoint> {
  readonly isQuadratic = true;
  readonly isDefinedEverywhere = true;
  readonly lowerBound = -Infinity;
  readonly absoluteTolerance = 0;
  readonly vertices: Axes;
  /** The first point, from which all are measured. A sparse column keeps its zeros. */
  readonly origin: Float64Array;
  /** ‖pᵢ − origin‖². */
  readonly #squares: Float64Array;
  readonly #columns: Int32Array;
  #gathered: { which: Int32Array; rows: Float64Array[] } | undefined;

  constructor(action: string, private readonly points: Columns) {
    const [first] = rowsOf(points, Int32Array.of(0));
    this.vertices = Axes.simplex(points.rows);
    this.origin = first.map((entry, j) => points.cost(j) === points.rows ? entry : 0);
    this.#squares = squaredDistances(points, this.origin);
    this.#columns = range(points.columns);

    const extent = Math.sqrt(this.#squares[argMax(this.#squares)]);
    if (extent <= LONGEST && (extent >= 1 / LONGEST || !varies(points))) return;
    const distance = extent > 1 ? `more than ${LONGEST}` : `less than ${1 / LONGEST}`;
    throw new RangeError(
      `Cannot ${action}: the points lie ${distance} apart, so the squared radius is out of the ` +
        "range of double precision. Change their units",
    );
  }

  /** Yıldırım's start: halfway between the point farthest from the first, and the farthest from it. */
  start(): Float64Array {
    const end = new Float64Array(this.points.rows);
    const weights = end.slice();
    const far = argMax(this.#squares);
    end[far] = 1;
    weights[far] = 0.5;
    weights[argMax(this.at(end).slopes().map((slope) => -slope))] += 0.5;
    return weights;
  }

  smoothness(): Task<number> {
    const { points, origin } = this;
    const all = this.#columns;
    return largestEigenvalue(
      points.columns,
      (v) => points.dots(all, origin, [points.combine(all, origin, v.map((x) => 2 * x))])[0],
    );
  }

  /** Two passes over the points: one for the centre, and one for the distances from it. */
  at(weights: Float64Array): BallPoint {
    const { points, origin } = this;
    const squares = this.#squares;
    const all = this.#columns;
    const [center] = points.dots(all, origin, [weights]);
    const offset = dot(center, center);
    const slopes = points.combine(all, origin, center);
    for (let i = 0; i < slopes.length; i++) slopes[i] = 2 * slopes[i] - squares[i] - offset;
    const objective = Math.min(0, dot(weights, slopes));
    for (let i = 0; i < slopes.length; i++) slopes[i] -= objective;

    const hessian = ballHessian(center.length, (which) => this.#rows(which));
    const walker = (which: Int32Array) => new BallWalker(this.#rows(which), center, objective);
    return {
      weights,
      objective,
      center,
      slopes: () => slopes,
      gap: () => gapOf(slopes),
      walker,
      slopesOf: (which) => gather(slopes, which),
      hessian: () => hessian,
      line(which, direction) {
        const slope = dot(gather(slopes, which), direction);
        const curvature = dot(direction, hessian.operator!.times(which, direction));
        return (t) => slope + t * curvature;
      },
      rounding() {
        const unit = 4 * EPSILON * Math.sqrt(center.length);
        const common = dot(weights, squares);
        return {
          objective: unit * common,
          gap: gapBeyond(slopes, squares.map((square) => unit * (square + common))),
        };
      },
    };
  }

  /** The points of a working set, which is asked for several times in a row. */
  #rows(which: Int32Array): Float64Array[] {
    if (this.#gathered?.which !== which) {
      this.#gathered = { which, rows: rowsOf(this.points, which, this.origin) };
    }
    return this.#gathered.rows;
  }
}
