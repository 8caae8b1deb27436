// From the user's data to a regression, and from its solution to the fields of a fit.
import { finite, listOf } from "../../common/options.ts";
import { count } from "../../common/wording.ts";
import { type Dataset, prepare } from "../../data/dataset.ts";
import type { Encoding } from "../../data/encoding.ts";
import type { Data, Label, Target } from "../../data/inputs.ts";
import { classTarget, numericTarget } from "../../data/target.ts";
import type { LinearPoint } from "../../objectives/linear/linear_point.ts";
import type { Outcome } from "../../solvers/driver.ts";
import type { Solver } from "../../fitting/solver.ts";
import type { Fields } from "./fields.ts";
import { factorsOf, type L1Options } from "./options.ts";
import { Regression, type RegressionSpec } from "./regression.ts";

/** The ratio of two columns' spreads from which a fit warns of their units. */
const UNEVEN = 30;

/** A regression on the user's data. */
export class Fitting {
  readonly regression: Regression;
  readonly dataset: Dataset;
  readonly classes: [Label, Label] | undefined;
  /** The coefficients to start from. */
  readonly start: Float64Array | undefined;
  readonly #spreads: Fields["spreads"];

  constructor(
    readonly solver: Solver,
    [X, y]: [Data, Target],
    options: L1Options,
    loss: RegressionSpec["loss"],
    onSimplex = false,
  ) {
    const { action } = solver, { intercept = !onSimplex, standardize = false, positive } = options;
    const dataset = this.dataset = prepare(action, X, y, options), { matrix, rowWeights } = dataset;
    const labels = loss === "logistic" ? classTarget(action, dataset) : undefined;
    this.classes = labels?.classes;
    this.regression = new Regression(action, {
      matrix,
      target: labels?.signs ?? numericTarget(action, dataset),
      loss,
      constraint: onSimplex ? "simplex" : positive ? "positive" : "ball",
      intercept,
      standardize,
      rowWeights,
      penaltyFactors: factorsOf(action, options.penaltyFactors, dataset.encoding),
    }, solver.method === "auto");
    this.start = options.start && startOf(action, options.start, dataset.encoding);
    if (!standardize && !onSimplex) this.#spreads = this.#unevenSpreads();
  }

  /** Solves at one radius. */
  solve(radius: number): Promise<Outcome<LinearPoint>> {
    const { start } = this, problem = this.regression.at(radius);
    return this.solver.solve(problem, problem.axes.weightsOf(start));
  }

  /**
   * What a fit keeps of a solution. The simplex has no radius. A path may report a smaller
   * `radius` than the one `solvedAt`, if the solution lies within it.
   */
  fields({ point, run }: Outcome<LinearPoint>, radius?: number, solvedAt = radius): Fields {
    const { regression, dataset, classes } = this, { reach } = regression;
    const { columns, values, intercept } = regression.coefficientsAt(point);
    const shares = columns.map((j, k) =>
      reach[j] && Math.abs(values[k]) / reach[j] / (radius ?? 1)
    );
    const isSlack = run.status === "converged" && regression.normAt(point) < (1 - 1e-6) * solvedAt!;
    return {
      encoding: dataset.encoding,
      support: columns,
      values,
      shares,
      // JSON has no negative zero.
      intercept: intercept + 0,
      rows: regression.rows,
      dropped: dataset.dropped,
      target: dataset.targetName,
      spreads: this.#spreads,
      ...radius !== undefined && { radius, lambda: isSlack ? 0 : this.#lambda(point) },
      ...classes && { classes },
    };
  }

  /**
   * The multiplier in glmnet's terms: the loss is a mean, halved for squares, and the penalty
   * factors are scaled to average 1, an infinite one counting as 1.
   */
  #lambda(point: LinearPoint): number {
    const { regression } = this, { loss, penaltyFactors } = regression.spec;
    const { rate } = regression.steepest(point, regression.reach);
    const total = penaltyFactors?.reduce(
      (sum, factor) => sum + (factor < Infinity ? factor : 1),
      0,
    );
    const meanFactor = total === undefined ? 1 : total / penaltyFactors!.length;
    return meanFactor * rate / regression.design.totalWeight / (loss === "logistic" ? 1 : 2);
  }

  #unevenSpreads(): Fields["spreads"] {
    const { regression } = this;
    let widest = -1, narrowest = -1, most = 0, least = Infinity;
    for (let j = 0; j < regression.reach.length; j++) {
      const spread = regression.reach[j] * regression.spread(j);
      if (spread > most) [widest, most] = [j, spread];
      if (spread > 0 && spread < least) [narrowest, least] = [j, spread];
    }
    if (!(most >= UNEVEN * least) || regression.spec.penaltyFactors) return undefined;
    const { encoding } = this.dataset;
    return {
      widest: encoding.nameOf(widest),
      narrowest: encoding.nameOf(narrowest),
      ratio: most / least,
    };
  }
}

/** The coefficients of a start. Where both sides have names, they are matched by name. */
function startOf(
  action: string,
  { coefficients, names }: { coefficients: ArrayLike<number>; names?: readonly string[] },
  encoding: Encoding,
): Float64Array {
  listOf(finite)(coefficients, `Cannot ${action}: the coefficients of "start"`);
  if (coefficients.length !== encoding.columns) {
    throw new TypeError(
      `Cannot ${action}: "start" has ${count(coefficients.length, "coefficient")}, but X has ` +
        count(encoding.columns, "column"),
    );
  }
  const given = Float64Array.from(coefficients);
  if (!encoding.features || !Array.isArray(names)) return given;
  const places = new Map(names.map((name, j) => [name, j]));
  if (!encoding.names.every((name) => places.has(name))) return given;
  return Float64Array.from(encoding.names, (name) => given[places.get(name)!]);
}
