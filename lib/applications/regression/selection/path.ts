import {
  checkOptions,
  listOf,
  nonNegative,
  type Rule,
  type Rules,
} from "../../../common/options.ts";
import type { Run, Status } from "../../../common/run.ts";
import type { Data, Target } from "../../../data/inputs.ts";
import { card } from "../../../display/card.ts";
import { coefficientPlot } from "../../../display/coefficient_plot.ts";
import type { Figure } from "../../../display/figure.ts";
import { sparsityTable } from "../../../display/sparsity_table.ts";
import type { View } from "../../../display/view.ts";
import { LassoFit } from "../families/gaussian.ts";
import { LogisticFit } from "../families/binomial.ts";
import { Fitting } from "../fitting.ts";
import { dataWarnings, summaryOf } from "../card.ts";
import type { Fields } from "../fields.ts";
import { fieldsOfFit } from "../fit.ts";
import type { LinearFit } from "../linear_fit.ts";
import { type L1Options, l1Rules } from "../options.ts";
import { Result } from "../../../fitting/result.ts";
import { withSolver } from "../../../fitting/solver.ts";
import { follow } from "./follow.ts";
import { givenRadii, marchingRadii } from "./radii.ts";

/** The options of a path. `timeLimit` is for the whole of it, `maxIterations` for each fit. */
export interface PathOptions extends L1Options {
  /** The radii. By default up to 100, from 0 on, at which `lambda` falls by a constant ratio. */
  readonly radii?: ArrayLike<number>;
}

/**
 * The fits at a sequence of radii. Its `objective`, `gap` and `history` are those at the largest
 * radius. Its `status` is `"converged"` only if every radius was reached and every fit converged.
 */
export class RegressionPath<Fit extends LinearFit> extends Result {
  /** The radii that were reached. */
  readonly radii: Float64Array;
  /** The fit at each radius. */
  readonly fits: readonly Fit[];
  readonly #name: string;

  /** Made by {@linkcode lassoPath} and {@linkcode logisticPath}. */
  constructor(run: Run, name: string, fits: readonly Fit[]) {
    super(run);
    this.#name = name;
    this.fits = fits;
    this.radii = Float64Array.from(fits, (fit) => fieldsOfFit(fit).radius!);
  }

  /** One record for each nonzero coefficient at each radius. */
  toRecords(): { radius: number; lambda: number; name: string; coefficient: number }[] {
    return this.fits.flatMap((fit) => {
      const { radius = 0, lambda = 0, support, values, encoding } = fieldsOfFit(fit);
      return support.map((j, k) => ({
        radius,
        lambda,
        name: encoding.nameOf(j),
        coefficient: values[k],
      }));
    });
  }

  /** The picture: each coefficient against the radius. */
  plot(): Figure {
    return coefficientPlot(this);
  }

