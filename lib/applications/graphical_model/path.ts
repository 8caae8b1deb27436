import type { Run } from "../../common/run.ts";
import { sum } from "../../common/vectors.ts";
import type { Solver } from "../../fitting/solver.ts";
import { inUnits } from "../../fitting/units.ts";
import type { Covariance } from "./covariance.ts";
import { Estimate, type Setting } from "./estimate.ts";
import { PrecisionProblem, type Unconstrained, unconstrainedOptimum } from "./problem.ts";
import { precisionNewton } from "./solver.ts";
import { type Rows, startingEstimate, warmStart } from "./start.ts";
import type { SymmetricAlgebra } from "./symmetric.ts";

/** A cap on the semi-axis, far above any entry of a matrix that double precision can invert. */
const LONGEST_SEMI_AXIS = 1e100;

/** The solve at one radius. */
export interface Solution {
  readonly radius: number;
  readonly estimate: Estimate;
  readonly run: Run;
  /** The ball's multiplier for each unit of radius. Without edges, the least that gives none. */
  readonly lambda: number;
  /** Whether the ball is known not to bind. */
  readonly isSlack: boolean;
}

/** The problems of one covariance matrix at any radius, and what they share. */
export class PrecisionPath {
  /** The standard deviations of the columns, in the units of the data and in those of the radius. */
  readonly deviations: Float64Array;
  readonly scales: Float64Array;
  readonly #correlations: Float64Array;
  #unconstrained: Unconstrained | undefined;
  #start: Estimate;

  private constructor(
    readonly solver: Solver,
    readonly algebra: SymmetricAlgebra,
    { deviations, correlations }: Covariance,
    /** What each column is divided by, if they are standardised. */
    readonly units: Float64Array | undefined,
  ) {
    this.deviations = deviations;
    this.scales = units ? deviations.map((own, j) => own / units[j]) : deviations;
    // If the work was stopped before the correlations were known, the gap allows for the worst ones.
    this.#correlations = correlations ?? new Float64Array(algebra.size).fill(1);
    this.#start = new Estimate(this.#settingAt(0), algebra.identity());
  }

  static async of(
    solver: Solver,
    algebra: SymmetricAlgebra,
    covariance: Covariance,
    { units, start }: { units?: Float64Array; start?: { precision: Rows } },
  ): Promise<PrecisionPath> {
    const path = new PrecisionPath(solver, algebra, covariance, units);
    const { setting } = path.#start;
    if (!covariance.correlations) return path;
    if (start) {
      path.#start = startingEstimate(solver.action, start.precision, setting, path.deviations);
    }
    path.#unconstrained = await solver.clock.run(unconstrainedOptimum(setting));
    return path;
  }

  /** The pair that gets the first edge as the radius grows from 0. */
  firstEdge(): { lambda: number; correlation: number; unit: number } {
    let first = { lambda: 0, correlation: 0, unit: 1 };
    for (let e = this.algebra.order; e < this.algebra.size; e++) {
      const correlation = Math.abs(this.#correlations[e]);
      const unit = this.#unitOf(e);
      if (correlation * unit > first.lambda) {
        first = { lambda: correlation * unit, correlation, unit };
      }
    }
    return first;
  }

  /** The radius from which the ball does not bind. It is infinite if the covariance is singular. */
  get widestRadius(): number {
    return this.#unconstrained ? this.#radiusOf(this.#unconstrained.estimate) : Infinity;
  }

  /** The least radius whose ball holds an estimate. */
  #radiusOf({ matrix, support }: Estimate): number {
    const pairs = support.subarray(this.algebra.order);
    return pairs.reduce((total, e) => total + 2 * Math.abs(matrix[e]) / this.#unitOf(e), 0);
  }

  /** Solves at a radius, from a warm start in any ball. */
  async solve(radius: number, from: Estimate = this.#start, stage?: string): Promise<Solution> {
    const start = warmStart(from, this.#settingAt(radius));
    const problem = new PrecisionProblem(
      start,
      this.solver.settings.tolerance,
      this.#unconstrained,
    );
    const extras = { auto: () => precisionNewton(problem), name: "proximal-newton", stage };
    // The problem holds the tolerance, and none of it is relative to the objective.
    const { point, run } = await inUnits(
      this.solver.with({ tolerance: 0 }),
      { offset: 2 * sum(this.deviations.map(Math.log)) },
      (solver) => solver.solve(problem, problem.offer(start), extras),
    );

    const { estimate } = point;
    // The multiplier is 0 exactly if the unconstrained optimum lies in the ball.
    const isSlack = problem.interiorOptimum !== undefined;
    const hasEdges = estimate.support.length > this.algebra.order;
    const lambda = isSlack ? 0 : hasEdges ? estimate.multiplier / radius : this.firstEdge().lambda;
    return { radius, estimate, run, lambda, isSlack };
  }

  /** The size of each pair at its vertex is half the radius, which is here put in units of K. */
  #settingAt(radius: number): Setting {
    const semiAxes = new Float64Array(this.algebra.size);
    for (let e = 0; e < semiAxes.length; e++) {
      semiAxes[e] = Math.min(radius / 2 * this.#unitOf(e), LONGEST_SEMI_AXIS);
    }
    return { algebra: this.algebra, correlations: this.#correlations, semiAxes };
  }

  #unitOf(e: number): number {
    return this.scales[this.algebra.rows[e]] * this.scales[this.algebra.columns[e]];
  }
}
