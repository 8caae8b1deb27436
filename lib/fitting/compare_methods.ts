import { callback, kind, listOf, type Rule, takeOptions } from "../common/options.ts";
import type { Run, Status } from "../common/run.ts";
import { countNonzero } from "../common/vectors.ts";
import { describe } from "../common/wording.ts";
import { card } from "../display/card.ts";
import { convergenceFigure } from "../display/convergence_plot.ts";
import { Displayable } from "../display/displayable.ts";
import { formatNumber, formatSeconds } from "../display/format.ts";
import { type GridColumn, gridView } from "../display/grid.ts";
import { watch } from "../display/progress.ts";
import type { View } from "../display/view.ts";
import { type Method, METHODS, UnsuitedMethod } from "../solvers/methods.ts";
import { type SolveOptions, solveRules } from "./options.ts";

/** Each method's default time limit. More lets slow methods finish, and keeps the user waiting. */
const SECONDS = 5;

/** The options of {@linkcode compareMethods}. All but `methods` are handed to each run. */
export interface CompareMethodsOptions extends Omit<SolveOptions, "method"> {
  /** The methods, in the order in which they run. By default those of the seven that apply. */
  readonly methods?: readonly Method[];
  /** The most seconds for each method. By default 5. */
  readonly timeLimit?: number;
}

const ACTION = "compare methods";

const { method: methodRule, ...sharedRules } = solveRules;

const methodsRule: Rule = (value, subject) => {
  listOf(methodRule)(value, subject);
  const methods = value as Method[];
  const twice = methods.find((m, k) => methods.indexOf(m) < k);
  if (methods.length === 0) throw new RangeError(`${subject} must name at least one method`);
  if (twice) throw new RangeError(`${subject} names ${describe(twice)} twice`);
};

/** The result of {@linkcode compareMethods}. */
export class Comparison<Fit extends Run> extends Displayable {
  /** The result of each method. After an interruption, those that had not begun are absent. */
  readonly runs: { readonly [Name in Method]?: Fit };
  readonly #planned: readonly Method[];

  /** Made by {@linkcode compareMethods}. */
  constructor(runs: { readonly [Name in Method]?: Fit }, planned: readonly Method[]) {
    super();
    this.runs = runs;
    this.#planned = planned;
  }

  /** One record for each run. `gap` is its certified bound on the distance to the optimum. */
  toRecords(): {
    method: Method;
    status: Status;
    seconds: number;
    iterations: number;
    objective: number;
    gap: number;
    nonzeros: number;
  }[] {
    return this.#planned.flatMap((method) => {
      const run = this.runs[method];
      if (!run) return [];
      const { status, seconds, iterations, objective, gap } = run;
      return [{ method, status, seconds, iterations, objective, gap, nonzeros: nonzerosOf(run) }];
    });
  }

  /** The card: each method's gap against seconds, and a table of how it ended. */
  view(): View {
    const records = this.toRecords();
    const column = (
      header: string,
      cell: (record: (typeof records)[0]) => string,
      align: GridColumn["align"] = "right",
    ) => ({ header, align, cells: records.map(cell) });
    const columns = [
      column(
        "method",
        ({ method, status }) => `${status === "converged" ? "✓" : "⚠"}\u00a0${method}`,
        "left",
      ),
      column("time", ({ seconds }) => formatSeconds(seconds)),
      column("iterations", ({ iterations }) => formatNumber(iterations)),
      column("gap", ({ gap }) => gap === 0 ? "0" : gap.toExponential(1)),
      column("nonzeros", ({ nonzeros }) => formatNumber(nonzeros)),
    ];
    const footnotes = [...new Set(records.map(({ status }) => status))]
      .filter((status) => status !== "converged").map((ending) => {
        const methods = records.filter(({ status }) => status === ending).map(({ method }) =>
          method
        );
        return `⚠ ${ending}: ${methods.join(", ")}.`;
      });
    const skipped = this.#planned.filter((method) => !this.runs[method]);
    return card({
      title: "Comparison of methods",
      warnings: skipped.length > 0 ? [`Interrupted before ${skipped.join(", ")} could run.`] : [],
      views: [
        convergenceFigure(
          Object.entries(this.runs as Record<string, Fit>).map(([label, value]) => ({
            label,
            value,
          })),
          { x: "seconds" },
          { width: 520, height: 300 },
        ),
        gridView({ columns, footnotes, records }),
      ],
      notes: [
        ...this.runs.auto ? [`"auto" ran ${this.runs.auto.solver}.`] : [],
        "The gap is a proven bound: a method may be much nearer the optimum than its gap.",
      ],
    });
  }
}

/** Counts in the solution itself where a result has one, as opposite vertices may both have weight. */
function nonzerosOf(run: Run): number {
  const { coefficients, x, weights } = run as Run & Record<string, Solution | undefined>;
  const solution = coefficients ?? x ?? weights;
  if (!solution) return run.history.at(-1)!.support;
  return [solution].flat().reduce((total, vector) => total + countNonzero(vector), 0);
}

/** A vector, or one for each class. */
type Solution = Float64Array | Float64Array[];

/**
 * Runs several methods on one problem, one after the other. `solve` fits the model with the options
 * that it is given. `signal` and a notebook's stop button end the whole comparison.
 *
 * @example
 * ```ts
 * import { compareMethods, lasso, leastSquaresData } from "@polycd/polycd";
 * import { assertAlmostEquals } from "@std/assert";
 *
 * const { X, y } = leastSquaresData({ rows: 100, columns: 40, nonzeros: 5 });
 * const { runs } = await compareMethods((options) => lasso(X, y, { radius: 3, ...options }), {
 *   methods: ["polycdwa", "afw", "fista"],
 * });
 * assertAlmostEquals(runs.fista!.objective / runs.polycdwa!.objective, 1, 1e-6);
 * ```
 */
export async function compareMethods<Fit extends Run>(
  solve: (options: SolveOptions) => Promise<Fit>,
  options: CompareMethodsOptions = {},
): Promise<Comparison<Fit>> {
  const example = "(options) => lasso(X, y, { radius, ...options })";
  callback(solve, `Cannot ${ACTION}: the first argument, as in ${example},`);
  options = takeOptions(ACTION, options, { methods: methodsRule, ...sharedRules });
  const { methods = Object.keys(METHODS) as Method[], timeLimit = SECONDS, ...shared } = options;
  const planned = new Set(methods);
  const runs: { [Name in Method]?: Fit } = {};

  const watcher = watch("Comparison", false);
  try {
    const signal = AbortSignal.any([watcher.signal, ...shared.signal ? [shared.signal] : []]);
    for (const method of planned) {
      // A function that drops its options would race one method against itself.
      let isRead = false;
      const given = {
        ...shared,
        timeLimit,
        signal,
        get method() {
          isRead = true;
          return method;
        },
      };
      let run: Fit;
      try {
        run = await solve(given);
      } catch (error) {
        if (options.methods || !isRead || !(error instanceof UnsuitedMethod)) throw error;
        planned.delete(method);
        continue;
      }
      kind("the result of a solve", (value) => (value as Run)?.history?.length > 0)(
        run,
        `Cannot ${ACTION}: what the function returns`,
      );
      if (!isRead) {
        throw new TypeError(`Cannot ${ACTION}: the function must pass its options on: ${example}`);
      }
      runs[method] = run;
      if (signal.aborted) break;
    }
  } finally {
    await watcher.close();
  }
  return new Comparison(runs, [...planned]);
}
