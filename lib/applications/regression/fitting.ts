// From the user's data to a regression, and from its solution to a fit.
import { finite, listOf } from "../../common/options.ts";
import type { Run } from "../../common/run.ts";
import { count } from "../../common/wording.ts";
import { type Dataset, prepare } from "../../data/dataset.ts";
import type { Encoding } from "../../data/encoding.ts";
import type { Data, Label, Target } from "../../data/inputs.ts";
import type { Solver } from "../../fitting/solver.ts";
import type { LinearPoint } from "../../objectives/linear/linear_point.ts";
import type { Outcome } from "../../solvers/driver.ts";
import type { Family } from "./families/family.ts";
import { FAMILIES, type FamilyFits } from "./families/table.ts";
import type { Fields } from "./fields.ts";
import { factorsOf, type L1Options } from "./options.ts";
import { Regression, type Solution } from "./regression.ts";
import type { FamilyName, RegressionSpec } from "./spec.ts";

/** The ratio of two columns' spreads from which a fit warns of their units. */
const UNEVEN = 30;

/** A regression on the user's data. */
export class Fitting<Name extends FamilyName = FamilyName> {
  readonly family: Family<FamilyFits[Name]>;
  readonly regression: Regression;
  readonly dataset: Dataset;
  readonly classes: readonly Label[] | undefined;
  /** The coefficients to start from. */
  readonly start: Float64Array | undefined;
  readonly #spreads: Fields["spreads"];

  /** `overrides` replace what the options say. */
  constructor(
    readonly solver: Solver,
    [X, y]: [Data, Target],
    options: L1Options & { readonly huber?: number },
    family: Name,
    overrides: Partial<RegressionSpec> = {},
  ) {
    const { action } = solver;
    this.family = FAMILIES[family];
    this.dataset = prepare(action, X, y, options);
    const { matrix, rowWeights, encoding } = this.dataset;
    const { classes, ...response } = this.family.read(action, this.dataset, options);
    this.classes = classes;
    this.regression = new Regression(action, {
      matrix,
      family,
      ...response,
      constraint: options.positive ? "positive" : "ball",
      intercept: options.intercept ?? true,
      standardize: options.standardize ?? false,
      rowWeights,
      penaltyFactors: factorsOf(action, options.penaltyFactors, encoding),
      ...overrides,
    }, solver.method === "auto");
    this.start = options.start && startOf(action, options.start, encoding);
    this.#spreads = this.#unevenSpreads();
  }

  /** Solves at one radius. */
  solve(radius: number): Promise<Outcome<LinearPoint>> {
    const problem = this.regression.at(radius);
    return this.solver.solve(problem, problem.axes.weightsOf(this.start));
  }

  /** The fit for a solution, at the cost of its nonzeros. */
  fit(run: Run, solution: Solution): FamilyFits[Name] {
    return new this.family.Fit(run, this.fields(solution));
  }

  /** What a fit keeps of a solution. */
  fields({ places, values, intercepts, loss, radius, multiplier }: Solution): Fields {
    const { regression, dataset, classes } = this;
    const { reach, spec } = regression;
    const shares = Array.from(places, (place, k) => {
      const own = reach[place % reach.length];
      return own && Math.abs(values[k]) / own / radius;
    });
    // JSON has no negative zero.
    const constants = Array.from(intercepts, (intercept) => intercept + 0);
    return {
      encoding: dataset.encoding,
      support: Array.from(places),
      values: Array.from(values),
      shares,
      ...constants.length === 1
        ? { intercept: constants[0] }
        : { intercept: 0, intercepts: constants },
      rows: regression.rows,
      dropped: dataset.dropped,
      target: dataset.targetName,
      spreads: this.#spreads,
      ...spec.constraint !== "simplex" && {
        radius,
        lambda: multiplier / regression.lambdaUnit,
        deviance: 2 * loss / this.family.scale,
      },
      ...classes && { classes },
      ...spec.huber !== undefined && { huber: spec.huber },
    };
  }

  #unevenSpreads(): Fields["spreads"] {
    const { regression, dataset: { encoding } } = this;
    const { standardize, constraint, penaltyFactors } = regression.spec;
    if (standardize || constraint === "simplex" || penaltyFactors) return undefined;
    let widest = { column: -1, spread: 0 };
    let narrowest = { column: -1, spread: Infinity };
    for (let column = 0; column < encoding.columns; column++) {
      const spread = regression.spread(column);
      if (spread > widest.spread) widest = { column, spread };
      if (spread > 0 && spread < narrowest.spread) narrowest = { column, spread };
    }
    const ratio = widest.spread / narrowest.spread;
    if (!(ratio >= UNEVEN)) return undefined;
    return {
      widest: encoding.nameOf(widest.column),
      narrowest: encoding.nameOf(narrowest.column),
      ratio,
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
