import { rescale, supportOf } from "../../common/vectors.ts";
import { count } from "../../common/wording.ts";
import type { Columns } from "../../matrix/columns.ts";
import { Design } from "../../objectives/linear/design.ts";
import { LinearObjective } from "../../objectives/linear/linear_objective.ts";
import type { LinearPoint } from "../../objectives/linear/linear_point.ts";
import { LinearProblem } from "../../objectives/linear/linear_problem.ts";
import { Axes } from "../../polytopes/axes.ts";
import type { Outcome } from "../../solvers/driver.ts";
import { FAMILIES } from "./families/table.ts";
import { lambdaUnit, reachOf } from "./scaling.ts";
import type { RegressionSpec } from "./spec.ts";
import { refuseUnderflow } from "./underflow.ts";

/** A solved regression in plain numbers, and in the units of the data. */
export interface Solution {
  /** The places of the nonzero coefficients, ascending: class × columns + column. */
  readonly places: ArrayLike<number>;
  readonly values: ArrayLike<number>;
  /** One for each score of a row; zeros if none was fitted. */
  readonly intercepts: ArrayLike<number>;
  /** Σ wᵢh, without any penalty. */
  readonly loss: number;
  readonly radius: number;
  /** The constraint's multiplier beside the summed loss; 0 if the ball does not bind. */
  readonly multiplier: number;
}

/** The most columns of factor 0. They are written out and solved for at every evaluation. */
const MOST_FREE = 200;

/** A regression, ready to be solved at any radius. It centres and scales without a copy. */
export class Regression {
  readonly objective: LinearObjective;
  readonly design: Design;
  /** The number of rows that have weight. */
  readonly rows: number;
  /** How far each column's coefficient can go at radius 1; 0 for a free or useless column. */
  readonly reach: Float64Array;
  /** The multiplier for a lambda of 1. */
  readonly lambdaUnit: number;
  /** What was subtracted from the target, and so from the scores. */
  readonly center: number;
  readonly #freeColumns: number[] = [];

  /** `isAuto` allows what the paper's methods lack: screening, and the origin as a vertex. */
  constructor(readonly action: string, readonly spec: RegressionSpec, readonly isAuto: boolean) {
    const { matrix, constraint, intercept, standardize, rowWeights } = spec;
    const family = FAMILIES[spec.family];
    const freeColumns = this.#freeColumns;
    spec.penaltyFactors?.forEach((factor, j) => factor === 0 && freeColumns.push(j));
    if (freeColumns.length > MOST_FREE) {
      throw new RangeError(
        `Cannot ${action}: ${count(freeColumns.length, "column")} have a penalty factor of 0, ` +
          `and the limit is ${MOST_FREE}. Give them a small factor instead`,
      );
    }
    // On the simplex, a number taken from the target and from every column cancels.
    const shift = constraint === "simplex" && !intercept && !standardize ? commonShift(matrix) : 0;
    const positive = constraint === "positive";
    this.design = new Design(matrix, { rowWeights, intercept, freeColumns, positive, shift });
    const { moments, totalWeight } = this.design;

    const intercepts = intercept ? family.intercepts(spec, rowWeights) : Float64Array.of(shift);
    this.center = family.isLocation ? intercepts[0] : 0;
    const loss = family.loss({ ...spec, target: spec.target.map((y) => y - this.center) });
    const start = intercept ? intercepts.map((value) => value - this.center) : undefined;
    this.objective = new LinearObjective(this.design, loss, isAuto, start);
    refuseUnderflow(action, this.objective);

    const constant = moments.deviations.indexOf(0);
    if (constraint === "simplex" && standardize && constant >= 0) {
      throw new RangeError(
        `Cannot ${action}: the column at index ${constant} is constant, so it cannot be ` +
          'standardised. Leave it out with "features", or do without "standardize"',
      );
    }
    this.rows = rowWeights ? supportOf(rowWeights).length : matrix.rows;
    this.reach = reachOf(spec, moments, totalWeight);
    this.lambdaUnit = lambdaUnit(spec, totalWeight);
  }

  /** The standard deviation of column `j`. */
  spread(j: number): number {
    return Math.sqrt(this.design.moments.deviations[j] / this.design.totalWeight);
  }

  /** The problem at one radius. The simplex has radius 1. */
  at(radius: number): LinearProblem {
    const { constraint } = this.spec;
    const signed = constraint === "ball";
    const hasOrigin = constraint === "positive" || (signed && this.isAuto);
    const axes = new Axes(rescale(this.reach.slice(), radius), signed, hasOrigin);
    return new LinearProblem(this.action, this.objective, axes);
  }

  /** What a solve at `radius` has found. */
  solution({ point, run }: Outcome<LinearPoint>, radius: number): Solution {
    const { x, fit } = point;
    const first = Number(this.spec.intercept);
    const terms = [
      ...Array.from(x.columns, (j, k) => [j, x.values[k]]),
      ...this.#freeColumns.map((j, l) => [j, fit.coefficients[first + l]]),
    ].filter(([, value]) => value !== 0).sort(([j], [k]) => j - k);
    const shift = terms.reduce((total, [j, value]) => total + value * this.design.shifts[j], 0);
    const isSlack = run.status === "converged" && this.normAt(point) < (1 - 1e-6) * radius;
    return {
      places: terms.map(([j]) => j),
      values: terms.map(([, value]) => value),
      intercepts: [this.spec.intercept ? this.center + fit.coefficients[0] - shift : 0],
      loss: fit.value,
      radius,
      multiplier: isSlack ? 0 : this.steepest(point, this.reach).rate,
    };
  }

  /** The least radius that would allow a point. */
  normAt({ x }: LinearPoint): number {
    return x.values.reduce(
      (norm, value, k) => norm + Math.abs(value) / this.reach[x.columns[k]],
      0,
    );
  }

  /**
   * The steepest descent that one column offers, each times its scale. With the reach as the
   * scales it is the multiplier of the constraint.
   */
  steepest(point: LinearPoint, scales: Float64Array): { column: number; rate: number } {
    const gradient = point.gradientEstimate(), { signed } = point.axes;
    let column = 0, rate = 0;
    for (let j = 0; j < gradient.length; j++) {
      if (this.reach[j] === 0) continue;
      const own = (signed ? Math.abs(gradient[j]) : -gradient[j]) * scales[j];
      if (own > rate) [column, rate] = [j, own];
    }
    return { column, rate };
  }
}

/** The column mean nearest to 0, if all are full and lie on one side: it makes every column smaller. */
function commonShift(matrix: Columns): number {
  const { means } = matrix.moments();
  const isAlike = (mean: number, j: number) =>
    mean > 0 === means[0] > 0 && matrix.cost(j) === matrix.rows;
  return means.every(isAlike) ? means.reduce((a, b) => Math.abs(b) < Math.abs(a) ? b : a) : 0;
}