  /** The card: each coefficient against the radius, and when each feature enters. */
  view(): View {
    const { title, facts, notes } = summaryOf(this.#name, this.fits[0]);
    return card({
      title,
      run: this,
      fits: this.fits,
      facts: [...facts, ["features", fieldsOfFit(this.fits[0]).encoding.columns]],
      warnings: dataWarnings(this.fits[0]),
      notes,
      views: [this.plot(), sparsityTable(this)],
    });
  }
}

/** What differs between the two regressions in a ball. */
export interface Family<Fit extends LinearFit> {
  readonly name: string;
  readonly loss: "gaussian" | "binomial";
  readonly Fit: new (run: Run, fields: Fields) => Fit;
}

export const LASSO: Family<LassoFit> = { name: "Lasso", loss: "gaussian", Fit: LassoFit };
export const LOGISTIC: Family<LogisticFit> = {
  name: "Logistic",
  loss: "binomial",
  Fit: LogisticFit,
};

const radiiRule: Rule = (value, subject) => {
  listOf(nonNegative)(value, subject);
  if ((value as ArrayLike<number>).length === 0) throw new RangeError(`${subject} is empty`);
};

export const pathRules: Rules<PathOptions> = { radii: radiiRule, ...l1Rules };

/** The worst way in which any of several solves ended. */
export function worstStatus(statuses: readonly Status[]): Status {
  const order = ["interrupted", "time-limit", "stalled", "max-iterations"] as const;
  return order.find((status) => statuses.includes(status)) ?? "converged";
}

/** Solves a path in ascending order, and returns it in the order of `radii`. */
export async function solvePath<Fit extends LinearFit>(
  { name, Fit }: Family<Fit>,
  fitting: Fitting,
  radii: ArrayLike<number> | undefined,
): Promise<RegressionPath<Fit>> {
  const { regression, solver, start } = fitting, found = new Map<number, Fit>();
  const ascending = radii && Float64Array.from(new Set(Array.from(radii))).sort();
  const planner = ascending ? givenRadii(ascending) : marchingRadii(regression);
  let reached = -1;
  for await (const waypoint of follow(regression, solver, planner, "", start)) {
    // A default grid ends where the ball stops binding, not beyond.
    const norm = regression.normAt(waypoint.point), isDone = waypoint.run.status === "converged";
    const overshoots = !radii && isDone && norm < 0.999 * waypoint.radius && norm > reached;
    reached = overshoots ? norm : waypoint.radius;
    const solution = { ...regression.solution(waypoint, waypoint.radius), radius: reached };
    found.set(reached, new Fit(waypoint.run, fitting.fields(solution)));
  }
  const solved = [...found.values()], { objective, gap, history } = solved.at(-1)!;
  const status = worstStatus(solved.map((fit) => fit.status));
  const iterations = solved.reduce((total, fit) => total + fit.iterations, 0);
  const fits = radii ? Array.from(radii).flatMap((radius) => found.get(radius) ?? []) : solved;
  const run = { objective, gap, status, iterations, seconds: solver.clock.seconds, history };
  return new RegressionPath(run, `${name} path`, fits);
}

async function path<Fit extends LinearFit>(
  family: Family<Fit>,
  data: [Data, Target],
  options: PathOptions,
): Promise<RegressionPath<Fit>> {
  const action = `fit the ${family.name.toLowerCase()} path`;
  checkOptions(action, options, pathRules);
  return await withSolver(
    action,
    `${family.name} path`,
    options,
    (solver) => solvePath(family, new Fitting(solver, data, options, family.loss), options.radii),
  );
}

/**
 * {@linkcode lasso} at a sequence of radii, each fit starting from the last.
 *
 * @example
 * ```ts
 * import { lassoPath, leastSquaresData } from "@polycd/polycd";
 * import { assertEquals } from "@std/assert";
 *
 * const { X, y } = leastSquaresData({ rows: 50, columns: 10, nonzeros: 3 });
 * const path = await lassoPath(X, y, { radii: [0.5, 1, 2] });
 * assertEquals(path.fits.map((fit) => fit.radius), [0.5, 1, 2]);
 * ```
 */
export function lassoPath(
  X: Data,
  y: Target,
  options: PathOptions = {},
): Promise<RegressionPath<LassoFit>> {
  return path(LASSO, [X, y], options);
}

/**
 * {@linkcode logistic} at a sequence of radii, each fit starting from the last.
 *
 * @example
 * ```ts
 * import { logisticData, logisticPath } from "@polycd/polycd";
 * import { assertEquals } from "@std/assert";
 *
 * const { X, y } = logisticData({ rows: 80, columns: 10, nonzeros: 3 });
 * assertEquals((await logisticPath(X, y)).status, "converged");
 * ```
 */
export function logisticPath(
  X: Data,
  y: Target,
  options: PathOptions = {},
): Promise<RegressionPath<LogisticFit>> {
  return path(LOGISTIC, [X, y], options);
}
