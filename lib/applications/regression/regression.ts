import { rescale, sum, supportOf, weighted } from "../../common/vectors.ts";
import { count } from "../../common/wording.ts";
import type { Columns } from "../../matrix/columns.ts";
import { Design } from "../../objectives/linear/design.ts";
import { LinearObjective } from "../../objectives/linear/linear_objective.ts";
import type { LinearPoint } from "../../objectives/linear/linear_point.ts";
import { LinearProblem } from "../../objectives/linear/linear_problem.ts";
import { logisticLoss } from "../../objectives/linear/logistic_loss.ts";
import type { RowLoss } from "../../objectives/linear/loss.ts";
import { squaredLoss } from "../../objectives/linear/power_loss.ts";
import { Axes } from "../../polytopes/axes.ts";
import { refuseUnderflow } from "./underflow.ts";

/** A regression in plain numbers. */
export interface RegressionSpec {
  readonly matrix: Columns;
  /** Numbers, or ±1 for the logistic loss. */
  readonly target: Float64Array;
  /**
   * Squares, the logistic loss, or the maker of any other loss of the residual z − y. Only the first
   * two can be sent to a worker.
   */
  readonly loss: "squared" | "logistic" | ((y: Float64Array) => RowLoss);
  readonly constraint: "ball" | "positive" | "simplex";
  readonly intercept: boolean;
  readonly standardize: boolean;
  readonly rowWeights?: Float64Array;
  readonly penaltyFactors?: Float64Array;
}

/** The most columns of factor 0. They are written out and solved for at every evaluation. */
const MOST_FREE = 200;

/** A regression, ready to be solved at any radius. It centres and scales without a copy. */
export class Regression {
  readonly objective: LinearObjective;
  readonly design: Design;
  /** The number of rows that have weight. */
  readonly rows: number;
  /** How far each coefficient can go at radius 1. It is 0 for a free or useless column. */
  readonly reach: Float64Array;
  /** What was subtracted from the target. */
  readonly center: number = 0;
  readonly #freeColumns: number[] = [];

  /** `isAuto` allows what the paper's methods lack: screening, and the origin as a vertex. */
  constructor(readonly action: string, readonly spec: RegressionSpec, readonly isAuto: boolean) {
    const { matrix, target, loss, constraint, intercept, standardize, rowWeights } = spec;
    spec.penaltyFactors?.forEach((factor, j) => factor === 0 && this.#freeColumns.push(j));
    if (this.#freeColumns.length > MOST_FREE) {
      throw new RangeError(
        `Cannot ${action}: ${
          count(this.#freeColumns.length, "column")
        } have a penalty factor of 0, ` +
          `and the limit is ${MOST_FREE}. Give them a small factor instead`,
      );
    }
    // On the simplex, a number taken from the target and from every column cancels.
    const offset = constraint === "simplex" && !intercept && !standardize
      ? commonOffset(matrix)
      : 0;
    const freeColumns = this.#freeColumns, positive = constraint === "positive";
    const design = this.design = new Design(matrix, {
      rowWeights,
      intercept,
      freeColumns,
      positive,
      offset,
    });

    const mean = weightedMean(target, rowWeights);
    if (loss === "logistic") {
      this.objective = new LinearObjective(design, logisticLoss(target), isAuto);
      if (intercept && Math.abs(mean) < 1) {
        this.objective.latest.coefficients[0] = 2 * Math.atanh(mean);
      }
    } else {
      const center = this.center = intercept ? mean : offset;
      const lossOf = loss === "squared" ? squaredLoss : loss;
      this.objective = new LinearObjective(design, lossOf(target.map((y) => y - center)), isAuto);
    }
    refuseUnderflow(action, this.objective);
    this.rows = rowWeights ? supportOf(rowWeights).length : matrix.rows;
    this.reach = new Float64Array(matrix.columns);
    for (let j = 0; j < matrix.columns; j++) this.reach[j] = this.#reachOf(j);
  }

  /** The standard deviation of column `j`. */
  spread(j: number): number {
    return Math.sqrt(this.design.moments.deviations[j] / this.design.totalWeight);
  }

  /** The problem at one radius. The simplex has radius 1. */
  at(radius: number): LinearProblem {
    const { constraint } = this.spec, signed = constraint === "ball";
    const hasOrigin = constraint === "positive" || (signed && this.isAuto);
    const axes = new Axes(rescale(this.reach.slice(), radius), signed, hasOrigin);
    return new LinearProblem(this.action, this.objective, axes);
  }

  /** The nonzero coefficients at a point, by column, and the intercept, in the units of the data. */
  coefficientsAt(
    { x, fit }: LinearPoint,
  ): { columns: number[]; values: number[]; intercept: number } {
    const first = Number(this.spec.intercept), { shifts } = this.design;
    const terms = [
      ...Array.from(x.columns, (j, k) => [j, x.values[k]]),
      ...this.#freeColumns.map((j, l) => [j, fit.coefficients[first + l]]),
    ].filter(([, value]) => value !== 0).sort(([j], [k]) => j - k);
    const shift = terms.reduce((total, [j, value]) => total + value * shifts[j], 0);
    return {
      columns: terms.map(([j]) => j),
      values: terms.map(([, value]) => value),
      intercept: this.spec.intercept ? this.center + fit.coefficients[0] - shift : 0,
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

  #reachOf(j: number): number {
    const { constraint, intercept, standardize, penaltyFactors } = this.spec,
      spread = this.spread(j);
    if (constraint === "simplex" && standardize && spread === 0) {
      throw new RangeError(
        `Cannot ${this.action}: the column at index ${j} is constant, so it cannot be standardised. ` +
          'Leave it out with "features", or do without "standardize"',
      );
    }
    if (constraint !== "simplex" && spread === 0 && (intercept || standardize)) return 0;
    const factor = penaltyFactors?.[j] ?? 1;
    return factor === 0 ? 0 : 1 / factor / (standardize ? spread : 1);
  }
}

/** Measured from one of the values, so that a constant has itself as its mean. */
function weightedMean(values: Float64Array, weights?: Float64Array): number {
  const anchor = values[weights?.findIndex((weight) => weight > 0) ?? 0];
  const total = sum(weighted(values.map((value) => value - anchor), weights));
  return anchor + total / (weights ? sum(weights) : values.length);
}

/** The column mean nearest to 0, if all are full and lie on one side: it makes every column smaller. */
function commonOffset(matrix: Columns): number {
  const { means } = matrix.moments();
  const isAlike = (mean: number, j: number) =>
    mean > 0 === means[0] > 0 && matrix.cost(j) === matrix.rows;
  return means.every(isAlike) ? means.reduce((a, b) => Math.abs(b) < Math.abs(a) ? b : a) : 0;
}
